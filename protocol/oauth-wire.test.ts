// The names that OAuth and JOSE code keeps to itself, pinned by a spec's literal or by an independent library.
// No request is sent: each library is handed a function in place of fetch.
import { createHash, X509Certificate } from "node:crypto";
import { calculateJwkThumbprint, decodeProtectedHeader, EmbeddedJWK, jwtVerify, SignJWT, UnsecuredJWT } from "jose";
import * as oauth from "oauth4webapi";
import { expect, test } from "vitest";
import { mockCa } from "../mocks/net/mock-ca.ts";
import { basicAuthorization, clientBasicAuthorization, parseBearer, parseClientBasic } from "./basic-auth.ts";
import { dpopProof, verifiedProof } from "./dpop.ts";
import { decodeJwt, isMac, unsignedJwt } from "./jwt.ts";
import { generateSigningKey, keysOfJwks, parseSigningKey, publicJwk, secretKey, thumbprint } from "./keys.ts";
import { formatLinks, link, linkTargets, parseLinks } from "./link.ts";
import { certificateThumbprint, mutualTlsAlias } from "./mutual-tls.ts";
import { clientAssertion, DEVICE_GRANT, JWT_BEARER_ASSERTION, pkceChallenge } from "./oauth.ts";
import { issuerAt, resourceMetadataUrl } from "./resource-location.ts";
import { revocationClaims } from "./revocation.ts";
import { decodeToken } from "./status-list/token.ts";
import { parseSubjectIdentifier } from "./subject-identifier.ts";
import { algorithm } from "./testing/algorithms.ts";
import { detailsOf, isTxnToken, nearestRevision, TXN_TOKEN_TYP } from "./txn-token.ts";
import { metadataLocations } from "./well-known.ts";
import { bearerChallenge, parseChallenges } from "./www-authenticate.ts";

const issuer = "https://as.example.test/tenant";
const server = { issuer, token_endpoint: `${issuer}/token` };
const client = { client_id: "a client" };
const key = await generateSigningKey();
const keyPair = await oauth.generateKeyPair("ES256", { extractable: true });

/** The request that oauth4webapi would send. */
async function requestOf(call) {
  let request = {};
  await call({
    [oauth.customFetch]: async (url, { headers, body }) => {
      request = { url, headers: new Headers(headers), form: new URLSearchParams(body) };
      return new Response();
    },
  });
  return request;
}

const deviceRequest = (authentication) =>
  requestOf((options) => oauth.deviceCodeGrantRequest(server, client, authentication, "code", options));

test("the device grant and private_key_jwt: RFC 8628 section 3.4, RFC 7523 sections 2.2 and 3", async () => {
  const { form } = await deviceRequest(oauth.PrivateKeyJwt(keyPair.privateKey));
  expect([DEVICE_GRANT, JWT_BEARER_ASSERTION]).toEqual([form.get("grant_type"), form.get("client_assertion_type")]);
  const { payload } = await jwtVerify(await clientAssertion("c", issuer, key), publicJwk(key));
  const [iat, exp] = [expect.any(Number), expect.any(Number)];
  expect(payload).toEqual({ iss: "c", sub: "c", aud: issuer, jti: expect.any(String), iat, exp });
});

test("Basic and Bearer: RFC 7617 section 2, RFC 6749 section 2.3.1, RFC 6750 sections 2.1 and 3", async () => {
  const theirs = (await deviceRequest(oauth.ClientSecretBasic("a:b+c"))).headers.get("authorization");
  expect(clientBasicAuthorization("a client", "a:b+c")).toBe(theirs);
  expect(parseClientBasic(theirs)).toEqual({ id: "a client", secret: "a:b+c" });
  expect(basicAuthorization("a", "b")).toBe(`Basic ${btoa("a:b")}`);
  expect(parseBearer("Bearer a")).toBe("a");
  expect(bearerChallenge(parseChallenges("Basic, Bearer"))).toMatchObject({ scheme: "Bearer" });
});

test("S256: RFC 7636 section 4.2", async () => {
  const verifier = oauth.generateRandomCodeVerifier();
  expect(pkceChallenge(verifier)).toBe(await oauth.calculatePKCECodeChallenge(verifier));
});

test("where metadata is: RFC 8414 sections 3.1 and 5, OpenID Discovery section 4, RFC 9728 section 3.1", async () => {
  const urlOf = async (call, more) =>
    (await requestOf((options) => call(new URL(issuer), { ...options, ...more }))).url;
  const locations = [
    await urlOf(oauth.discoveryRequest, { algorithm: "oauth2" }),
    "https://as.example.test/.well-known/openid-configuration/tenant",
    await urlOf(oauth.discoveryRequest, { algorithm: "oidc" }),
  ];
  expect(metadataLocations(issuer)).toEqual(locations);
  expect(locations.map(issuerAt)).toEqual([issuer, issuer, issuer]);
  expect(resourceMetadataUrl(issuer)).toBe(await urlOf(oauth.resourceDiscoveryRequest));
});

test("a DPoP proof, read and written: RFC 9449 section 4.2", async () => {
  const subject = { method: "GET", url: "https://api.example.test/a?b", accessToken: "token" };
  const DPoP = oauth.DPoP(client, keyPair);
  const { headers } = await requestOf((options) =>
    oauth.protectedResourceRequest("token", "GET", new URL(subject.url), undefined, undefined, { ...options, DPoP }),
  );
  const theirs = headers.get("dpop");
  expect(await verifiedProof(theirs, subject)).toMatchObject({ jkt: await DPoP.calculateThumbprint() });

  const ours = await dpopProof(key, subject, "n");
  const { payload } = await jwtVerify(ours, EmbeddedJWK, { typ: decodeProtectedHeader(theirs).typ });
  expect(payload).toEqual({
    ...decodeJwt(theirs).claims,
    jti: expect.any(String),
    iat: expect.any(Number),
    nonce: "n",
  });
  expect(await verifiedProof(ours, subject)).toMatchObject({ nonce: "n" });
});

