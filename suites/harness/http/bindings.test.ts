import { expect, test } from "vitest";
import { loopbackIdentity, mockCa } from "../../../mocks/net/mock-ca.ts";
import { verifiedProof } from "../../../protocol/dpop.ts";
import { decodeJwt, unsignedJwt } from "../../../protocol/jwt.ts";
import { signIn } from "../oauth/sign-in.ts";
import { requestToken } from "../oauth/token-requests.ts";
import { isRefusal } from "../outcome.ts";
import { resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer, sendJson, sendRedirect } from "../testing/servers.ts";

const TOKEN = unsignedJwt({ sub: "u1", cnf: { jkt: "the-key" } });
const OFFERS_DPOP = { dpop_signing_alg_values_supported: ["PS256"] };
const granted = (response, { headers }) =>
  sendJson(response, { access_token: TOKEN, token_type: headers.dpop ? "DPoP" : "Bearer" });
const challenge = (response, field, more = {}) => response.writeHead(401, { "www-authenticate": field, ...more }).end();

async function serverWith(routes, metadata = {}, client = {}, tls = undefined) {
  let codes = 0;
  const server = await rawServer((response, request) => {
    const { origin } = server;
    const endpoints = { token_endpoint: `${origin}/token`, authorization_endpoint: `${origin}/auth` };
    const path = request.url.replace(/\?.*/, "");
    if (path.includes("well-known")) return sendJson(response, { issuer: origin, ...endpoints, ...metadata });
    if (path === "/auth") return sendRedirect(response, `http://127.0.0.1/cb?code=code-${++codes}`);
    return { "/token": granted, "/api": () => sendJson(response, {}), ...routes }[path](response, request);
  }, tls);
  const config = {
    issuer: server.origin,
    http: { ca: tls?.ca },
    client: { id: "app", secret: "the-secret", redirectUri: "http://127.0.0.1/cb", ...client },
    users: [{ id: "u1" }],
  };
  return { ...server, config, at: (path) => server.seen.filter(({ url }) => url.startsWith(path)) };
}

const call = ({ http, issuer }, token, more = {}) =>
  http.send({ url: `${issuer.metadata.issuer}/api?q=1`, headers: { authorization: `Bearer ${token}` }, ...more });

async function getAndUse(context) {
  const { json } = await requestToken(context, { grant_type: "client_credentials" });
  return String(json.access_token ? (await call(context, json.access_token)).status : json.error);
}

const demandingBy = (error) => ({
  "/token": (response, request) => (request.headers.dpop ? granted(response, request) : sendJson(response, error, 400)),
});

test.each([
  ["an error that names it", demandingBy({ error: "invalid_dpop_proof" }), {}, {}],
  ["a description", demandingBy({ error: "invalid_request", error_description: "DPoP proof is missing" }), {}, {}],
  ["a bare error, where it is offered", demandingBy({ error: "invalid_grant" }), OFFERS_DPOP, {}],
  ["the setting", {}, {}, { dpop: true }],
])("DPoP is chosen by %s", async (_, routes, metadata, client) => {
  const server = await serverWith(routes, metadata, client);
  expect((await resultOfCheck(server.config, getAndUse)).message).toBe("200");
  const { headers } = server.at("/api")[0];
  expect(headers.authorization).toBe(`DPoP ${TOKEN}`);
  const subject = { method: "GET", url: `${server.origin}/api`, accessToken: TOKEN };
  expect(await verifiedProof(headers.dpop, subject)).toBeDefined();
  expect(await verifiedProof(headers.dpop, { ...subject, accessToken: "another" })).toBeUndefined();
  expect(decodeJwt(headers.dpop).header.alg).toBe(metadata === OFFERS_DPOP ? "PS256" : "ES256");
});

test.each([
  ["only offered", {}, {}, "200"],
  ["ruled out by the setting", demandingBy({ error: "invalid_dpop_proof" }), { dpop: false }, "invalid_dpop_proof"],
])("DPoP is not used where it is %s", async (_, routes, client, message) => {
  const server = await serverWith(routes, OFFERS_DPOP, client);
  expect((await resultOfCheck(server.config, getAndUse)).message).toBe(message);
  expect(server.seen.filter(({ headers }) => headers.dpop)).toEqual([]);
});

test("a resource that takes only DPoP gets it, for a made-up token too", async () => {
  const server = await serverWith({
    "/api": (response, { headers }) =>
      headers.dpop ? sendJson(response, {}) : challenge(response, 'DPoP algs="ES256"'),
  });
  const result = await resultOfCheck(server.config, async (context) => {
    await context.http.send({ url: `${server.origin}/api` });
    return `${await getAndUse(context)} ${(await call(context, "made-up")).status}`;
  });
  expect(result.message).toBe("200 200");
});

test("a forgery of a bound token goes with a proof, and a raw header as it is", async () => {
  const server = await serverWith({}, {}, { dpop: true });
  await resultOfCheck(server.config, async (context) => {
    await getAndUse(context);
    await call(context, unsignedJwt({ sub: "u2", cnf: { jkt: "the-key" } }));
    await call(context, TOKEN, { raw: true });
    return String((await call(context, "unrelated")).status);
  });
  const schemes = server.at("/api").map(({ headers }) => headers.authorization.split(" ")[0]);
  expect(schemes).toEqual(["DPoP", "DPoP", "Bearer", "Bearer"]);
});

