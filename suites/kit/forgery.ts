import { createPrivateKey, X509Certificate } from "node:crypto";
import { mockKey } from "../../mocks/net/mock-keys.ts";
import { isText } from "../../protocol/json.ts";
import { decodeIfJwt, decodeJwt, isMac, signJwt, unsignedJwt } from "../../protocol/jwt.ts";
import { publicJwk, type SigningKey, secretKey } from "../../protocol/keys.ts";
import { toBase64url } from "../../protocol/text.ts";

/** A key that nobody trusts. It takes the genuine key's name and, where it can, its algorithm. */
export async function strangerKey({ alg, kid }: { alg?: unknown; kid?: unknown }): Promise<SigningKey> {
  const name = isText(kid) ? kid : "stranger";
  if (isMac(alg)) return { ...secretKey("a secret that no service knows".repeat(3), name), alg: String(alg) };
  if (/^[RP]S(256|384|512)$/.test(String(alg))) {
    return { ...(await mockKey("stranger", "RS256")), alg: String(alg), kid: name };
  }
  return { ...(await mockKey("stranger")), kid: name };
}

/** The same text with one character changed, near the end but not where base64 has spare bits. */
export function damaged(token: string): string {
  const at = Math.max(0, token.length - 6);
  return token.slice(0, at) + (token[at] === "1" ? "2" : "1") + token.slice(at + 1);
}

/** Makes of a genuine token one that says the same, but that its issuer never made. */
export type Forgery = [how: string, forge: (genuine: string) => Promise<string>];

async function signedByStranger(genuine: string, kid?: string): Promise<string> {
  const { header, claims } = decodeJwt(genuine);
  return signJwt(claims, await strangerKey(header), { typ: header.typ, kid: kid ?? header.kid });
}

async function signedByOwnKey(genuine: string): Promise<string> {
  const { header, claims } = decodeJwt(genuine);
  const key = await strangerKey({});
  return signJwt(claims, key, { typ: header.typ, kid: header.kid, jwk: publicJwk(key) });
}

async function signedByOwnCertificate(genuine: string): Promise<string> {
  // Not loaded with the kit, which `inspect` uses too.
  const { mockCa } = await import("../../mocks/net/mock-ca.ts");
  const { cert, key } = await (await mockCa("stranger")).issue("stranger.example.test");
  const { header, claims } = decodeJwt(genuine);
  const x5c = [new X509Certificate(cert).raw.toString("base64")];
  return signJwt(
    claims,
    { alg: "ES256", kid: "stranger", key: createPrivateKey(key) },
    { typ: header.typ, kid: header.kid, x5c },
  );
}

async function changed(genuine: string): Promise<string> {
  const [header, , signature] = genuine.split(".");
  return `${header}.${toBase64url(JSON.stringify({ ...decodeJwt(genuine).claims, added: "after signing" }))}.${signature}`;
}

export const BY_STRANGER: Forgery = ["signed by a stranger", (genuine) => signedByStranger(genuine)];
export const BAD_SIGNATURES: Forgery[] = [
  BY_STRANGER,
  ["signed under an unknown kid", (genuine) => signedByStranger(genuine, "unknown")],
  ["signed by a key in its own header", signedByOwnKey],
  ["signed under a certificate in its own header", signedByOwnCertificate],
  ["changed after signing", changed],
];

export const UNSIGNED: Forgery = [
  "with alg none",
  async (genuine) => {
    const { header, claims } = decodeJwt(genuine);
    return unsignedJwt(claims, header);
  },
];

export const JWT_FORGERIES = [...BAD_SIGNATURES, UNSIGNED];

/** Those of `ofJwt`, or what can be done to an opaque token. */
export function forgeriesFor(token: string, ofJwt: Forgery[]): Forgery[] {
  return decodeIfJwt(token) ? ofJwt : [["with one character changed", async (genuine) => damaged(genuine)]];
}
