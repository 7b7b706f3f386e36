import { link, RESOURCE_URI } from "../../../protocol/link.ts";
import { challengeSteps } from "../../reference/discovery/challenge.ts";
import { type Fault, replace } from "../fault.ts";
import { challengeHeader, resourceUri } from "./edits.ts";

export const linkFaults: Fault[] = [
  {
    id: "discovery/no-links",
    description: "The challenge has no Link header.",
    caughtBy: ["discovery/links/syntax"],
    until: "rfc9728",
    changes: [challengeHeader("link", () => undefined)],
  },
  {
    id: "discovery/no-links-for-bad-token",
    description: "Only a request without a token gets the links.",
    caughtBy: ["discovery/links/syntax"],
    until: "rfc9728",
    changes: [challengeHeader("link", (value, { kind }) => (kind === "missing" ? value : undefined))],
  },
  {
    id: "discovery/stray-quote-in-link",
    description: "The Link header has the stray quote of the draft's example.",
    caughtBy: ["discovery/links/syntax"],
    until: "rfc9728",
    changes: [challengeHeader("link", (value) => value.replace(">", '">'))],
  },
  {
    id: "discovery/no-resource-uri",
    description: "There is no resource_uri link.",
    caughtBy: ["discovery/links/one-resource-uri"],
    until: "rfc9728",
    changes: [replace(challengeSteps, (sound) => ({ links: (resource) => sound.links(resource).slice(1) }))],
  },
  {
    id: "discovery/two-resource-uris",
    description: "There is a second resource_uri link, for the origin.",
    caughtBy: ["discovery/links/one-resource-uri"],
    until: "rfc9728",
    changes: [
      replace(challengeSteps, (sound) => ({
        links: (resource) => [
          ...sound.links(resource),
          link(new URL(resource.identifier).origin, `index ${RESOURCE_URI}`),
        ],
      })),
    ],
  },
  {
    id: "discovery/no-server-metadata-link",
    description: "There is no oauth_server_metadata_uri link.",
    caughtBy: ["discovery/links/server-metadata"],
    until: "rfc9728",
    changes: [replace(challengeSteps, (sound) => ({ links: (resource) => sound.links(resource).slice(0, 1) }))],
  },
  {
    id: "discovery/resource-uri-host-as-prefix",
    description: "The host of the resource URI only begins with the real one.",
    caughtBy: ["discovery/links/host"],
    until: "rfc9728",
    changes: [
      resourceUri(
        ({ protocol, hostname, port, pathname }) => `${protocol}//${hostname}.example.test:${port}${pathname}`,
      ),
    ],
  },
  {
    id: "discovery/resource-uri-host-as-suffix",
    description: "The host of the resource URI only ends with the real one.",
    caughtBy: ["discovery/links/host"],
    until: "rfc9728",
    changes: [resourceUri(({ protocol, host, pathname }) => `${protocol}//not-${host}${pathname}`)],
  },
  {
    id: "discovery/resource-uri-host-as-user-info",
    description: "The real host is only the user info of the resource URI.",
    caughtBy: ["discovery/links/host"],
    until: "rfc9728",
    changes: [resourceUri(({ protocol, host, pathname }) => `${protocol}//${host}@other.example.test${pathname}`)],
  },
  {
    id: "discovery/resource-uri-other-idn",
    description: "The host of the resource URI is an international name with a Cyrillic letter.",
    caughtBy: ["discovery/links/host"],
    until: "rfc9728",
    changes: [resourceUri(({ protocol, port, pathname }) => `${protocol}//xn--pi-6kc.example.test:${port}${pathname}`)],
  },
  {
    id: "discovery/resource-uri-other-port",
    description: "The resource URI leaves out the port that was called.",
    caughtBy: ["discovery/links/path"],
    until: "rfc9728",
    changes: [
      resourceUri(
        ({ protocol, hostname, port, pathname }) => `${protocol}//${hostname}${port ? "" : ":8080"}${pathname}`,
      ),
    ],
  },
  {
    id: "discovery/resource-uri-part-of-segment",
    description: "The path of the resource URI ends inside a segment of the path called.",
    caughtBy: ["discovery/links/path"],
    until: "rfc9728",
    changes: [resourceUri(({ href }) => href.slice(0, -1))],
  },
  {
    id: "discovery/resource-uri-path-in-other-case",
    description: "The path of the resource URI is in capitals.",
    caughtBy: ["discovery/links/path"],
    until: "rfc9728",
    changes: [resourceUri(({ origin, pathname }) => origin + pathname.toUpperCase())],
  },
  {
    id: "discovery/resource-uri-escapes-by-dots",
    description: "The resource URI leaves the path called by percent-encoded dot segments.",
    caughtBy: ["discovery/links/path"],
    until: "rfc9728",
    changes: [resourceUri(({ href }) => `${href}/%2e%2e/admin`)],
  },
  {
    id: "discovery/resource-uri-misspelt",
    description: "The relation type is written resource-uri.",
    caughtBy: ["discovery/links/one-resource-uri"],
    until: "rfc9728",
    changes: [challengeHeader("link", (value) => value.replace("resource_uri", "resource-uri"))],
  },
];
