import { MEDIA_TYPES } from "../../../protocol/status-list/revisions.ts";
import { json, Refusal } from "../../net/handler.ts";
import { listen } from "../../net/listen.ts";
import { listEndpointSteps as endpoint } from "../../reference/status-list/endpoint.ts";
import { currentToken } from "../../reference/status-list/list-token.ts";
import { registrySteps } from "../../reference/status-list/registry.ts";
import { configure, type Fault, replace } from "../fault.ts";

function refuse(status: number): never {
  throw new Refusal(status, status === 404 ? "not_found" : "invalid_request", "no list");
}

const responses: Fault[] = [
  {
    id: "status-list/not-published",
    description: "The URI in a token answers 404.",
    caughtBy: ["status-list/http/get"],
    warns: { since: "14", until: "20" },
    changes: [replace(endpoint, { find: () => refuse(404) })],
  },
  {
    id: "status-list/error-status",
    description: "The list comes with the status 400.",
    caughtBy: ["status-list/http/get"],
    changes: [replace(endpoint, { successStatus: () => 400 })],
  },
  {
    id: "status-list/accept-both-404",
    description: "An Accept header that names both formats gets 404.",
    caughtBy: ["status-list/http/accept-both"],
    changes: [
      replace(endpoint, (sound) => ({
        chooseFormat: (registry, accept) =>
          accept?.includes(",") ? refuse(404) : sound.chooseFormat(registry, accept),
      })),
    ],
  },
  {
    id: "status-list/generic-content-type",
    description: "Lists are labelled application/jwt and application/cwt.",
    caughtBy: ["status-list/jwt/content-type", "status-list/cwt/content-type"],
    changes: [replace(endpoint, { contentType: (format) => `application/${format}` })],
  },
  {
    id: "status-list/json-wrapper",
    description: "A JWT is wrapped in a JSON object.",
    caughtBy: ["status-list/jwt/raw-body"],
    changes: [
      replace(endpoint, {
        body: (token) => Buffer.from(typeof token === "string" ? JSON.stringify({ status_list: token }) : token),
      }),
    ],
  },
  {
    id: "status-list/truncated-token",
    description: "Only the first half of a token is sent.",
    caughtBy: ["status-list/jwt/well-formed", "status-list/cwt/well-formed"],
    changes: [replace(endpoint, { body: (token) => Buffer.from(token).subarray(0, token.length / 2) })],
  },
  {
    id: "status-list/never-gzip",
    description: "A JWT is never compressed.",
    caughtBy: ["status-list/http/content-encoding"],
    changes: [replace(endpoint, { usesGzip: () => false })],
  },
  {
    id: "status-list/always-gzip",
    description: "gzip is sent although identity was asked for.",
    caughtBy: ["status-list/http/identity-encoding"],
    changes: [replace(endpoint, { usesGzip: (_, acceptEncoding) => acceptEncoding !== null })],
  },
  {
    id: "status-list/expires-only",
    description: "Caching is set by Expires, with no Cache-Control.",
    caughtBy: ["status-list/http/cache-control"],
    until: "14",
    changes: [replace(endpoint, { caching: () => ({ expires: new Date(Date.now() + 600_000).toUTCString() }) })],
  },
  {
    id: "status-list/no-cors",
    description: "The endpoint has no CORS.",
    caughtBy: ["status-list/http/cors"],
    since: "14",
    changes: [replace(endpoint, { cors: () => ({}) })],
  },
  {
    id: "status-list/cwt-in-hex",
    description: "A CWT is sent as hex text.",
    caughtBy: ["status-list/cwt/raw-body"],
    since: "14",
    changes: [
      replace(endpoint, {
        body: (token) => Buffer.from(typeof token === "string" ? token : Buffer.from(token).toString("hex")),
      }),
    ],
  },
];

const optionalFeatures: Fault[] = [
  {
    id: "status-list/time-ignored",
    description: "A request for a past list gets the current one.",
    caughtBy: ["status-list/history/unsupported-time"],
    since: "14",
    changes: [replace(endpoint, { pastToken: (registry, list, format) => currentToken(registry, list, format) })],
  },
  {
    id: "status-list/history-wrong-time",
    description: "A request for a past list gets one that had expired by then.",
    caughtBy: ["status-list/history/valid-at-time"],
    since: "14",
    changes: [
      replace(endpoint, (sound) => ({
        pastToken(registry, list, format, time) {
          if (Number(time) < list.knownSince) refuse(404);
          return sound.pastToken(registry, { ...list, knownSince: 0 }, format, String(Number(time) - 86_400));
        },
      })),
    ],
  },
  {
    id: "status-list/history-of-today",
    description: "A request for a past list gets today's statuses, dated back to that time.",
    caughtBy: ["status-list/history/status-at-time"],
    since: "14",
    changes: [
      replace(endpoint, (sound) => ({
        pastToken: (registry, list, format, time) => sound.pastToken(registry, { ...list, changes: [] }, format, time),
      })),
    ],
  },
  {
    id: "status-list/etag-never-changes",
    description: "The ETag names the list and not its content, so a cache gets 304 after a revocation.",
    caughtBy: ["status-list/changes/revalidation"],
    changes: [replace(endpoint, { entityTag: ({ uri }, format) => `"${uri.split("/").at(-1)}-${format}"` })],
  },
  {
    id: "status-list/aggregation-not-in-metadata",
    description: "Lists link to an aggregation that the metadata does not name.",
    caughtBy: ["status-list/aggregation/metadata"],
    since: "14",
    changes: [
      configure((_, { server }) => {
        delete server.metadata.status_list_aggregation_endpoint;
      }),
    ],
  },
  {
    id: "status-list/aggregation-content-type",
    description: "The aggregation is labelled as a list.",
    caughtBy: ["status-list/aggregation/content-type"],
    since: "14",
    changes: [
      replace(endpoint, {
        aggregation: ({ lists }) => json({ status_lists: [...lists.keys()] }, 200, { "content-type": MEDIA_TYPES.jwt }),
      }),
    ],
  },
  {
    id: "status-list/aggregation-bare-array",
    description: "The aggregation is an array, not an object with status_lists.",
    caughtBy: ["status-list/aggregation/status-lists"],
    since: "14",
    changes: [replace(endpoint, { aggregation: ({ lists }) => json([...lists.keys()]) })],
  },
];

const plainHttp: Fault[] = [
  {
    id: "status-list/plain-http",
    description: "Lists are served over plain http, by a server that has TLS for all else.",
    caughtBy: ["status-list/http/tls"],
    until: "14",
    changes: [
      replace(registrySteps, {
        async location({ main, ca, onClose }, url) {
          // With no TLS there is nothing to depart from, and under msw no socket may be opened.
          if (!ca) return url;
          const listener = await listen(main.router.handler);
          onClose(listener.close);
          return listener.origin + new URL(url).pathname;
        },
      }),
    ],
  },
];

export const servingFaults: Fault[] = [...responses, ...plainHttp, ...optionalFeatures];
