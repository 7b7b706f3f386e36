import { ledger } from "../../../kit/index.ts";

const role = "token service";
const requester = "requesting workload";
const parameters = { "02": "7.1", "04": "7.1", "2026-07": "11.1" };
const responseMembers = { "02": "7.4", "04": "7.4", "2026-07": "11.4" };

/** The Txn-Token Request and its answers. */
export const requestRequirements = ledger("txn-token", {
  tokenExchange: {
    level: "MUST",
    role: "token service and requesting workload",
    text: "Over HTTP, Txn-Tokens are asked for and issued by this profile of RFC 8693, in a form-encoded POST.",
    sections: { "02": "6", "04": "6", "2026-07": "11" },
  },
  grantType: { level: "MUST", role: requester, text: "`grant_type` is the token exchange URN.", sections: parameters },
  audience: { level: "MUST", role: requester, text: "`audience` is the trust domain's name.", sections: parameters },
  scope: { level: "MUST", role: requester, text: "`scope` states the transaction's purpose.", sections: parameters },
  requestedTokenType: {
    level: "MUST",
    role: requester,
    text: "`requested_token_type` is the URN that ends in `txn_token`.",
    sections: parameters,
  },
  subjectToken: {
    level: "MUST",
    role: requester,
    text: "`subject_token` stands for the subject of the transaction.",
    sections: parameters,
  },
  subjectTokenType: {
    level: "MUST",
    role: requester,
    text: "`subject_token_type` is a URI that says what kind of token `subject_token` is.",
    sections: { "02": "7.2", "04": "7.2", "2026-07": "11.2" },
  },
  parameterEncoding: {
    level: "MUST",
    role: "token service and requesting workload",
    text: "`request_context` and `request_details` each hold a JSON object: in base64url in revisions 02 and 04, plain later.",
    sections: parameters,
  },
  contextSent: {
    level: "SHOULD",
    role: requester,
    text: "The request has `request_context` and, after revision 04, `request_details`.",
    sections: parameters,
  },
  contextEvaluated: {
    level: "SHOULD",
    role,
    text: "The service reads `request_context` and `request_details` where they are sent.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  parametersOnce: {
    level: "MUST",
    role: requester,
    text: "No parameter is sent twice, except `audience` and `resource`.",
    sections: { "02": "RFC 6749 3.2", "04": "RFC 6749 3.2", "2026-07": "RFC 6749 3.2" },
  },
  invalidRequestRefused: {
    level: "MUST",
    role,
    text: "A request that is not valid, or whose subject or actor token is not, gets an error.",
    sections: { "02": "RFC 8693 2.2.2", "04": "RFC 8693 2.2.2", "2026-07": "RFC 8693 2.2.2" },
  },
  errorFormat: {
    level: "MUST",
    role,
    text: "An error is JSON with an `error` code, and has status 400, or 401 where the client did not authenticate.",
    sections: responseMembers,
  },
  errorCode: {
    level: "SHOULD",
    role,
    text: "The code fits the fault: `invalid_request` for a bad request or token, `invalid_target` for a bad audience. The RFC also allows other codes where they are apt.",
    sections: { "02": "RFC 8693 2.2.2", "04": "RFC 8693 2.2.2", "2026-07": "RFC 8693 2.2.2" },
  },
  successFormat: {
    level: "MUST",
    role,
    text: "Success is status 200 with `application/json`.",
    sections: { "02": "RFC 8693 2.2.1", "04": "RFC 8693 2.2.1", "2026-07": "RFC 8693 2.2.1" },
  },
  everyResponseAlike: {
    level: "MUST",
    role,
    text: "The rules for the response and for its token hold for every type of subject token, and for a replacement.",
    sections: responseMembers,
  },
  notCached: {
    level: "MUST",
    role,
    text: "A response that holds a token has `Cache-Control: no-store`.",
    sections: { "02": "RFC 6749 5.1", "04": "RFC 6749 5.1", "2026-07": "RFC 6749 5.1" },
  },
  accessTokenMember: { level: "MUST", role, text: "`access_token` is the Txn-Token.", sections: responseMembers },
  tokenTypeMember: { level: "MUST", role, text: "`token_type` is `N_A`.", sections: responseMembers },
  issuedTokenTypeMember: {
    level: "MUST",
    role,
    text: "`issued_token_type` is the URN that ends in `txn_token`.",
    sections: responseMembers,
  },
  noRefreshTokenMember: {
    level: "MUST",
    role,
    text: "The response has no `refresh_token`.",
    sections: responseMembers,
  },
  noExpiresInOrScopeMember: {
    level: "MUST",
    role,
    text: "The response has neither `expires_in` nor `scope`.",
    sections: { "02": "7.4", "04": "7.4" },
  },
});
