// better-auth with its OAuth provider, and two resources that are guarded by its own resource client.
import { randomUUID } from "node:crypto";
import { fileURLToPath } from "node:url";
import { oauthProvider, oauthProviderAuthServerMetadata } from "@better-auth/oauth-provider";
import { oauthProviderResourceClient } from "@better-auth/oauth-provider/resource-client";
import { betterAuth } from "better-auth";
import { memoryAdapter } from "better-auth/adapters/memory";
import { getAuthTables } from "better-auth/db";
import { jwt } from "better-auth/plugins";
import { build } from "esbuild";
import { ready, reserve } from "./loopback.mjs";

const WELL_KNOWN = "/.well-known/oauth-protected-resource";
const PAGE = '<!doctype html><title>Example</title><body><script type="module" src="/pages.js"></script>';
const DESCRIBED = { resource_name: "Example", scopes_supported: ["read"], bearer_methods_supported: ["header"] };
const [password, initialAccessToken] = [randomUUID(), randomUUID()];
const { origin, serve } = await reserve();
const resources = [`${origin}/notes`, `${origin}/calendar`];

const options = {
  baseURL: origin,
  secret: randomUUID() + randomUUID(),
  emailAndPassword: { enabled: true },
  telemetry: { enabled: false },
  rateLimit: { enabled: false },
  plugins: [
    jwt(),
    oauthProvider({
      loginPage: "/sign-in",
      consentPage: "/consent",
      scopes: ["openid", "offline_access", "read"],
      resources,
      clientRegistrationDefaultResources: resources,
      allowDynamicClientRegistration: true,
      validateInitialAccessToken: (asked) => asked.initialAccessToken === initialAccessToken && {},
    }),
  ],
};
const tables = Object.values(getAuthTables(options)).map(({ modelName }) => [modelName, []]);
const auth = betterAuth({ ...options, database: memoryAdapter(Object.fromEntries(tables)) });
for (const name of ["one", "two"]) {
  await auth.api.signUpEmail({ body: { name, email: `${name}@example.test`, password } });
}

const entryPoints = [fileURLToPath(new URL("better-auth-pages.mjs", import.meta.url))];
const script = (await build({ entryPoints, bundle: true, minify: true, format: "esm", write: false })).outputFiles[0];
const guard = oauthProviderResourceClient(auth).getActions();

/** @type {(request: Request, audience: string) => Promise<Response>} */
async function protect(request, audience) {
  try {
    return Response.json({ sub: (await guard.verifyAccessTokenRequest(request, { verifyOptions: { audience } })).sub });
  } catch (error) {
    return Response.json(error.body ?? {}, { status: error.statusCode ?? 500, headers: error.headers });
  }
}

serve(async (request) => {
  const { pathname } = new URL(request.url);
  const resource = resources.find((one) => one === origin + pathname.replace(WELL_KNOWN, ""));
  if (resource && !pathname.startsWith(WELL_KNOWN)) return protect(request, resource);
  if (resource) return Response.json(await guard.getProtectedResourceMetadata({ resource, ...DESCRIBED }));
  if (pathname === "/.well-known/oauth-authorization-server/api/auth")
    return oauthProviderAuthServerMetadata(auth)(request);
  if (pathname === "/pages.js") return new Response(script.text, { headers: { "content-type": "text/javascript" } });
  if (["/sign-in", "/consent"].includes(pathname))
    return new Response(PAGE, { headers: { "content-type": "text/html" } });
  return auth.handler(request);
});
ready({ ORIGIN: origin, PASSWORD: password, INITIAL_ACCESS_TOKEN: initialAccessToken });
