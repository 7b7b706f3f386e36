import { blockedBy, broken, type Check } from "../../../../kit/index.ts";
import type { MockOptions } from "../../drivers/discovery-client/mock-options.ts";
import { NEEDED_SCOPE } from "../../drivers/discovery-client/mock-resource.ts";
import { accepts, followsMetadataUrl, proofOfRun, runClient } from "../../drivers/discovery-client.ts";

/** A legal way to write a header. */
interface Spelling<Lines> {
  id: string;
  /** Completes "The header is read". */
  form: string;
  lines: NonNullable<Lines>;
}

const SERVER = "oauth_server_metadata_uri";

const SCOPE = `scope="${NEEDED_SCOPE}"`;

const LINKS: Spelling<MockOptions["links"]>[] = [
  {
    id: "discovery/client/link-unquoted-rel",
    form: "with an unquoted rel",
    lines: (uri, server) => [`<${uri}>;rel=resource_uri,<${server}>;rel=${SERVER}`],
  },
  {
    id: "discovery/client/link-several-rels",
    form: "with two values in a rel",
    lines: (uri, server) => [`<${uri}>; rel="canonical resource_uri", <${server}>; rel="${SERVER} describedby"`],
  },
  {
    id: "discovery/client/link-whitespace",
    form: "with spaces around = and ;",
    lines: (uri, server) => [`<${uri}> ; rel = "resource_uri" , <${server}>\t;\trel = "${SERVER}"`],
  },
  {
    id: "discovery/client/link-letter-case",
    form: "in any letter case",
    lines: (uri, server) => [`<${uri}>; REL="Resource_URI", <${server}>; Rel="${SERVER.toUpperCase()}"`],
  },
  {
    id: "discovery/client/link-quoted-separators",
    form: "among other links and parameters, with separators inside quotes",
    lines: (uri, server) => [
      [
        `<${server}>; type="application/json"; rel="${SERVER}"`,
        `<${uri}/help>; title="a; rel=resource_uri"; rel="help"`,
        `<${uri}>; title="Stock, \\"live\\""; rel="resource_uri"`,
      ].join(", "),
    ],
  },
  {
    id: "discovery/client/link-relative",
    form: "with a relative reference",
    lines: (uri, server) => [`<${new URL(uri).pathname}>; rel="resource_uri", <${server}>; rel="${SERVER}"`],
  },
  {
    id: "discovery/client/link-several-lines",
    form: "when it comes on two lines",
    lines: (uri, server) => [`<${uri}>; rel="resource_uri"`, `<${server}>; rel="${SERVER}"`],
  },
];

const CHALLENGES: Spelling<MockOptions["challenge"]>[] = [
  {
    id: "discovery/client/challenge-whitespace",
    form: "with spaces around =",
    lines: (url) => [`Bearer scope = "${NEEDED_SCOPE}" , resource_metadata = "${url}"`],
  },
  {
    id: "discovery/client/challenge-letter-case",
    form: "in any letter case",
    lines: (url) => [`bearer ${SCOPE},Resource_Metadata="${url}"`],
  },
  {
    id: "discovery/client/challenge-several-schemes",
    form: "with another scheme before Bearer",
    lines: (url) => [`Basic realm="stock", Bearer resource_metadata="${url}", ${SCOPE}`],
  },
  {
    id: "discovery/client/challenge-quoted-separators",
    form: "with separators and escapes inside quotes",
    lines: (url) => [
      `Bearer realm="\\"stock\\", resource_metadata=none", ${SCOPE}, resource_metadata="${url.replace(/.$/, "\\$&")}"`,
    ],
  },
  {
    id: "discovery/client/challenge-several-lines",
    form: "when it comes on three lines",
    lines: (url) => ['Basic realm="stock"', `Bearer resource_metadata="${url}", ${SCOPE}`, 'DPoP algs="ES256"'],
  },
];

const followsToAnotherPath = followsMetadataUrl("another path", "a path of the resource's choosing");

const linkChecks = LINKS.map(
  ({ id, form, lines: links }): Check => ({
    id,
    title: `Link is read ${form}`,
    requirements: ["discovery:client-reads-links"],
    async run(context) {
      await accepts(context, { links }, `when Link was written ${form}`);
      return `Link was read ${form}.`;
    },
  }),
);

const challengeChecks = CHALLENGES.map(
  ({ id, form, lines: challenge }): Check => ({
    id,
    title: `WWW-Authenticate is read ${form}`,
    requirements: ["discovery:client-reads-challenges"],
    async run(context) {
      await context.use(followsToAnotherPath);
      // The well-known location works too, so only a request for the other path shows that the header was read.
      const run = await runClient(context, { metadataUrl: "another path", challenge });
      const { reached, claim, metadataUrl } = run;
      const { said } = claim();
      if (reached("metadata by challenge")) return `WWW-Authenticate was read ${form}.`;
      if (challenge(metadataUrl)[1]) {
        const joined = await runClient(context, {
          metadataUrl: "another path",
          challenge: (url) => [challenge(url).join(", ")],
        });
        if (!joined.reached("metadata by challenge")) {
          blockedBy(
            "discovery/client/challenge-several-schemes",
            "The control failed: it is not read on one line either.",
          );
        }
      }
      broken(`The client follows resource_metadata in a plain challenge, but not ${form}.${said}`, {
        expected: "a request for the URL in resource_metadata",
        actual: `none, after ${challenge(metadataUrl).join(" and ")}`,
        proof: proofOfRun(run),
      });
    },
  }),
);

export const clientHeaderChecks: Check[] = [...linkChecks, ...challengeChecks];
