// One Worker in both roles. It approves every request, as one user.
import { OAuthProvider } from "./node_modules/@cloudflare/workers-oauth-provider/dist/oauth-provider.js";

/** @type {(request: Request, env: { OAUTH_PROVIDER: import("@cloudflare/workers-oauth-provider").OAuthHelpers }) => Promise<Response>} */
async function authorize(request, { OAUTH_PROVIDER: helpers }) {
  if (new URL(request.url).pathname !== "/authorize") return new Response(null, { status: 404 });
  try {
    const asked = await helpers.parseAuthRequest(request);
    const grant = { request: asked, userId: "one", scope: asked.scope, metadata: {}, props: {} };
    return Response.redirect((await helpers.completeAuthorization(grant)).redirectTo);
  } catch (error) {
    return error.redirectTo ? Response.redirect(error.redirectTo) : new Response(error.message, { status: 400 });
  }
}

export default {
  /** @type {(request: Request, env: { ORIGIN: string }, context: unknown) => Promise<Response>} */
  fetch: (request, env, context) =>
    new OAuthProvider({
      apiRoute: "/mcp",
      apiHandler: { fetch: () => Response.json({}) },
      defaultHandler: { fetch: authorize },
      authorizeEndpoint: "/authorize",
      tokenEndpoint: "/token",
      clientRegistrationEndpoint: "/register",
      scopesSupported: ["mcp:read", "offline_access"],
      requiredScopes: ["mcp:read"],
      resourceMetadata: { resource: `${env.ORIGIN}/mcp`, authorization_servers: [env.ORIGIN] },
    }).fetch(request, env, context),
};
