import { entries } from "../../../kit/index.ts";

/** What binds an MCP client, beyond RFC 9728 and RFC 8707. */
export const clientRequirements = entries("MCP client", {
  "mcp:client-discovers": {
    level: "MUST",
    text: "The client reads the challenge of a 401, and finds the authorization server in the resource's metadata.",
    where: { section: "MCP Overview", since: "rfc9728" },
  },
  "mcp:client-follows-challenge": {
    level: "MUST",
    text: "The metadata that a challenge names is used.",
    where: { section: "MCP Protected Resource Metadata Discovery Requirements", since: "rfc9728" },
  },
  "mcp:client-falls-back": {
    level: "MUST",
    text: "Where the challenge names none, the well-known URL for the path is tried, and then the one at the root.",
    where: { section: "MCP Protected Resource Metadata Discovery Requirements", since: "rfc9728" },
  },
  "mcp:client-server-locations": {
    level: "MUST",
    text: "A server's metadata is looked for by RFC 8414 and then by OpenID Connect, in the given order.",
    where: { section: "MCP Authorization Server Metadata Discovery", since: "rfc9728" },
  },
  "mcp:client-compares-issuer": {
    level: "MUST",
    text: "A server's metadata is not used unless its issuer is identical to the one that was asked.",
    where: { section: "MCP Authorization Server Metadata Discovery", since: "rfc9728" },
  },
  "mcp:client-uses-pkce": {
    level: "MUST",
    text: "The code flow has PKCE with S256.",
    where: { section: "MCP Authorization Code Protection", since: "rfc9728" },
  },
  "mcp:client-verifies-pkce-support": {
    level: "MUST",
    text: "The client stops where the metadata has no code_challenge_methods_supported.",
    where: { section: "MCP Authorization Code Protection", since: "rfc9728" },
  },
  "mcp:client-sends-resource": {
    level: "MUST",
    text: "resource is in the authorization request and in the token request, with the server's canonical URI, whether or not it is supported.",
    where: { section: "MCP Resource Parameter Implementation", since: "rfc9728" },
  },
  "mcp:client-validates-iss": {
    level: "MUST",
    text: "The issuer is recorded with each request. An iss is compared with it as a plain string, and demanded where it is advertised, before the code is sent anywhere.",
    where: { section: "MCP Authorization Response Validation", since: "rfc9728" },
  },
  "mcp:client-hides-foreign-error": {
    level: "MUST",
    text: "An error from another issuer is neither acted on nor shown.",
    where: { section: "MCP Authorization Response Validation", since: "rfc9728" },
    untestable: "The client stops either way, and what it shows its user is not on the wire.",
  },
  "mcp:client-checks-state": {
    level: "SHOULD",
    text: "state is sent, and a response without the same is discarded.",
    where: { section: "MCP Open Redirection", since: "rfc9728" },
  },
  "mcp:client-secure-redirect-uri": {
    level: "MUST",
    text: "The redirect URI is a registered one, on localhost or with HTTPS.",
    where: { section: "MCP Communication Security", since: "rfc9728" },
  },
  "mcp:client-token-in-header": {
    level: "MUST",
    text: "The token is in the Authorization header, and never in the query.",
    where: { section: "MCP Token Requirements", since: "rfc9728" },
  },
  "mcp:client-token-every-request": {
    level: "MUST",
    text: "Every request to the server has the token.",
    where: { section: "MCP Token Requirements", since: "rfc9728" },
  },
  "mcp:client-own-tokens-only": {
    level: "MUST",
    text: "A server is sent only tokens from its own authorization server.",
    where: { section: "MCP Token Handling", since: "rfc9728" },
    untestable: "Each case starts the program anew, so it has no other token to send.",
  },
  "mcp:client-selects-scope": {
    level: "SHOULD",
    text: "The client asks for the challenge's scope, else for scopes_supported, else for none.",
    where: { section: "MCP Scope Selection Strategy", since: "rfc9728" },
  },
  "mcp:client-trusts-challenge-scope": {
    level: "MUST",
    text: "The challenge's scope is taken as what is needed, whatever scopes_supported has.",
    where: { section: "MCP Scope Selection Strategy", since: "rfc9728" },
  },
  "mcp:client-steps-up": {
    level: "SHOULD",
    text: "After insufficient_scope, the client asks for its earlier scopes and the new ones together, and repeats its request.",
    where: { section: "MCP Step-Up Authorization Flow", since: "rfc9728" },
  },
  "mcp:client-limits-step-up": {
    level: "SHOULD",
    text: "It counts its tries for each resource and operation, and gives up after a few.",
    where: { section: "MCP Step-Up Authorization Flow", since: "rfc9728" },
  },
  "mcp:client-needs-no-refresh-token": {
    level: "MUST",
    text: "The client does not count on a refresh token.",
    where: { section: "MCP Refresh Tokens", since: "rfc9728" },
  },
  "mcp:client-wants-refresh-tokens": {
    level: "SHOULD",
    text: "A client that wants refresh tokens lists that grant in its metadata, and must keep them confidential.",
    where: { section: "MCP Refresh Tokens", since: "rfc9728" },
    untestable: "The wire does not show what a client wants, or how it stores tokens.",
  },
  "mcp:client-gets-id": {
    level: "MUST",
    text: "The client gets its id beforehand: a given one, the URL of a document, or one by registration.",
    where: { section: "MCP Client Registration", since: "rfc9728" },
  },
  "mcp:client-prefers-given-id": {
    level: "SHOULD",
    text: "Credentials that were registered beforehand can be given, and are used first.",
    where: { section: "MCP Pre-registration", since: "rfc9728" },
  },
  "mcp:client-prefers-document": {
    level: "SHOULD",
    text: "Where the server advertises them, a Client ID Metadata Document is used before registration.",
    where: { section: "MCP Client ID Metadata Documents", since: "rfc9728" },
  },
  "mcp:client-document-url": {
    level: "MUST",
    text: "A document's URL has the scheme https and a path.",
    where: { section: "MCP Implementation Requirements", since: "rfc9728" },
  },
  "mcp:client-document-members": {
    level: "MUST",
    text: "The document is hosted there, with client_name, redirect_uris and its own URL as client_id.",
    where: { section: "MCP Implementation Requirements", since: "rfc9728" },
    untestable: "It lies on the client's own host, which a test of a program does not call.",
  },
  "mcp:client-application-type": {
    level: "MUST",
    text: "A registration has a fitting application_type: native for a redirect URI on localhost, and web for a remote application.",
    where: { section: "MCP Application Type and Redirect URI Constraints", since: "rfc9728" },
  },
  "mcp:client-handles-refusal": {
    level: "MUST",
    text: "The client copes with a refused registration, and should say why.",
    where: { section: "MCP Application Type and Redirect URI Constraints", since: "rfc9728" },
  },
  "mcp:client-credentials-by-issuer": {
    level: "MUST",
    text: "A client's id and secret are kept by issuer. Where the server changes, it registers again, and does not use the old ones.",
    where: { section: "MCP Authorization Server Binding", since: "rfc9728" },
  },
  "mcp:client-reports-other-issuer": {
    level: "SHOULD",
    text: "Where given credentials are for another server, they are not tried there. It should report an error, unless it can get others.",
    where: { section: "MCP Authorization Server Binding", since: "rfc9728" },
  },
});
