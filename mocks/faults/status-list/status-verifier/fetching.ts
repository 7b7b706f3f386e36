import { isNumericDate } from "../../../../protocol/jwt.ts";
import { VALID } from "../../../../protocol/status-list/list.ts";
import { Rejection } from "../../../actors/status-verifier.ts";
import { verifierSteps } from "../../../reference/status-list/program.ts";
import { type Fault, replace } from "../../fault.ts";
import { laxFetch } from "../../lax-fetch.ts";

const { cache, list, outcome, retrieval, setup } = verifierSteps;

const requests: Fault[] = [
  {
    id: "status-list/verifier-fails-open",
    description: "The verifier says VALID where the list's server answers with an error.",
    caughtBy: ["status-list/verifier/fetch/failure"],
    changes: [
      replace(outcome, (sound) => ({
        onFailure: (error) => (String(error).includes("could not be fetched") ? VALID : sound.onFailure(error)),
      })),
    ],
  },
  {
    id: "status-list/verifier-needs-bare-content-type",
    description: "The verifier refuses a Content-Type that has a parameter.",
    caughtBy: ["status-list/verifier/fetch/legal-variations"],
    warns: true,
    changes: [
      replace(retrieval, (sound) => ({
        readToken(response, draft) {
          if (response.headers.get("content-type")?.includes(";")) throw new Rejection("unknown Content-Type");
          return sound.readToken(response, draft);
        },
      })),
    ],
  },
  {
    id: "status-list/verifier-cannot-decode-gzip",
    description: "The verifier offers gzip in Accept-Encoding, and cannot decode it.",
    caughtBy: ["status-list/verifier/fetch/legal-variations"],
    changes: [
      replace(retrieval, (sound) => ({
        request: (fetch, url, draft) =>
          sound.request(
            (to, init) => fetch(to, { ...init, headers: { ...init?.headers, "accept-encoding": "gzip" } }),
            url,
            draft,
          ),
        readToken(response, draft) {
          if (response.headers.has("content-encoding")) throw new Rejection("the body is not a token");
          return sound.readToken(response, draft);
        },
      })),
    ],
  },
  {
    id: "status-list/verifier-sends-no-accept",
    description: "The verifier does not name the list's media type in Accept.",
    caughtBy: ["status-list/verifier/fetch/accept-header"],
    until: "14",
    changes: [replace(retrieval, { request: (fetch, url) => fetch(url) })],
  },
  {
    id: "status-list/verifier-fetches-plain-http",
    description: "The verifier fetches a list over plain http.",
    caughtBy: ["status-list/verifier/fetch/plain-http"],
    changes: [replace(retrieval, { checkScheme: () => undefined })],
  },
  {
    id: "status-list/verifier-trusts-any-certificate",
    description: "The verifier does not check the certificate of the list's server.",
    caughtBy: ["status-list/verifier/fetch/bad-certificate"],
    until: "14",
    changes: [
      replace(retrieval, (sound) => ({
        request: (_, url, draft) => sound.request(laxFetch.anyCertificate, url, draft),
      })),
    ],
  },
  {
    id: "status-list/verifier-follows-no-redirect",
    description: "The verifier takes a redirect for an error.",
    caughtBy: ["status-list/verifier/fetch/redirect"],
    changes: [replace(retrieval, { redirectTarget: () => undefined })],
  },
  {
    id: "status-list/verifier-follows-redirects-for-ever",
    description: "The verifier has no limit on redirects.",
    caughtBy: ["status-list/verifier/fetch/redirect-loop"],
    changes: [replace(retrieval, { limitRedirects: () => undefined })],
  },
];

const caching: Fault[] = [
  {
    id: "status-list/verifier-stale-cache",
    description: "The verifier keeps a list for ever.",
    caughtBy: [
      "status-list/verifier/cache/ttl",
      "status-list/verifier/cache/exp",
      "status-list/verifier/cache/max-age",
    ],
    changes: [replace(cache, { freshUntil: () => Number.POSITIVE_INFINITY })],
  },
  {
    id: "status-list/verifier-prefers-max-age",
    description: "The verifier lets max-age outrank the list's ttl.",
    caughtBy: ["status-list/verifier/cache/ttl-over-http"],
    changes: [
      replace(cache, (sound) => ({
        freshUntil: (fetched, draft) => sound.freshUntil(fetched, fetched.headers.has("cache-control") ? "00" : draft),
      })),
    ],
  },
  {
    id: "status-list/verifier-caches-past-exp",
    description: "The verifier checks exp when it fetches a list, and not when it takes one from its cache.",
    caughtBy: ["status-list/verifier/cache/exp"],
    changes: [
      replace(cache, (sound) => ({
        freshUntil({ token, ...fetched }, draft) {
          return sound.freshUntil(
            { ...fetched, token: { ...token, claims: { ...token.claims, exp: undefined } } },
            draft,
          );
        },
      })),
    ],
  },
  {
    id: "status-list/verifier-falls-back-on-expired-list",
    description: "The verifier repeats its last answer when a list cannot be fetched, although that list has expired.",
    caughtBy: ["status-list/verifier/cache/exp-in-outage"],
    changes: [
      replace(setup, (sound) => ({
        create(options) {
          const verifier = sound.create(options);
          let last: number | undefined;
          return {
            async statusOf(token, time) {
              const status = await verifier
                .statusOf(token, time)
                .catch((error) => last ?? Promise.reject<number>(error));
              last = status;
              return status;
            },
          };
        },
      })),
    ],
  },
];

const history: Fault[] = [
  {
    id: "status-list/verifier-time-in-milliseconds",
    description: "The verifier asks for a past list with a time in milliseconds.",
    caughtBy: ["status-list/verifier/history/time-parameter"],
    changes: [replace(retrieval, (sound) => ({ pastUrl: (uri, time) => sound.pastUrl(uri, time * 1000) }))],
  },
  {
    id: "status-list/verifier-takes-current-list-for-past",
    description: "The verifier takes a list that was issued after the time that it asked about.",
    caughtBy: ["status-list/verifier/history/other-time"],
    changes: [
      replace(list, (sound) => ({
        checkHeldAt: (token, time) =>
          sound.checkHeldAt(token, isNumericDate(token.claims.iat) ? Math.max(time, token.claims.iat) : time),
      })),
    ],
  },
];

export const fetchingFaults: Fault[] = [...requests, ...caching, ...history];
