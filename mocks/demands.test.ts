import { expect, onTestFinished, test } from "vitest";
import { clientBasicAuthorization } from "../protocol/basic-auth.ts";
import { dpopProof } from "../protocol/dpop.ts";
import { generateSigningKey } from "../protocol/keys.ts";
import { demanding } from "./demands.ts";
import { mockCa } from "./net/mock-ca.ts";
import { startReference } from "./start.ts";

async function started(...demands) {
  const { deployment, target, close } = await startReference({ changes: demanding(demands) });
  onTestFinished(close);
  const { networkFetch: fetch, server, resources } = deployment;
  const authorization = clientBasicAuthorization(target.client.id, target.client.secret);
  const post = (path, form, headers = {}, identity = undefined) =>
    fetch(server.url(path), {
      method: "POST",
      headers: { authorization, "content-type": "application/x-www-form-urlencoded", ...headers },
      body: new URLSearchParams(form).toString(),
      identity,
    });
  return { fetch, post, server, resources };
}

const GRANT = { grant_type: "client_credentials" };

test("a DPoP-bound token works only with a fresh proof of its own key, a JWT or not", async () => {
  const { fetch, post, server, resources } = await started("dpop");
  const [key, thief] = [await generateSigningKey(), await generateSigningKey()];
  expect((await (await post("token", GRANT)).json()).error).toBe("invalid_dpop_proof");
  for (const url of resources) {
    const dpop = await dpopProof(key, { method: "POST", url: server.url("token") });
    const { access_token: accessToken, token_type } = await (
      await post("token", { ...GRANT, resource: url }, { dpop })
    ).json();
    const call = async (scheme, proof) =>
      (await fetch(url, { headers: { authorization: `${scheme} ${accessToken}`, dpop: proof } })).status;
    const proofBy = (signer, more = {}) => dpopProof(signer, { method: "GET", url, accessToken, ...more });
    const proof = await proofBy(key);
    expect([token_type, await call("DPoP", proof)]).toEqual(["DPoP", 200]);
    const wrong = [proofBy(thief), proofBy(key, { method: "POST" }), proofBy(key, { accessToken: "another" })];
    for (const one of [proof, "", ...(await Promise.all(wrong))]) expect(await call("DPoP", one)).toBe(401);
    expect(await call("Bearer", await proofBy(key))).toBe(401);
  }
});

test("a certificate-bound token works only with its certificate", async () => {
  const { fetch, post, resources } = await started("mtls");
  const ca = await mockCa("stranger");
  const [own, other] = [await ca.issue("a.example.test"), await ca.issue("b.example.test")];
  expect((await post("token", GRANT)).status).toBe(400);
  const headers = { authorization: `Bearer ${(await (await post("token", GRANT, {}, own)).json()).access_token}` };
  const statuses = [own, other, undefined].map(
    async (identity) => (await fetch(resources[0], { headers, identity })).status,
  );
  expect(await Promise.all(statuses)).toEqual([200, 401, 401]);
});

test("with PAR demanded, a request works only where it was pushed, and once", async () => {
  const { fetch, post, server } = await started("par");
  const request = {
    client_id: "app",
    response_type: "code",
    redirect_uri: "http://127.0.0.1/cb",
    code_challenge: "c",
    code_challenge_method: "S256",
  };
  const open = async (query) => (await fetch(`${server.url("authorize")}?${new URLSearchParams(query)}`)).status;
  const { request_uri } = await (await post("par", request)).json();
  const pushed = { client_id: "app", request_uri };
  expect([await open(request), await open(pushed), await open(pushed)]).toEqual([400, 200, 400]);
  expect((await (await post("par", { ...request, scope: "admin" })).json()).error).toBe("invalid_scope");
});
