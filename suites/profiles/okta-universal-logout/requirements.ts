import { entries } from "../../kit/index.ts";

/**
 * Okta's page has no keywords. What a sign-out from Okta cannot work without is read as a MUST. Its rules for validating
 * the JWT, for the bystander and for status codes are the draft's, and stand in the draft's ledger.
 */
export const requirements = entries("application", {
  "okta:jwt-accepted": {
    level: "MUST",
    reading: true,
    text: "With no browser and no cookie, a bearer JWT is accepted that has the typ global-token-revocation+jwt, an nbf five minutes back and an exp five minutes on.",
    where: { section: "Okta, Endpoint authentication" },
  },
  "okta:sso-key": {
    level: "MUST",
    reading: true,
    text: "The JWT is verified with the key that signs the IdP's ID tokens, which at Okta is an RS256 key.",
    where: { section: "Okta, Endpoint authentication" },
  },
  "okta:authentication-first": {
    level: "SHOULD",
    reading: true,
    text: "Authentication is checked before anything else, so a request without it gets 401 whomever it names.",
    where: { section: "Okta, 401 and 403" },
  },
  "okta:subject-formats": {
    level: "MUST",
    reading: true,
    text: "A user is found by email or, where the application is provisioned, by iss_sub.",
    where: { section: "Okta, Logout request" },
  },
  "okta:refresh-tokens-end": {
    level: "MUST",
    reading: true,
    text: "All of the user's refresh tokens end.",
    where: { section: "Okta, Revocation details" },
  },
  "okta:sessions-end": {
    level: "MUST",
    reading: true,
    text: "All of the user's session cookies end, even those that give no token.",
    where: { section: "Okta, Revocation details" },
  },
  "okta:as-fast-as-possible": {
    level: "SHOULD",
    reading: true,
    text: "Tokens and sessions end as soon as they can.",
    where: { section: "Okta, Revocation details" },
    untestable: "No time is named. The checks allow revocation.settle, and a verdict says where that was raised.",
  },
});
