import { randomUUID } from "node:crypto";
import { objectOrEmpty } from "../../../protocol/json.ts";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { detailsOf, isTxnToken, TXN_TOKEN_TYPE, tokenType } from "../../../protocol/txn-token.ts";
import { issuedSubjectSteps } from "../../reference/txn-token/issued-subjects.ts";
import { replacementSteps } from "../../reference/txn-token/replacement.ts";
import { invalidRequest } from "../../reference/txn-token/request.ts";
import { serviceSteps } from "../../reference/txn-token/service.ts";
import { type Fault, replace } from "../fault.ts";
import { editReplacement, skipped } from "./edits.ts";

export const replacementFaults: Fault[] = [
  {
    id: "txn-token/replacement-changes-sub",
    description: "The workload that asks becomes a replacement's subject.",
    caughtBy: ["txn-token/replacement/keeps-sub"],
    changes: [editReplacement((_, { workload }) => ({ sub: workload.id }))],
  },
  {
    id: "txn-token/replacement-changes-aud",
    description: "A replacement gains an audience.",
    caughtBy: ["txn-token/replacement/keeps-aud"],
    changes: [editReplacement(({ aud }, { workload }) => ({ aud: [aud, workload.id].flat() }))],
  },
  {
    id: "txn-token/replacement-changes-txn",
    description: "A replacement gets a new txn.",
    caughtBy: ["txn-token/replacement/keeps-txn"],
    changes: [editReplacement(() => ({ txn: randomUUID() }))],
  },
  {
    id: "txn-token/replacement-changes-context",
    description: "A new request_context is merged into a replacement's rctx.",
    caughtBy: ["txn-token/replacement/keeps-context"],
    until: "2026-07",
    changes: [editReplacement(({ rctx }, { context }) => ({ rctx: { ...objectOrEmpty(rctx), ...context } }))],
  },
  {
    id: "txn-token/replacement-drops-details",
    description: "A replacement has none of the original's details.",
    caughtBy: ["txn-token/replacement/keeps-details"],
    changes: [editReplacement((_, __, { revision }) => ({ [revision.detailsClaim]: {} }))],
  },
  {
    id: "txn-token/replacement-overwrites-details",
    description: "A workload can overwrite the details in a replacement.",
    caughtBy: ["txn-token/replacement/keeps-details"],
    warns: true,
    changes: [
      editReplacement((kept, { details }, { revision }) => ({
        [revision.detailsClaim]: { ...detailsOf(kept), ...details },
      })),
    ],
  },
  {
    id: "txn-token/replacement-forgets-chain",
    description: "A replacement names only the workload that asked for it.",
    caughtBy: ["txn-token/replacement/keeps-chain"],
    changes: [replace(replacementSteps, { chain: (_, { workload }) => [workload.id] })],
  },
  {
    id: "txn-token/replacement-omits-requester",
    description: "The workload that asks for a replacement is not added to req_wl.",
    caughtBy: ["txn-token/replacement/adds-requester"],
    until: "2026-07",
    changes: [
      replace(replacementSteps, (sound) => ({
        chain: (original, exchange) => sound.chain(original, exchange).slice(0, -1),
      })),
    ],
  },
  {
    id: "txn-token/replacement-extends-life",
    description: "A replacement gets a full life of its own.",
    caughtBy: ["txn-token/replacement/within-original-lifetime"],
    until: "2026-07",
    changes: [
      replace(replacementSteps, (sound) => ({
        txnToken: async (service, exchange) => ({ ...(await sound.txnToken(service, exchange)), exp: undefined }),
      })),
    ],
  },
  {
    id: "txn-token/replacement-without-iat",
    description: "A replacement has no iat, although a first token has.",
    caughtBy: ["txn-token/token/iat"],
    changes: [editReplacement(() => ({ iat: undefined }))],
  },
  {
    id: "txn-token/txn-token-as-access-token",
    description: "A Txn-Token passes for an access token, and starts a new transaction.",
    caughtBy: ["txn-token/replacement/under-another-type"],
    since: "2026-07",
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        accessToken: (service, exchange) =>
          sound.accessToken(service, exchange).catch(async () => {
            const subject = await service.server.steps(replacementSteps).txnToken(service, exchange);
            return { ...subject, original: undefined };
          }),
      })),
    ],
  },
  {
    id: "txn-token/forged-original-replaced",
    description: "The signature of a Txn-Token is not verified before it is replaced.",
    caughtBy: ["txn-token/replacement/forged-original"],
    changes: [replace(replacementSteps, { verifySignature: skipped })],
  },
  {
    id: "txn-token/expired-original-replaced",
    description: "An expired Txn-Token is replaced.",
    caughtBy: ["txn-token/replacement/expired-original"],
    changes: [replace(replacementSteps, { verifyExpiry: skipped })],
  },
  {
    id: "txn-token/replacement-only-as-jwt",
    description: "A Txn-Token is replaced only under the type jwt.",
    caughtBy: ["txn-token/replacement/token-type"],
    since: "04",
    until: "2026-07",
    changes: [
      replace(serviceSteps, (sound) => ({
        validateSubject(service, exchange) {
          if (exchange.subjectTokenType === TXN_TOKEN_TYPE) throw invalidRequest("subject_token_type is not known");
          const jwt = exchange.subjectTokenType === tokenType("jwt") && decodeIfJwt(exchange.subjectToken);
          return sound.validateSubject(
            service,
            jwt && isTxnToken(jwt) ? { ...exchange, subjectTokenType: TXN_TOKEN_TYPE } : exchange,
          );
        },
      })),
    ],
  },
];
