/** What a suite needs to act as an OAuth client, and to sign users in. */

export { withReason } from "../harness/http/reply.ts";
export { authenticated, authMethodOf } from "../harness/oauth/client-auth.ts";
export type { PublishedDocument } from "../harness/oauth/client-documents.ts";
export { type Authorization, type AuthorizationOptions, authorize } from "../harness/oauth/code-flow.ts";
export { approveDevice, deviceEndpoint } from "../harness/oauth/device-flow.ts";
export { parsePage } from "../harness/oauth/html-form.ts";
export { worthAsking } from "../harness/oauth/in-person.ts";
export { endpoint, metadataOf, optionalEndpoint, provesMetadata } from "../harness/oauth/issuer.ts";
export type { Issuer } from "../harness/oauth/issuer-metadata.ts";
export { isSignedByKeysOf, issuerKeySource, judgeSigner, keysOf } from "../harness/oauth/keys.ts";
export { answerAt, exchangeAt, whyStuck } from "../harness/oauth/last-page.ts";
export {
  callSignInHook,
  cannotSignIn,
  canSignIn,
  requireCode,
  type SignedIn,
  signIn,
  tokensOf,
} from "../harness/oauth/sign-in.ts";
export { SignInFailure } from "../harness/oauth/sign-in-failure.ts";
export { clientOf, introspect, requestToken, revokeToken } from "../harness/oauth/token-requests.ts";
export { type BrowserCookie, UserAgent } from "../harness/oauth/user-agent.ts";
export { walk } from "../harness/oauth/walk.ts";