test("mutual TLS: RFC 8705 sections 3.1 and 5", async () => {
  const certificate = new X509Certificate((await (await mockCa()).issue("client.example.test")).cert);
  const fingerprint = Buffer.from(certificate.fingerprint256.replaceAll(":", ""), "hex");
  expect(certificateThumbprint(certificate)).toBe(fingerprint.toString("base64url"));
  const alias = "https://mtls.example.test/token";
  const metadata = { ...server, mtls_endpoint_aliases: { token_endpoint: alias } };
  expect(mutualTlsAlias(metadata, server.token_endpoint)).toBe(alias);
});

test.each(["ES256", "ES384", "ES512", "RS256", "EdDSA"])(
  "a key for %s, and its thumbprint: RFC 7518 section 3.1, RFC 8037 section 3.1, RFC 7638",
  async (alg) => {
    const { privateKey, publicKey } = algorithm(alg);
    const jwk = publicKey.export({ format: "jwk" });
    const kid = await calculateJwkThumbprint(jwk);
    const parsed = parseSigningKey(privateKey.export({ type: "pkcs8", format: "pem" }));
    expect([thumbprint(publicKey), publicJwk(parsed)]).toEqual([kid, { ...jwk, alg, kid, use: "sig" }]);
  },
);

test.each([
  [{ kty: "EC", crv: "P-256", x: "AA", y: "AA" }],
  [{ kty: "RSA", n: "AA", e: "AQAB", d: "AA", p: "AA", q: "AA", dp: "AA", dq: "AA", qi: "AA" }],
  [{ kty: "OKP", crv: "Ed25519", x: "AA" }],
  [{ kty: "oct", k: "AA" }],
])("the members of a JWK, case %#: RFC 7518 section 6, RFC 8037 section 2", (jwk) => {
  for (const member of Object.keys(jwk).filter((name) => name !== "d")) {
    expect(() => keysOfJwks({ ...jwk, [member]: undefined })).toThrow(`"${member}" is missing`);
  }
});

test("use, MACs and none: RFC 7517 section 4.2, RFC 7518 section 3.1", () => {
  expect(keysOfJwks({ keys: [publicJwk(key), { ...publicJwk(key), use: "enc" }] })).toHaveLength(1);
  expect(["HS256", "HS384", "HS512", "RS256", "none"].filter(isMac)).toEqual(["HS256", "HS384", "HS512"]);
  expect(secretKey("s").alg).toBe("HS256");
  expect(UnsecuredJWT.decode(unsignedJwt({ sub: "a" })).payload).toEqual({ sub: "a" });
});

test.each([
  [undefined, "sha256"],
  ["sha-256", "sha256"],
  ["sha-384", "sha384"],
  ["sha-512", "sha512"],
  ["sha3-256", "sha3-256"],
  ["sha3-384", "sha3-384"],
  ["sha3-512", "sha3-512"],
])("_sd_alg %s: RFC 9901 section 4.1.1, with IANA's names for hashes", async (_sd_alg, hash) => {
  const disclosure = Buffer.from('["salt","status","s"]').toString("base64url");
  const _sd = [createHash(hash).update(disclosure).digest("base64url")];
  const jwt = await new SignJWT({ _sd, _sd_alg }).setProtectedHeader({ alg: "ES256" }).sign(key.key);
  expect(decodeToken(`${jwt}~${disclosure}~`).claims.status).toBe("s");
});

test("rel and anchor: RFC 8288 sections 3.2 and 3.3", () => {
  expect(formatLinks([link(issuer, "a")])).toBe(`<${issuer}>; rel="a"`);
  const links = parseLinks(`<${issuer}>; rel="a", <${issuer}/b>; rel="a"; anchor="/elsewhere"`);
  expect(linkTargets(links, "a", issuer)).toEqual([issuer]);
});

test("the caller's JWT: Global Token Revocation 06, section 3.5", () => {
  const claims = revocationClaims("i", "s", `${issuer}/revoke?a#b`);
  const [aud, jti, iat] = [`${issuer}/revoke`, expect.any(String), expect.any(Number)];
  expect(claims).toEqual({ iss: "i", sub: "s", aud, jti, iat, exp: claims.iat + 5 * 60 });
});

test("aliases: RFC 9493 section 3.2.8", () => {
  const aliases = { format: "aliases", identifiers: [{ format: "opaque", id: "1" }] };
  expect(parseSubjectIdentifier(aliases)).toEqual(aliases);
});

test("the claims of a Txn-Token: section 5.2 of revisions 02 and 04, and 9.2 of 2026-07", () => {
  for (const name of ["purp", "azd", "tctx", "rctx", "req_wl"]) {
    expect(isTxnToken({ header: {}, claims: { txn: "t", [name]: {} } }), name).toBe(true);
  }
  expect(isTxnToken({ header: { typ: TXN_TOKEN_TYP }, claims: {} })).toBe(true);
  expect([{ azd: { a: 1 } }, { tctx: { a: 1 } }].map(detailsOf)).toEqual([{ a: 1 }, { a: 1 }]);
  expect([{ rctx: { req_wl: "w" } }, { purp: "p", req_wl: "w" }].map((claims) => nearestRevision(claims))).toEqual([
    "02",
    "2026-07",
  ]);
});
