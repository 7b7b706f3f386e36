import { isSignedBy, type Jwt } from "../../../protocol/jwt.ts";
import { signerAmong, whyUnverifiable } from "../../../protocol/key-choice.ts";
import { keysOfJwks, unusableKeys } from "../../../protocol/keys.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type { Context } from "../context.ts";
import { MAX_KEYS } from "../http/limits.ts";
import { blocked, type Detail } from "../outcome.ts";
import { sharedBy } from "../shared-work.ts";
import type { KeySet, KeySource } from "../target/key-fields.ts";

async function fetchKeys({ http }: Context, url: string): Promise<KeySet> {
  const reply = await http.get(url, { accept: "application/jwk-set+json, application/json" });
  if (reply.status !== 200)
    blocked(`The keys at ${url} could not be read: it answered ${reply.summary}. Correct the URL.`);
  if (!Array.isArray(reply.json?.keys)) {
    const found = reply.json ? "" : `: it is ${reply.whyNotJson}`;
    blocked(`${url} holds no JWK Set${found}. Correct the URL, or give the keys in a file.`);
  }
  if (reply.json.keys.length > MAX_KEYS) blocked(`${url} holds more than the limit of ${MAX_KEYS} keys.`);
  // A secret that anybody can fetch proves nothing.
  return {
    keys: keysOfJwks(reply.json).filter(({ key }) => key.type === "public"),
    unusable: unusableKeys(reply.json),
  };
}

const sharedKeys = sharedBy(fetchKeys);

export function issuerKeySource({ target, issuer }: Context): KeySource | undefined {
  const url = issuer.metadata?.jwks_uri;
  return target.settings.endpoints?.jwks ?? (isHttpUrl(url) ? { url } : undefined);
}

/** Fetched once per run. Ask for `fresh` ones before blaming a signature: the keys may have rotated. */
export function keysOf(context: Context, source: KeySource, { fresh = false } = {}): Promise<KeySet> {
  if ("keys" in source) return Promise.resolve(source);
  return (fresh ? fetchKeys : sharedKeys)(context, source.url);
}

/** Whether a key of one of these made the signature. They are fetched anew before the answer is no. */
export async function isSignedByKeysOf(context: Context, jwt: Jwt, sources: KeySource[]): Promise<boolean> {
  return (await signerOf(context, jwt, sources)) !== undefined;
}

/** The same, where the signature is what is judged: it warns of a key that others would not find, and blocks where it cannot tell. */
export async function judgeSigner(context: Context, jwt: Jwt, sources: KeySource[], detail?: Detail): Promise<boolean> {
  const signer = await signerOf(context, jwt, sources);
  if (signer?.mismatch) context.warn(signer.mismatch, detail);
  const isSigned = jwt.signature.length > 0 && !/^none$/i.test(String(jwt.header.alg));
  const why =
    !signer &&
    isSigned &&
    whyUnverifiable(
      jwt.header,
      (await Promise.all(sources.map((one) => keysOf(context, one)))).flatMap(({ keys }) => keys),
    );
  return why ? blocked(`The signature was not checked: ${why}`) : signer !== undefined;
}

async function signerOf(context: Context, jwt: Jwt, sources: KeySource[]): ReturnType<typeof signerAmong> {
  for (const fresh of [false, true]) {
    for (const source of sources) {
      const { keys } = await keysOf(context, source, { fresh });
      const signer = await signerAmong(jwt.header, keys, (some) => isSignedBy(jwt, some));
      if (signer) return signer;
    }
  }
  return undefined;
}
