import { createHash } from "node:crypto";
import { setupServer } from "msw/node";
import { expect, onTestFinished, test } from "vitest";
import { decodeJwt } from "../protocol/jwt.ts";
import { mockReference } from "./msw.ts";

const [CALLBACK, API] = ["https://shop.example.test/callback", "https://api.example.test/orders"];
const VERIFIER = "v".repeat(43);

test.each([
  [{ id: "shop", secret: "shop-secret" }, "buyer@example.test"],
  [{ id: "app" }, "two@example.test"],
])("the client %j signs %s in, for a resource of its own", async (client, email) => {
  const reference = await mockReference({
    clients: [{ ...client, redirectUris: ["http://localhost:3000/cb", CALLBACK], scope: "openid orders" }],
    users: [{ email, password: "pw", id: "42" }],
    resources: [API],
  });
  const server = setupServer(...reference.handlers);
  server.listen();
  onTestFinished(() => server.close());
  const code_challenge = createHash("sha256").update(VERIFIER).digest("base64url");
  const own = { client_id: client.id, redirect_uri: CALLBACK };
  const query = new URLSearchParams({
    ...own,
    response_type: "code",
    scope: "orders",
    code_challenge,
    code_challenge_method: "S256",
  });
  const code = new URL(await reference.authorize(`${reference.issuer}/authorize?${query}`)).searchParams.get("code");
  const form = {
    ...own,
    grant_type: "authorization_code",
    code,
    code_verifier: VERIFIER,
    ...(client.secret && { client_secret: client.secret }),
  };
  const { access_token } = await (
    await fetch(`${reference.issuer}/token`, { method: "POST", body: new URLSearchParams(form) })
  ).json();
  expect(decodeJwt(access_token).claims).toMatchObject({ sub: "42", aud: API, client_id: client.id, scope: "orders" });
  const body = JSON.stringify({ sub_id: { format: "email", email } });
  expect(await (await fetch(reference.controls["idp-revoke"], { method: "POST", body })).json()).toMatchObject({
    status: 204,
  });
});

test.each([
  [{ clients: [{ secret: "s" }] }, 'clients[0] an "id"'],
  [{ clients: [{ id: "a", redirectUris: ["/cb"] }] }, "absolute URI"],
  [{ clients: [{ id: "a", key: "none" }] }, "no public key"],
  [{ users: [{ email: "a@example.test", id: "u1" }] }, "that of one@example.test"],
  [{ users: ["a@example.test"] }, "a list of objects"],
])("%j is refused", async (options, cause) => {
  await expect(mockReference(options)).rejects.toThrow(cause);
});
