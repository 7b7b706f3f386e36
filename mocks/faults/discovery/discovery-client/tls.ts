import { clientHttp } from "../../../actors/client-http.ts";
import type { Fetch } from "../../../net/handler.ts";
import { type Change, type Fault, replace } from "../../fault.ts";
import { laxFetch } from "../../lax-fetch.ts";

function transmitBy(fetch: Fetch, when: (url: string, resource: string) => boolean = () => true): Change {
  return replace(clientHttp, ({ transmit }) => ({
    transmit: (session, url, init) => (when(url, session.url) ? fetch(url, init) : transmit(session, url, init)),
  }));
}

export const clientTlsFaults: Fault[] = [
  {
    id: "discovery/client-ignores-host-name",
    description: "The client takes a certificate for any host.",
    caughtBy: [
      "discovery/client/resource-certificate-checked",
      "discovery/client/metadata-certificate-checked",
      "discovery/client/server-certificate-checked",
    ],
    changes: [transmitBy(laxFetch.anyHost)],
  },
  {
    id: "discovery/client-trusts-any-resource",
    description: "The client checks no certificate when it calls the resource.",
    caughtBy: ["discovery/client/resource-certificate-checked"],
    changes: [transmitBy(laxFetch.anyCertificate, (url, resource) => url === resource)],
  },
  {
    id: "discovery/client-allows-http",
    description: "The client asks for a token over plain http.",
    caughtBy: ["discovery/client/https-only"],

    changes: [replace(clientHttp, { requireTls: () => {} })],
  },
  {
    id: "discovery/client-allows-old-tls",
    description: "The client still speaks TLS 1.1.",
    caughtBy: ["discovery/client/old-tls-refused"],
    changes: [transmitBy(laxFetch.oldTls)],
  },
];
