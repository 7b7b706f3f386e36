import { entries } from "../../../kit/index.ts";

/** What may be exchanged, and for how much. */
export const subjectRequirements = entries("token service", {
  "txn-token:subject-validated": {
    level: "MUST",
    text: "The service validates the subject token, and its signature if it has one.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:subject-not-expired": {
    level: "MUST",
    reading: { until: "2026-07" },
    text: "An expired subject token gets no Txn-Token.",
    where: { section: { "02": "2.3", "2026-07": "6" } },
  },
  "txn-token:subject-not-early": {
    level: "MUST",
    text: "A subject JWT gets no Txn-Token before its `nbf`.",
    where: { section: "RFC 7519 4.1.5" },
  },
  "txn-token:subject-issuer-validated": {
    level: "MUST",
    text: "A subject JWT gets no Txn-Token unless the key that signed it belongs to its `iss`.",
    where: { section: "RFC 8725 3.8" },
  },
  "txn-token:subject-of-its-type": {
    level: "MUST",
    text: "A subject token is validated as the type that `subject_token_type` names.",
    where: { section: "RFC 8693 2.1" },
  },
  "txn-token:revoked-user-not-served": {
    level: "SHOULD",
    reading: true,
    text: "Validation finds out that the subject token, or its user, has been revoked.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:no-refresh-subject": {
    level: "MUST",
    reading: { until: "2026-07" },
    role: "token service and requesting workload",
    text: "A refresh token is never exchanged for a Txn-Token.",
    where: { section: { "02": "9.1", "2026-07": "13.3" } },
  },
  "txn-token:subject-audience-known": {
    level: "SHOULD",
    reading: true,
    text: "A subject JWT is for the service, or for a workload that it serves. The RFC's keyword would allow only the first.",
    where: { section: "RFC 7519 4.1.3" },
  },
  "txn-token:scope-within-subject": {
    level: "MUST",
    text: "The scope of a Txn-Token is no wider than that of its subject token.",
    where: { section: { "02": "9.5", "04": "9.6", "2026-07": "13.6" } },
  },
  "txn-token:unknown-scope-not-unlimited": {
    level: "SHOULD",
    reading: true,
    text: "A subject token that states no scope is not taken to have every scope.",
    where: { section: { "02": "9.5", "04": "9.6" }, until: "2026-07" },
  },
  "txn-token:unknown-scope-refused": {
    level: "MUST",
    text: "Where neither the subject token nor another trusted source gives its scope, the request is refused. An unknown scope is not an unlimited one.",
    where: { section: "13.14", since: "2026-07" },
  },
  "txn-token:incoming-token-used": {
    level: "SHOULD",
    role: "requesting workload",
    text: "A workload that authorized its caller by a token sends that token as the subject.",
    where: { section: "9.3", since: "04", until: "2026-07" },
  },
  "txn-token:self-signed-claims": {
    level: "MUST",
    role: "requesting workload",
    text: "A self-signed JWT goes under the type `self_signed`, and has `iss` (the workload), `sub`, `aud`, `iat` and `exp`.",
    where: { section: { "02": "7.2.1", "2026-07": "11.2.1" } },
  },
  "txn-token:self-signed-audience": {
    level: "MUST",
    text: "The service verifies that a self-signed JWT's `aud` is its own identifier.",
    where: { section: { "02": "7.2.1", "2026-07": "11.2.1" } },
  },
  "txn-token:self-signed-subject": {
    level: "MUST",
    text: "The Txn-Token's `sub` follows from that of the self-signed JWT.",
    where: { section: { "02": "7.2.1", "2026-07": "11.2.1" } },
  },
  "txn-token:self-signed-requester": {
    level: "MUST",
    text: "`req_wl` follows from the `iss` of the self-signed JWT.",
    where: { section: "7.2.1", until: "2026-07" },
  },
  "txn-token:unsigned-json-fields": {
    level: "MUST",
    role: "requesting workload",
    text: "An unsigned JSON subject goes under the type `unsigned_json`, and is an object with `sub`.",
    where: { section: { "04": "7.2.2", "2026-07": "11.2.2" }, since: "04" },
  },
  "txn-token:unsigned-json-encoded": {
    level: "MUST",
    role: "requesting workload",
    text: "An unsigned JSON subject is sent in base64url, and has `exp`.",
    where: { section: "7.2.2", since: "04", until: "2026-07" },
  },
  "txn-token:unsigned-json-subject": {
    level: "MUST",
    text: "The Txn-Token's `sub` follows from that of the unsigned JSON object.",
    where: { section: { "04": "7.2.2", "2026-07": "11.2.2" }, since: "04" },
  },
});
