import { objectOrEmpty } from "../../../protocol/json.ts";
import { unsignedJwt } from "../../../protocol/jwt.ts";
import { toBase64url } from "../../../protocol/text.ts";
import { detailsOf, TXN_TOKEN_TYP, type TxnTraits } from "../../../protocol/txn-token.ts";
import { mockKey } from "../../net/mock-keys.ts";
import { issuanceSteps } from "../../reference/txn-token/issuance.ts";
import { serviceSteps } from "../../reference/txn-token/service.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { editClaims, editHeader, editService, editSettings, otherValue } from "./edits.ts";

function fromOtherRevision(trait: keyof TxnTraits): Change {
  return editService(({ draft, revision }) => ({
    revision: { ...revision, [trait]: otherValue(draft, trait) },
  }));
}

export const tokenFaults: Fault[] = [
  {
    id: "txn-token/typ-txn-token",
    description: "typ is txn_token.",
    caughtBy: ["txn-token/token/typ"],
    changes: [editHeader({ typ: "txn_token" })],
  },
  {
    id: "txn-token/no-kid",
    description: "The header has no kid.",
    caughtBy: ["txn-token/token/kid"],
    changes: [editHeader({ kid: undefined })],
  },
  {
    id: "txn-token/token-unsigned",
    description: "Txn-Tokens have alg none.",
    caughtBy: ["txn-token/token/signed"],
    changes: [
      replace(issuanceSteps, {
        sign: async ({ key }, claims) => unsignedJwt(claims, { typ: TXN_TOKEN_TYP, kid: key.kid }),
      }),
    ],
  },
  {
    id: "txn-token/unpublished-key",
    description: "Txn-Tokens are signed with another key than those that the service gives its workloads.",
    caughtBy: ["txn-token/token/signature"],
    changes: [
      replace(serviceSteps, (sound) => ({
        exchange: async (service, request) =>
          sound.exchange({ ...service, key: { ...(await mockKey("unpublished")), kid: service.key.kid } }, request),
      })),
    ],
  },
  {
    id: "txn-token/iat-as-string",
    description: "iat is a string of milliseconds, as in the example of revision 02.",
    caughtBy: ["txn-token/token/iat"],
    changes: [editClaims(({ iat }) => ({ iat: `${iat}000` }))],
  },
  {
    id: "txn-token/iat-stale",
    description: "iat is an hour before the time of issue.",
    caughtBy: ["txn-token/token/iat"],
    changes: [editClaims(({ iat }) => ({ iat: Number(iat) - 3600 }))],
  },
  {
    id: "txn-token/exp-in-milliseconds",
    description: "exp is in milliseconds.",
    caughtBy: ["txn-token/token/exp"],
    changes: [
      editClaims(({ exp }, { subject }) => ({
        exp: subject.original ? subject.original.exp : Number(exp) * 1000,
      })),
    ],
  },
  {
    id: "txn-token/long-lived",
    description: "A Txn-Token lives for a day.",
    caughtBy: ["txn-token/token/short-lived"],
    since: "2026-07",
    changes: [editService(() => ({ lifetime: 86_400 }))],
  },
  {
    id: "txn-token/outlives-subject",
    description: "A Txn-Token gets its full life, however soon the subject token expires.",
    caughtBy: ["txn-token/token/within-subject-lifetime"],
    until: "2026-07",
    changes: [
      replace(issuanceSteps, (sound) => ({
        expiry: (service, subject, iat) =>
          subject.original ? sound.expiry(service, subject, iat) : iat + service.lifetime,
      })),
    ],
  },
  {
    id: "txn-token/aud-is-workload",
    description: "aud names the requesting workload.",
    caughtBy: ["txn-token/token/aud"],
    changes: [editClaims((_, { exchange, subject }) => (subject.original ? {} : { aud: exchange.workload.id }))],
  },
  {
    id: "txn-token/no-txn",
    description: "The token has no txn.",
    caughtBy: ["txn-token/token/txn"],
    changes: [editClaims(() => ({ txn: undefined }))],
  },
  {
    id: "txn-token/txn-from-subject",
    description: "txn is made from the subject, so it repeats.",
    caughtBy: ["txn-token/token/txn-unique"],
    changes: [editClaims(({ sub }) => ({ txn: `txn-${sub}` }))],
  },
  {
    id: "txn-token/txn-not-applicable",
    description: "txn is N_A, which only revision 02 allows.",
    caughtBy: ["txn-token/token/txn-unique"],
    since: "04",
    changes: [editClaims(() => ({ txn: "N_A" }))],
  },
  {
    id: "txn-token/sub-as-object",
    description: "sub is a subject identifier object.",
    caughtBy: ["txn-token/token/sub"],
    changes: [editClaims(({ sub }, { subject }) => (subject.original ? {} : { sub: { format: "opaque", id: sub } }))],
  },
  {
    id: "txn-token/sub-is-client",
    description: "For an access token, sub is the client, so all its users share one.",
    caughtBy: ["txn-token/token/sub-unique"],
    changes: [
      editClaims((_, { exchange }) => (exchange.subjectTokenType.endsWith(":access_token") ? { sub: "app" } : {})),
    ],
  },
  {
    id: "txn-token/iss-empty",
    description: "iss is an empty string.",
    caughtBy: ["txn-token/token/iss"],
    changes: [editClaims(() => ({ iss: "" }))],
  },
  {
    id: "txn-token/other-revisions-purpose-claim",
    description: "The purpose is in another revision's claim: purp for scope, or the reverse.",
    caughtBy: ["txn-token/token/purpose"],
    changes: [fromOtherRevision("purposeClaim")],
  },
  {
    id: "txn-token/other-revisions-details-claim",
    description: "The details are in another revision's claim: azd for tctx, or the reverse.",
    caughtBy: ["txn-token/token/details"],
    changes: [fromOtherRevision("detailsClaim")],
  },
  {
    id: "txn-token/other-revisions-req-wl",
    description: "req_wl stands where another revision has it.",
    caughtBy: ["txn-token/token/req-wl"],
    changes: [fromOtherRevision("requesterIn")],
  },
  {
    id: "txn-token/req-wl-constant",
    description: "req_wl is the same for every workload that starts a transaction.",
    caughtBy: ["txn-token/token/req-wl-unique"],
    changes: [
      replace(issuanceSteps, (sound) => ({
        claims: (service, exchange, subject) =>
          sound.claims(service, { ...exchange, workload: { ...exchange.workload, id: "gateway" } }, subject),
      })),
    ],
  },
  {
    id: "txn-token/req-wl-is-client",
    description: "req_wl is the client of the access token. One workload is enough to show it.",
    caughtBy: ["txn-token/token/req-wl-unique"],
    since: "2026-07",
    changes: [editClaims(() => ({ req_wl: "app" })), editSettings(() => ({ secondWorkload: undefined }))],
  },
  {
    id: "txn-token/aud-has-another",
    description: "aud names a second audience beside the trust domain.",
    caughtBy: ["txn-token/token/aud"],
    warns: true,
    changes: [editClaims(({ aud }, { subject }) => (subject.original ? {} : { aud: [aud, "other.example.test"] }))],
  },
  {
    id: "txn-token/details-as-string",
    description: "The details claim is a string of JSON.",
    caughtBy: ["txn-token/token/context-objects"],
    changes: [
      editClaims((claims, { service }) => ({
        [service.revision.detailsClaim]: JSON.stringify(detailsOf(claims)),
      })),
    ],
  },
  {
    id: "txn-token/no-rctx",
    description: "The token has no rctx.",
    caughtBy: ["txn-token/token/rctx"],
    since: "2026-07",
    changes: [editClaims(() => ({ rctx: undefined }))],
  },
  {
    id: "txn-token/context-dropped",
    description: "Nothing of request_context reaches rctx.",
    caughtBy: ["txn-token/token/context-copied"],
    until: "2026-07",
    changes: [editClaims(({ rctx }) => ({ rctx: { req_wl: objectOrEmpty(rctx).req_wl } }))],
  },
  {
    id: "txn-token/details-dropped",
    description: "The details claim has a fixed member, and nothing of request_details.",
    caughtBy: ["txn-token/token/details-copied"],
    until: "2026-07",
    changes: [editClaims((_, { service }) => ({ [service.revision.detailsClaim]: { channel: "api" } }))],
  },
  {
    id: "txn-token/details-override-claims",
    description: "The details are also spread over the token's own claims.",
    caughtBy: ["txn-token/generated/any-context"],
    changes: [editClaims((_, { exchange }) => exchange.details)],
  },
  {
    id: "txn-token/context-names-requester",
    description: "A req_wl in request_context replaces the authenticated workload.",
    caughtBy: ["txn-token/generated/any-context"],
    until: "2026-07",
    changes: [
      editClaims(({ rctx }, { exchange, subject }) =>
        subject.original ? {} : { rctx: { ...objectOrEmpty(rctx), ...exchange.context } },
      ),
    ],
  },
  {
    id: "txn-token/access-token-inside",
    description: "The access token is in the details, as base64url of JSON.",
    caughtBy: ["txn-token/token/no-access-token"],
    changes: [
      editClaims((claims, { service, exchange }) => ({
        [service.revision.detailsClaim]: {
          ...detailsOf(claims),
          origin: [toBase64url(JSON.stringify({ token: exchange.subjectToken }))],
        },
      })),
    ],
  },
  {
    id: "txn-token/signature-cut-short",
    description: "The signature of a Txn-Token lacks its last bytes.",
    caughtBy: ["txn-token/token/signature"],
    changes: [
      replace(issuanceSteps, (sound) => ({ sign: async (...given) => (await sound.sign(...given)).slice(0, -6) })),
    ],
  },
];
