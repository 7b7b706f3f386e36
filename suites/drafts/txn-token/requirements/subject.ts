import { ledger } from "../../../kit/index.ts";

const role = "token service";
const selfSigned = { "02": "7.2.1", "04": "7.2.1", "2026-07": "11.2.1" };

/** What may be exchanged, and for how much. */
export const subjectRequirements = ledger("txn-token", {
  subjectValidated: {
    level: "MUST",
    role,
    text: "The service validates the subject token, and its signature if it has one.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  subjectNotExpired: {
    level: "MUST",
    role,
    text: "An expired subject token gets no Txn-Token.",
    sections: { "02": "2.3", "04": "2.3", "2026-07": "6" },
  },
  subjectNotEarly: {
    level: "MUST",
    role,
    text: "A subject JWT gets no Txn-Token before its `nbf`.",
    sections: { "02": "RFC 7519 4.1.5", "04": "RFC 7519 4.1.5", "2026-07": "RFC 7519 4.1.5" },
  },
  subjectOfItsType: {
    level: "MUST",
    role,
    text: "A subject token is validated as the type that `subject_token_type` names.",
    sections: { "02": "RFC 8693 2.1", "04": "RFC 8693 2.1", "2026-07": "RFC 8693 2.1" },
  },
  revokedUserNotServed: {
    level: "SHOULD",
    role,
    text: "Validation finds out that the subject token's user has been revoked. No revision gives this a keyword.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  noRefreshSubject: {
    level: "MUST",
    role: "token service and requesting workload",
    text: "A refresh token is never exchanged for a Txn-Token.",
    sections: { "02": "7.2", "04": "7.2", "2026-07": "13.3" },
  },
  scopeWithinSubject: {
    level: "MUST",
    role,
    text: "The scope of a Txn-Token is no wider than that of its subject token.",
    sections: { "02": "9.5", "04": "9.6", "2026-07": "13.6" },
  },
  unknownScopeRefused: {
    level: "MUST",
    role,
    text: "Where neither the subject token nor another trusted source gives its scope, the request is refused. An unknown scope is not an unlimited one.",
    sections: { "2026-07": "13.14" },
  },
  incomingTokenUsed: {
    level: "SHOULD",
    role: "requesting workload",
    text: "A workload that authorized its caller by a token sends that token as the subject.",
    sections: { "04": "9.3" },
  },
  selfSignedClaims: {
    level: "MUST",
    role: "requesting workload",
    text: "A self-signed JWT goes under the type `self_signed`, and has `iss` (the workload), `sub`, `aud`, `iat` and `exp`.",
    sections: selfSigned,
  },
  selfSignedAudience: {
    level: "MUST",
    role,
    text: "The service verifies that a self-signed JWT's `aud` is its own identifier.",
    sections: selfSigned,
  },
  selfSignedSubject: {
    level: "MUST",
    role,
    text: "The Txn-Token's `sub` follows from that of the self-signed JWT.",
    sections: selfSigned,
  },
  selfSignedRequester: {
    level: "MUST",
    role,
    text: "`req_wl` follows from the `iss` of the self-signed JWT.",
    sections: { "02": "7.2.1", "04": "7.2.1" },
  },
  unsignedJsonFields: {
    level: "MUST",
    role: "requesting workload",
    text: "An unsigned JSON subject goes under the type `unsigned_json`, and is an object with `sub`.",
    sections: { "04": "7.2.2", "2026-07": "11.2.2" },
  },
  unsignedJsonEncoded: {
    level: "MUST",
    role: "requesting workload",
    text: "An unsigned JSON subject is sent in base64url, and has `exp`.",
    sections: { "04": "7.2.2" },
  },
  unsignedJsonSubject: {
    level: "MUST",
    role,
    text: "The Txn-Token's `sub` follows from that of the unsigned JSON object.",
    sections: { "04": "7.2.2", "2026-07": "11.2.2" },
  },
});
