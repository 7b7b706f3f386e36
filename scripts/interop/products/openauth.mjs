// OpenAuth with its password and code providers, and an API that its own client guards.
import { randomUUID } from "node:crypto";
import { createClient } from "@openauthjs/openauth/client";
import { issuer } from "@openauthjs/openauth/issuer";
import { CodeProvider } from "@openauthjs/openauth/provider/code";
import { PasswordProvider, ScryptHasher } from "@openauthjs/openauth/provider/password";
import { MemoryStorage } from "@openauthjs/openauth/storage/memory";
import { CodeUI } from "@openauthjs/openauth/ui/code";
import { PasswordUI } from "@openauthjs/openauth/ui/password";
import { ready, reserve } from "../servers/loopback.mjs";

const [site, api] = await Promise.all([reserve(), reserve()]);
const [storage, password] = [MemoryStorage(), randomUUID()];
for (const name of ["one", "two"])
  await storage.set(["email", `${name}@example.test`, "password"], await ScryptHasher().hash(password));

const subjects = { user: { "~standard": { version: 1, vendor: "example", validate: (value) => ({ value }) } } };
const sendCode = async () => undefined;
const app = issuer({
  storage,
  subjects,
  providers: { code: CodeProvider(CodeUI({ sendCode })), password: PasswordProvider(PasswordUI({ sendCode })) },
  success: (context, { email }) => context.subject("user", { email }),
});
site.serve(app.fetch);

const client = createClient({ clientID: "app", issuer: site.origin });
const metadata = `${api.origin}/.well-known/oauth-protected-resource/notes`;
api.serve(async ({ url, headers }) => {
  if (url === metadata) return Response.json({ resource: `${api.origin}/notes`, authorization_servers: [site.origin] });
  if (new URL(url).pathname !== "/notes") return new Response(null, { status: 404 });
  const token = /^Bearer +(.*)/i.exec(headers.get("authorization") ?? "")?.[1];
  if (token && !(await client.verify(subjects, token)).err) return Response.json([]);
  const challenge = `Bearer resource_metadata="${metadata}"${token ? ', error="invalid_token"' : ""}`;
  return new Response(null, { status: 401, headers: { "www-authenticate": challenge } });
});
ready({ URL: `${api.origin}/notes`, PASSWORD: password });
