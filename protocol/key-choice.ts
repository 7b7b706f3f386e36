import { algorithmNamed } from "./cose-algorithms.ts";
import { asList, isText, type JsonObject } from "./json.ts";
import type { VerificationKey } from "./keys.ts";

/** These name one algorithm more or less fully (RFC 9864). */
function familyName(alg: unknown): unknown {
  return isText(alg) ? alg.replace(/^ESP/, "ES").replace(/^Ed\d+$/, "EdDSA") : alg;
}

function whyNotChosen({ alg, kid }: JsonObject, key: VerificationKey): string | undefined {
  if (kid !== undefined && key.kid !== undefined && key.kid !== kid) {
    return `kid is ${JSON.stringify(kid)}, which is not the name of the key that signed`;
  }
  const isOtherAlg = key.alg !== undefined && familyName(key.alg) !== familyName(alg);
  return isOtherAlg ? `alg is ${alg}, and the key that signed is published for ${key.alg}` : undefined;
}

/**
 * Whether one of the keys made a signature. With `mismatch`, a library that picks its key by the header, as most do,
 * would not find that one.
 */
export async function signerAmong(
  header: JsonObject,
  keys: readonly VerificationKey[],
  isSignedByOneOf: (keys: readonly VerificationKey[]) => Promise<boolean>,
): Promise<{ mismatch?: string } | undefined> {
  if (await isSignedByOneOf(keys.filter((key) => !whyNotChosen(header, key)))) return {};
  for (const key of keys) {
    const mismatch = whyNotChosen(header, key);
    if (mismatch && (await isSignedByOneOf([key])))
      return { mismatch: `${mismatch}. Stock libraries refuse such a token.` };
  }
  return undefined;
}

/** A sentence on why a signature cannot be verified here, right or wrong. `inCose` is for a COSE header, under JWT names. */
export function whyUnverifiable(
  { alg, crit }: JsonObject,
  keys: readonly VerificationKey[],
  inCose = false,
): string | undefined {
  // In COSE, crit may name parameters that are known.
  const unknown = asList(crit).filter((name) => !(inCose && [1, 2, 3, 4, 16, 33].includes(name as number)));
  if (unknown[0] !== undefined || (crit !== undefined && !inCose))
    return `crit names the extensions ${JSON.stringify(unknown.map(String))}. Drop them.`;
  if (!algorithmNamed(alg) || (!inCose && /^(ESP|HMAC)/.test(String(alg)))) {
    return `alg ${isText(alg) ? JSON.stringify(alg) : String(alg)} is not implemented here${algorithmNamed(alg) ? " for a JWT" : ""}. Use ECDSA, EdDSA, RSA or HMAC.`;
  }
  const isPss = keys.some(({ key }) => key.asymmetricKeyType === "rsa-pss");
  return isPss && !inCose && /^PS/.test(String(alg))
    ? "its key is of the type RSASSA-PSS, which is not implemented here for a JWT. Use a plain RSA key."
    : undefined;
}
