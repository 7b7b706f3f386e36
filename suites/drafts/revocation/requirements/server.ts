import { ledger, type Requirement } from "../../../kit/index.ts";

function both(section: string): Requirement["sections"] {
  return { "03": section, "06": section };
}

const role = "authorization server";
const METADATA = { "03": "5", "06": "6" };
const CREDENTIALS = { "03": "6.1", "06": "7.1" };
const JWT = { "06": "3.5" };

/**
 * What binds the server. The draft says that its error codes "can be used", so each refusal is a MUST not to act, and
 * the code that goes with it is a SHOULD.
 */
export const required = ledger("revocation", {
  https: { level: "MUST", role, sections: both("3.1"), text: "The endpoint's URL has the https scheme." },
  postJson: {
    level: "MUST",
    role,
    sections: both("3.1"),
    text: "The endpoint takes a POST whose body is application/json.",
  },
  onlyPostJson: {
    level: "SHOULD",
    role,
    sections: both("3.1"),
    text: "A request with another method or media type signs nobody out. The draft defines no such request, but has no keyword against it.",
  },
  advertised: {
    level: "SHOULD",
    role,
    sections: both("3.1"),
    text: "A server that has RFC 8414 metadata names the endpoint in it.",
  },
  metadataEndpoint: { level: "MUST", role, sections: METADATA, text: "global_token_revocation_endpoint holds a URL." },
  metadataAuthMethods: {
    level: "MUST",
    role,
    sections: METADATA,
    text: "global_token_revocation_endpoint_auth_methods_supported, if present, is an array of method names.",
  },
  subjectIdentifier: {
    level: "MUST",
    role,
    sections: both("3.2"),
    text: "The user is the one whom the RFC 9493 subject identifier in sub_id names.",
  },
  authenticated: { level: "MUST", role, sections: both("3.2"), text: "Only an authenticated request is acted on." },
  authorized: {
    level: "MUST",
    role,
    sections: both("3.3"),
    text: "Only a request that the caller is authorized to make is acted on.",
  },
  validUser: {
    level: "MUST",
    role,
    sections: both("3.3"),
    text: "A request that is malformed, or names no known user, is not acted on and gets no success.",
  },
  onlyThatUser: {
    level: "MUST",
    role,
    sections: both("3"),
    text: "A request revokes the tokens of its subject, and nobody else's.",
  },
  refreshTokens: {
    level: "MUST",
    role,
    sections: both("3.3"),
    text: "Every active refresh token of the user is revoked, offline_access ones too.",
  },
  everyClient: {
    level: "MUST",
    role,
    sections: both("3.3"),
    text: "Refresh tokens are revoked whichever client holds them.",
  },
  accessTokens: {
    level: "SHOULD",
    role,
    sections: both("3.3"),
    text: "Every access token of the user is invalidated.",
  },
  reauthentication: {
    level: "MUST",
    role,
    sections: both("3.3"),
    text: "No new access token or refresh token is issued until the user has authenticated again.",
  },
  freshSignIn: {
    level: "SHOULD",
    role,
    sections: both("3.3"),
    text: "A user who has authenticated again gets tokens that work. The draft takes this for granted, with no keyword.",
  },
  success: {
    level: "MUST",
    role,
    sections: both("3.4.1"),
    text: "Success is a 204, and means that revocation has begun.",
  },
  noFalseSuccess: {
    level: "MUST",
    role,
    sections: both("3.4.1"),
    text: "Success is not reported for a user whom the server cannot sign out.",
  },
  errorCodes: {
    level: "SHOULD",
    role,
    sections: both("3.4.2"),
    text: "A refusal is 400 if malformed, 401 if not authenticated, 403 if not authorized, 404 for an unknown user, and 422 if the user cannot be signed out.",
  },
  jwtSignature: { level: "MUST", role, sections: JWT, text: "The JWT's signature is validated." },
  jwtAsymmetric: {
    level: "MUST",
    role,
    sections: JWT,
    text: "Only a JWT signed with an asymmetric algorithm is taken.",
  },
  jwtClaims: {
    level: "MUST",
    role,
    sections: JWT,
    text: "The JWT is checked for well-formed iss, sub, aud, jti, iat and exp.",
  },
  jwtAudience: { level: "MUST", role, sections: JWT, text: "aud is checked to be exactly the endpoint's URL." },
  jwtExpiry: { level: "MUST", role, sections: JWT, text: "A JWT whose exp has passed is refused." },
  jwtReplay: {
    level: "MUST",
    role,
    sections: JWT,
    text: "A jti that was used before is refused. The list of claims makes this a SHOULD, and the section's end a MUST.",
  },
  jwtPublishedKeys: {
    level: "SHOULD",
    role,
    sections: JWT,
    text: "A JWT is verified with the keys that the IdP publishes, such as RS256 and ES256 ones.",
  },
  completionEvent: {
    level: "SHOULD",
    role,
    sections: { "06": "5" },
    text: "A server that offers completion events, which is optional, sends session-revoked to the caller's stream.",
  },
  eventValid: {
    level: "MUST",
    role,
    sections: { "06": "5" },
    text: "A completion event is a signed Security Event Token, as Shared Signals defines it, about the revoked user.",
  },
  eventAfterRevocation: {
    level: "MUST",
    role,
    sections: { "06": "5" },
    text: "A completion event is sent only when the tokens are revoked and the user has to authenticate again.",
  },
  eventsDocumented: {
    level: "SHOULD",
    role,
    sections: { "06": "5" },
    text: "A server that sends completion events documents that, and their types.",
    untestable: "Documentation is not on the wire.",
  },
  narrowCredential: {
    level: "SHOULD",
    role,
    sections: CREDENTIALS,
    text: "The right to revoke goes only with a credential that was given out for it, and with no other token.",
  },
  singleScope: {
    level: "SHOULD",
    role,
    sections: CREDENTIALS,
    text: "A bearer token for revocation has one scope, which allows nothing else.",
  },
  tenantCredential: {
    level: "SHOULD",
    role,
    sections: CREDENTIALS,
    text: "An IdP's credential is good only for the users of its own tenant.",
  },
  limitedUsers: {
    level: "SHOULD",
    role,
    sections: { "03": "6.2", "06": "7.2" },
    text: "The users whom a caller can revoke are limited, by who the caller is.",
  },
});
