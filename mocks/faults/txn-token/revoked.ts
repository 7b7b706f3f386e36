import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { verificationKey } from "../../../protocol/keys.ts";
import { scopesOf } from "../../../protocol/oauth.ts";
import { tokenSteps } from "../../reference/server/tokens.ts";
import { issuedSubjectSteps } from "../../reference/txn-token/issued-subjects.ts";
import type { Exchange, Subject, TokenService } from "../../reference/txn-token/model.ts";
import { replacementSteps } from "../../reference/txn-token/replacement.ts";
import { readJwt, requireSignature, requireUnexpired } from "../../reference/txn-token/subject-checks.ts";
import { type Fault, replace } from "../fault.ts";

/** An access token judged by its signature and `exp` alone, as by a service that never asks the issuer. */
async function offlineAccessToken({ server }: TokenService, { subjectToken }: Exchange): Promise<Subject> {
  const jwt = readJwt(subjectToken);
  await requireSignature(jwt, verificationKey(server.key));
  requireUnexpired(jwt.claims);
  return { sub: String(jwt.claims.sub), scopes: scopesOf(jwt.claims.scope), exp: Number(jwt.claims.exp) };
}

/** For each server, the tokens that its service has refused. */
const refusals = new WeakMap<object, Map<string, "refused" | "forgotten">>();

export const revokedFaults: Fault[] = [
  {
    id: "txn-token/revocation-ignored",
    description: "A revoked access token is exchanged until it expires.",
    caughtBy: ["txn-token/subject/revoked", "txn-token/across/revoked-user"],
    warns: true,
    changes: [replace(issuedSubjectSteps, { accessToken: offlineAccessToken })],
  },
  {
    id: "txn-token/revoked-accepted-as-jwt",
    description: "A revoked access token is refused, unless it is sent under the type jwt.",
    caughtBy: ["txn-token/subject/revoked-under-another-type"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        jwt: (service, exchange) =>
          (decodeIfJwt(exchange.subjectToken)?.header.typ === "at+jwt" ? offlineAccessToken : sound.jwt)(
            service,
            exchange,
          ),
      })),
    ],
  },
  {
    id: "txn-token/revoked-accepted-as-txn-token",
    description: "A revoked access token is refused, unless it is sent under the type txn_token.",
    caughtBy: ["txn-token/subject/revoked-under-another-type"],
    changes: [
      replace(replacementSteps, (sound) => ({
        txnToken: (service, exchange) =>
          (decodeIfJwt(exchange.subjectToken)?.header.typ === "at+jwt" ? offlineAccessToken : sound.txnToken)(
            service,
            exchange,
          ),
      })),
    ],
  },
  {
    id: "txn-token/revoked-until-next-exchange",
    description: "A revoked access token is refused only until a newer token of its user has been exchanged.",
    caughtBy: ["txn-token/subject/revoked"],
    changes: [
      replace(issuedSubjectSteps, (sound) => {
        const refused = new Map<string, string>();
        const revived = new Set<string>();
        return {
          async accessToken(service, exchange) {
            const offline = await offlineAccessToken(service, exchange);
            if (revived.has(exchange.subjectToken)) return offline;
            const subject = await sound.accessToken(service, exchange).catch((refusal) => {
              refused.set(offline.sub, exchange.subjectToken);
              throw refusal;
            });
            revived.add(refused.get(subject.sub) ?? "");
            return subject;
          },
        };
      }),
    ],
  },
  {
    id: "txn-token/revoked-until-next-sign-in",
    description: "A revoked access token is refused only until the server issues another, as at a sign-in.",
    caughtBy: ["txn-token/subject/revoked"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        async accessToken(service, exchange) {
          if (refusals.get(service.server)?.get(exchange.subjectToken) === "forgotten")
            return offlineAccessToken(service, exchange);
          return sound.accessToken(service, exchange).catch((refusal) => {
            refusals.set(service.server, new Map(refusals.get(service.server)).set(exchange.subjectToken, "refused"));
            throw refusal;
          });
        },
      })),
      replace(tokenSteps, (sound) => ({
        issueAccessToken(server, ...rest) {
          for (const token of refusals.get(server)?.keys() ?? []) refusals.get(server)?.set(token, "forgotten");
          return sound.issueAccessToken(server, ...rest);
        },
      })),
    ],
  },
];
