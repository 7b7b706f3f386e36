import { entries } from "../../../kit/index.ts";

/** The Txn-Token Request and its answers. */
export const requestRequirements = entries("token service", {
  "txn-token:token-exchange": {
    level: "MUST",
    role: "token service and requesting workload",
    text: "Over HTTP, Txn-Tokens are asked for and issued by this profile of RFC 8693, in a form-encoded POST.",
    where: { section: { "02": "6", "2026-07": "11" } },
  },
  "txn-token:grant-type": {
    level: "MUST",
    role: "requesting workload",
    text: "`grant_type` is the token exchange URN.",
    where: { section: { "02": "7.1", "2026-07": "11.1" } },
  },
  "txn-token:audience": {
    level: "MUST",
    role: "requesting workload",
    text: "`audience` is the trust domain's name.",
    where: { section: { "02": "7.1", "2026-07": "11.1" } },
  },
  "txn-token:scope": {
    level: "MUST",
    role: "requesting workload",
    text: "`scope` states the transaction's purpose.",
    where: { section: { "02": "7.1", "2026-07": "11.1" } },
  },
  "txn-token:requested-token-type": {
    level: "MUST",
    role: "requesting workload",
    text: "`requested_token_type` is the URN that ends in `txn_token`.",
    where: { section: { "02": "7.1", "2026-07": "11.1" } },
  },
  "txn-token:subject-token": {
    level: "MUST",
    role: "requesting workload",
    text: "`subject_token` stands for the subject of the transaction.",
    where: { section: { "02": "7.1", "2026-07": "11.1" } },
  },
  "txn-token:subject-token-type": {
    level: "MUST",
    role: "requesting workload",
    text: "`subject_token_type` is a URI that says what kind of token `subject_token` is.",
    where: { section: { "02": "7.2", "2026-07": "11.2" } },
  },
  "txn-token:parameter-encoding": {
    level: "MUST",
    reading: true,
    role: "token service and requesting workload",
    text: "`request_context` and `request_details` each hold a JSON object: in base64url in revisions 02 and 04, plain later.",
    where: { section: { "02": "7.1", "2026-07": "11.1" } },
  },
  "txn-token:context-sent": {
    level: "SHOULD",
    role: "requesting workload",
    text: "The request has `request_context` and, after revision 04, `request_details`.",
    where: { section: { "02": "7.1", "2026-07": "11.1" } },
  },
  "txn-token:context-evaluated": {
    level: "SHOULD",
    text: "The service reads `request_context` and `request_details` where they are sent.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:parameters-once": {
    level: "MUST",
    role: "requesting workload",
    text: "No parameter is sent twice, except `audience` and `resource`.",
    where: { section: "RFC 6749 3.2" },
  },
  "txn-token:invalid-request-refused": {
    level: "MUST",
    text: "A request that is not valid, or whose subject or actor token is not, gets an error.",
    where: { section: "RFC 8693 2.2.2" },
  },
  "txn-token:error-format": {
    level: "MUST",
    reading: true,
    text: "An error is JSON with an `error` code, and has status 400, or 401 where the client did not authenticate.",
    where: { section: { "02": "7.4", "2026-07": "11.4" } },
  },
  "txn-token:error-code": {
    level: "SHOULD",
    reading: true,
    text: "The code fits the fault: `invalid_request` for a bad request or token, `invalid_target` for a bad audience. The RFC also allows other codes where they are apt.",
    where: { section: "RFC 8693 2.2.2" },
  },
  "txn-token:success-format": {
    level: "MUST",
    reading: true,
    text: "Success is status 200 with `application/json`.",
    where: { section: "RFC 8693 2.2.1" },
  },
  "txn-token:every-response-alike": {
    level: "MUST",
    text: "The rules for the response and for its token hold for every request, whatever its form and its type of subject token.",
    where: { section: { "02": "7.4", "2026-07": "11.4" } },
  },
  "txn-token:not-cached": {
    level: "MUST",
    text: "A response that holds a token has `Cache-Control: no-store`.",
    where: { section: "RFC 6749 5.1" },
  },
  "txn-token:access-token-member": {
    level: "MUST",
    text: "`access_token` is the Txn-Token.",
    where: { section: { "02": "7.4", "2026-07": "11.4" } },
  },
  "txn-token:token-type-member": {
    level: "MUST",
    text: "`token_type` is `N_A`.",
    where: { section: { "02": "7.4", "2026-07": "11.4" } },
  },
  "txn-token:issued-token-type-member": {
    level: "MUST",
    text: "`issued_token_type` is the URN that ends in `txn_token`.",
    where: { section: { "02": "7.4", "2026-07": "11.4" } },
  },
  "txn-token:no-refresh-token-member": {
    level: "MUST",
    text: "The response has no `refresh_token`.",
    where: { section: { "02": "7.4", "2026-07": "11.4" } },
  },
  "txn-token:scope-stated": {
    level: "MUST",
    text: "The response has `scope` where the token's is not the one that was asked for.",
    where: { section: "RFC 8693 2.2.1", since: "2026-07" },
  },
  "txn-token:actor-token-validated": {
    level: "MUST",
    text: "An actor token that is sent is validated.",
    where: { section: "RFC 8693 2.1" },
  },
  "txn-token:no-expires-in-or-scope-member": {
    level: "MUST",
    text: "The response has neither `expires_in` nor `scope`.",
    where: { section: "7.4", until: "2026-07" },
  },
});
