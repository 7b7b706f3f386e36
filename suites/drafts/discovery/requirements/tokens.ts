import { ledger } from "../../../kit/index.ts";

/** Issuing a token for a resource, and taking it there alone. */
export const tokenRequirements = ledger("discovery", {
  tokenBoundToResource: {
    level: "MUST",
    role: "authorization server",
    text: "In every grant, the token is tied to the requested resource URI in a way that the resource can verify.",
    sections: { "01": "4" },
  },
  audienceInJwt: {
    level: "MUST",
    role: "authorization server",
    text: "A JWT access token has the resource URI in aud.",
    sections: { "01": "4" },
  },
  audienceInIntrospection: {
    level: "MUST",
    role: "authorization server",
    text: "An introspection response has the resource URI in aud.",
    sections: { "01": "4" },
  },
  indicatorsSupported: {
    level: "SHOULD",
    role: "authorization server",
    text: "The server can issue audience-restricted tokens, by the resource parameter of RFC 8707.",
    sections: { rfc9728: "7.4" },
  },
  audienceRestricted: {
    level: "SHOULD",
    role: "authorization server",
    text: "A token's audience is limited to the requested resource, named as requested or by a more general or abstract identifier.",
    sections: { rfc9728: "RFC 8707 2" },
  },
  refreshKeepsResource: {
    level: "SHOULD",
    role: "authorization server",
    text: "A refresh token stays bound to the resources of its grant, so a refresh that names none keeps them (stated without a keyword).",
    sections: { "01": "6.1", rfc9728: "RFC 8707 2.2" },
  },
  resourceAppliesToGrant: {
    level: "SHOULD",
    role: "authorization server",
    text: "In the code flow, the resource of the authorization request applies to the whole grant (stated without a keyword).",
    sections: { rfc9728: "RFC 8707 2.1" },
  },
  subsetOfGrant: {
    level: "SHOULD",
    role: "authorization server",
    text: "A code for several resources gives a token for just those that the token request names, and a refresh token for all (stated without a keyword).",
    sections: { rfc9728: "RFC 8707 2.2" },
  },
  scopeNarrowed: {
    level: "SHOULD",
    role: "authorization server",
    text: "A token's scope is cut down to what its resource can use and needs to know (a lower-case should).",
    sections: { rfc9728: "RFC 8707 2.2" },
    untestable: "Only the resource knows what it needs, and scopes_supported may leave scopes out.",
  },
  effectiveScopeStated: {
    level: "MUST",
    role: "authorization server",
    text: "Where a token for a resource has less scope than was asked for, the response says which (RFC 8707 section 2.2 recalls this).",
    sections: { rfc9728: "RFC 6749 5.1" },
  },
  malformedIndicatorRefused: {
    level: "SHOULD",
    role: "authorization server",
    text: "A resource value that is not an absolute URI, or that has a fragment, is refused (a lower-case should).",
    sections: { rfc9728: "RFC 8707 2.1" },
  },
  invalidTargetReported: {
    level: "SHOULD",
    role: "authorization server",
    text: "A resource value that is not acceptable is refused with invalid_target (a lower-case should).",
    sections: { rfc9728: "RFC 8707 2.1" },
  },
  refusalIsOauthError: {
    level: "MUST",
    role: "authorization server",
    text: "A token request that is refused gets an OAuth error response, not a server error.",
    sections: { "01": "RFC 6749 5.2", rfc9728: "RFC 6749 5.2" },
  },
  resourceUriVerified: {
    level: "MUST",
    role: "protected resource",
    text: "The resource accepts a token only if the resource URI in it, or behind it, is its own.",
    sections: { "01": "5" },
  },
  otherAudienceRefused: {
    level: "MUST",
    role: "protected resource",
    text: "The resource refuses a token whose aud does not name it. RFC 8707 section 3 rests on this.",
    sections: { rfc9728: "RFC 7519 4.1.3" },
  },
  tokenOnlyInHeader: {
    level: "MUST",
    role: "protected resource",
    text: "The access token is taken from the Authorization header alone.",
    sections: { "01": "5" },
  },
  bearerMethodsAccurate: {
    level: "SHOULD",
    role: "protected resource",
    text: "bearer_methods_supported lists the ways in which the resource takes a token (stated without a keyword).",
    sections: { rfc9728: "2" },
  },
});