test("a server that uses the code up before it misses the proof is asked for another", async () => {
  const used = new Set();
  const token = (response, request) => {
    const code = new URLSearchParams(request.body).get("code");
    const isGood = !used.has(code) && request.headers.dpop;
    used.add(code);
    return isGood ? granted(response, request) : sendJson(response, { error: "invalid_grant" }, 400);
  };
  const server = await serverWith({ "/token": token }, OFFERS_DPOP);
  const result = await resultOfCheck(server.config, async (context) => {
    const [user] = await context.lease(1);
    return [await signIn(context, user), await signIn(context, user)]
      .map(({ accessToken }) => accessToken === TOKEN)
      .join();
  });
  expect([result.message, used.size]).toEqual(["true,true", 3]);
});

let nonces = 0;
test.each([
  ["a proof", (response) => challenge(response, 'DPoP error="invalid_dpop_proof"'), { dpop: true }, 1],
  [
    "every nonce",
    (response) => challenge(response, 'DPoP error="use_dpop_nonce"', { "dpop-nonce": `n${++nonces}` }),
    { dpop: true },
    4,
  ],
  ["a token for being unbound", (response) => challenge(response, 'DPoP error="invalid_token"'), {}, 1],
])("a resource that refuses %s blocks the check, and has not refused the token", async (_, api, client, sendings) => {
  const server = await serverWith({ "/api": api }, {}, client);
  const result = await resultOfCheck(server.config, (context) =>
    getAndUse(context).catch((error) => (isRefusal(error) ? "refused" : Promise.reject(error))),
  );
  expect(result).toMatchObject({ status: "blocked", message: expect.stringContaining("DPoP") });
  expect(server.at("/api")).toHaveLength(sendings);
});

test("a certificate-bound token is asked for at the alias, and presented with the same certificate", async () => {
  const tls = {
    ...(await loopbackIdentity()),
    ca: (await mockCa()).cert,
    requestCert: true,
    rejectUnauthorized: false,
  };
  const presented = [];
  const noting = (answer) => (response, request) => {
    presented.push(response.socket.getPeerCertificate().fingerprint256);
    answer(response, request);
  };
  const metadata = { tls_client_certificate_bound_access_tokens: true };
  const routes = {
    "/token": (response) => sendJson(response, { error: "invalid_grant" }, 400),
    "/mtls": noting(granted),
    "/api": noting((response) => sendJson(response, {})),
  };
  const server = await serverWith(routes, metadata, {}, tls);
  metadata.mtls_endpoint_aliases = { token_endpoint: `${server.origin}/mtls` };
  expect((await resultOfCheck(server.config, getAndUse)).message).toBe("200");
  expect(presented).toEqual([expect.stringMatching(/^[\dA-F:]{95}$/), presented[0]]);
});

test("a proof has an algorithm that the resource takes too, and follows a nonce that changes", async () => {
  let nonce = 0;
  const api = async (response, { headers }) => {
    if (!headers.dpop) return challenge(response, 'DPoP algs="EdDSA"');
    const proof = await verifiedProof(headers.dpop, { method: "GET", url: `${server.origin}/api`, accessToken: TOKEN });
    if (proof?.nonce === "3" && decodeJwt(headers.dpop).header.alg === "EdDSA") return sendJson(response, {});
    challenge(response, 'DPoP error="use_dpop_nonce"', { "dpop-nonce": String(++nonce) });
  };
  const server = await serverWith({ "/api": api }, { dpop_signing_alg_values_supported: ["ES256", "EdDSA"] });
  const { message } = await resultOfCheck(
    server.config,
    async (context) => (await call(context, "made-up")) && getAndUse(context),
  );
  expect(message).toBe("200");
});

test.each([
  ["takes any token gets no certificate", false, ["200", "200"]],
  ["refuses an unbound token then gets a bound one", true, [expect.stringContaining("certificateBound"), "200"]],
])("a resource that supports certificate-bound tokens and %s", async (_, isDemanded, answers) => {
  const tls = {
    ...(await loopbackIdentity()),
    ca: (await mockCa()).cert,
    requestCert: true,
    rejectUnauthorized: false,
  };
  const api = (response) =>
    sendJson(response, {}, Boolean(response.socket.getPeerCertificate().raw) === isDemanded ? 200 : 401);
  const metadata = { tls_client_certificate_bound_access_tokens: true };
  const server = await serverWith({ "/api": api }, metadata, {}, tls);
  metadata.resource = `${server.origin}/api`;
  const seen = [];
  await resultOfCheck(server.config, async (context) => {
    await context.http.get(`${server.origin}/.well-known/oauth-protected-resource/api`);
    for (const _ of answers) seen.push(await getAndUse(context).catch(({ message }) => message));
    return "done";
  });
  expect(seen).toEqual(answers);
});
