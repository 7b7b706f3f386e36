import { createHash } from "node:crypto";
import type { JsonObject } from "../../../protocol/json.ts";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { encodeParameter } from "../../../protocol/txn-token.ts";
import { json, Refusal } from "../../net/handler.ts";
import { tokenSteps } from "../../reference/server/tokens.ts";
import { issuanceSteps } from "../../reference/txn-token/issuance.ts";
import { issuedSubjectSteps } from "../../reference/txn-token/issued-subjects.ts";
import { serviceSteps } from "../../reference/txn-token/service.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { editClaims, type Issuing } from "./edits.ts";

/** Counts the exchanges of each subject token. */
function afterMany(edit: (claims: JsonObject, count: number, issuing: Issuing) => JsonObject): Change {
  const counts = new WeakMap<object, Map<string, number>>();
  return editClaims((claims, issuing) => {
    const { service, exchange } = issuing;
    const own = counts.get(service.server) ?? new Map<string, number>();
    const count = (own.get(exchange.subjectToken) ?? 0) + 1;
    counts.set(service.server, own.set(exchange.subjectToken, count));
    return edit(claims, count, issuing);
  });
}

/** Defects that show only for some request, size or number. */
export const circumstanceFaults: Fault[] = [
  {
    id: "txn-token/less-scope-not-stated",
    description: "A scope that is too wide is cut down, and the response does not say so.",
    caughtBy: ["txn-token/response/matches-token"],
    since: "2026-07",
    changes: [
      replace(issuanceSteps, (sound) => ({
        grantScopes(exchange, subject) {
          const scopes = exchange.scopes.filter((scope) => subject.scopes?.includes(scope));
          return sound.grantScopes(scopes[0] ? { ...exchange, scopes } : exchange, subject);
        },
      })),
    ],
  },
  {
    id: "txn-token/empty-token-without-requested-type",
    description: "A request without requested_token_type gets 200 and an empty access_token.",
    caughtBy: ["txn-token/errors/format"],
    changes: [
      replace(serviceSteps, (sound) => ({
        exchange: async (service, request) =>
          request.form.has("requested_token_type") ? sound.exchange(service, request) : json(issuanceSteps.members("")),
      })),
    ],
  },
  {
    id: "txn-token/long-subject-token-dropped",
    description: "A subject token of over 4,000 characters is dropped, and a token is issued for the workload itself.",
    caughtBy: ["txn-token/varied/bad-requests"],
    changes: [
      replace(serviceSteps, (sound) => ({
        validateSubject: async (service, exchange) =>
          exchange.subjectToken.length > 4000
            ? { sub: exchange.workload.id, scopes: ["read"] }
            : sound.validateSubject(service, exchange),
      })),
    ],
  },
  {
    id: "txn-token/client-token-is-500",
    description: "A client's own access token, with no user, gets a 500 as subject token.",
    caughtBy: ["txn-token/token/well-formed-for-every-subject"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        async accessToken(service, exchange) {
          const token = tokenSteps.findAccessToken(service.server, exchange.subjectToken);
          if (token && !token.grant.account) throw new Refusal(500, "server_error", "the token has no user");
          return sound.accessToken(service, exchange);
        },
      })),
    ],
  },
  {
    id: "txn-token/unvalidated-actor-named",
    description: "Beside a client certificate, an actor token is only decoded, and its sub goes into the Txn-Token.",
    caughtBy: ["txn-token/varied/actor-token"],
    changes: [
      replace(serviceSteps, (sound) => ({
        exchange(service, request) {
          const actor = request.form.get("client_id") === "gateway" && decodeIfJwt(request.form.get("actor_token"));
          if (!actor) return sound.exchange(service, request);
          for (const name of ["actor_token", "actor_token_type"]) request.form.delete(name);
          request.form.set("request_context", encodeParameter({ actor: actor.claims.sub }, service.revision.encoding));
          return sound.exchange(service, request);
        },
      })),
    ],
  },
  {
    id: "txn-token/no-context-no-subject",
    description:
      "A request with neither context nor details is taken for the workload's own, and its token names the workload.",
    caughtBy: ["txn-token/varied/good-requests"],
    changes: [
      editClaims((_, { exchange: { context, details, workload }, subject }) =>
        subject.original || Object.keys({ ...context, ...details })[0] ? {} : { sub: workload.id },
      ),
    ],
  },
  {
    id: "txn-token/txn-counter-wraps",
    description: "txn is the subject's and a counter of two digits, which starts again after 99.",
    caughtBy: ["txn-token/token/txn-unique"],
    changes: [
      afterMany((_, count, { exchange, subject }) =>
        subject.original
          ? {}
          : { txn: `${createHash("sha256").update(exchange.subjectToken).digest("hex").slice(0, 16)}-${count % 100}` },
      ),
    ],
  },
  {
    id: "txn-token/subject-lost-after-many",
    description:
      "After 120 exchanges of one subject token, its record is full, and tokens are issued for the workload itself.",
    caughtBy: ["txn-token/varied/many-requests"],
    changes: [afterMany((_, count, { exchange }) => (count > 120 ? { sub: exchange.workload.id } : {}))],
  },
  {
    id: "txn-token/any-client-with-partner-jwt",
    description: "With another issuer's JWT as subject, the service does not ask whether the client is a workload.",
    caughtBy: ["txn-token/varied/bad-requests"],
    changes: [
      replace(serviceSteps, (sound) => ({
        exchange(service, request) {
          const isPartners = service.issuers.has(String(decodeIfJwt(request.form.get("subject_token"))?.claims.iss));
          return sound.exchange(
            isPartners ? { ...service, workloads: new Set(service.server.clients.keys()) } : service,
            request,
          );
        },
      })),
    ],
  },
  {
    id: "txn-token/partner-jwt-for-anybody",
    description: "Another issuer's JWT is exchanged whatever its aud.",
    caughtBy: ["txn-token/subject/foreign-audience"],
    changes: [replace(issuedSubjectSteps, { verifyAudience() {} })],
  },
];
