import { MIN_RSA_BITS } from "../../../../protocol/cose-algorithms.ts";
import { FormatError } from "../../../../protocol/errors.ts";
import { signerAmong, whyUnverifiable } from "../../../../protocol/key-choice.ts";
import type { VerificationKey } from "../../../../protocol/keys.ts";
import { flawOfKey } from "../../../../protocol/keys.ts";
import { signatureDefect } from "../../../../protocol/signature-defect.ts";
import {
  algorithmOf,
  headerParameter,
  isTokenSignedBy,
  misencodedSignature,
  type Token,
} from "../../../../protocol/status-list/token.ts";
import { chainedKey } from "../../../../protocol/x5c.ts";
import { blocked, blockedBy, broken, needsExtra } from "../../../kit/index.ts";
import { describe, type Evidence, type Judge, type ListRule, type Trust } from "./evidence.ts";
import { isUnsecured } from "./header.ts";

/** The key that the token's `x5c` leads to, or why it leads to none. */
function certifiedKey({ token, trust, now }: Evidence): { key?: VerificationKey; problem?: string } {
  const x5c = headerParameter(token, "x5c");
  if (x5c === undefined || trust.anchors.length === 0) return {};
  try {
    return { key: chainedKey(x5c, trust.anchors, now) };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { problem: `The certificate chain is not trusted: ${error.message}.` };
  }
}

/** Whether a signature that none of the keys made is thereby wrong, and not just somebody else's. */
function knowsSigner(token: Token, { keys, anchors, complete }: Trust): boolean {
  if (algorithmOf(token)?.family === "mac") return keys.some(({ key }) => key.type === "secret");
  if (anchors.length > 0 && headerParameter(token, "x5c") !== undefined) return true;
  const kid = headerParameter(token, "kid");
  return keys.length > 0 && (complete || (kid !== undefined && keys.some((key) => key.kid === kid)));
}

function whyUnverified(token: Token, keys: readonly VerificationKey[]): string | undefined {
  const kid = headerParameter(token, "kid");
  const weak = keys.find(({ key }) => (key.asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS) < MIN_RSA_BITS);
  if (weak && weak.kid === kid) return "The RSA key is shorter than the 2048 bits that JOSE and COSE demand.";
  if (kid !== undefined && !keys.some((key) => key.kid === kid)) return `No trusted key has the kid ${describe(kid)}.`;
  return "jwk" in token.header ? "A key that the token carries about itself is not trusted." : undefined;
}

/** Ends the check where the signature is wrong whatever the key. The keys only help to name the cause. */
function expectPossibleSignature(token: Token, keys: readonly VerificationKey[] = []): void {
  const defect = signatureDefect(token.format === "jwt" ? token.jwt : token.cose);
  if (!defect) return;
  const encoding = misencodedSignature(token, keys);
  broken(defect, {
    expected: "a signature that its algorithm and its signer's key can give",
    actual: `${token.signature.length} bytes, with alg ${describe(headerParameter(token, "alg"))}`,
    cause: encoding && `The signature is right, but is ${encoding}.`,
  });
}

export const judgeSignature: Judge = async (evidence) => {
  const { token, trust } = evidence;
  const algorithm = algorithmOf(token);
  if (isUnsecured(token))
    blockedBy(`status-list/${token.format}/algorithm`, "The signature was not checked, as the token has none.");
  expectPossibleSignature(token, trust.keys);
  const certified = certifiedKey(evidence);
  const keys = certified.key ? [certified.key, ...trust.keys] : trust.keys;
  const header = { ...token.unprotected, ...token.header };
  const requireVerifiable = (suspects: readonly VerificationKey[]): void => {
    const why = whyUnverifiable(header, suspects, token.format === "cwt");
    if (why) blocked(`The signature was not checked: ${why}`);
  };
  requireVerifiable([]);
  const noun = algorithm?.family === "mac" ? "MAC" : "signature";
  if (certified.key && (await isTokenSignedBy(token, [certified.key]))) {
    return `The ${algorithm?.name} signature verifies with the key in x5c, which leads to a trust anchor.`;
  }
  const signer = await signerAmong(header, trust.keys, (some) => isTokenSignedBy(token, some));
  if (signer?.mismatch) evidence.warn(signer.mismatch);
  if (signer) return `The ${algorithm?.name} ${noun} verifies with a trusted key.`;
  requireVerifiable(keys);

  const encoding = misencodedSignature(token, keys);
  const flaw = flawOfKey(trust.unusable ?? [], headerParameter(token, "kid"));
  const isNamed = keys.some(({ kid }) => kid !== undefined && kid === headerParameter(token, "kid"));
  if (!encoding && flaw && !isNamed) blocked(`The signature was not checked: ${flaw}. Correct that key.`);
  if (!encoding && !knowsSigner(token, trust)) {
    if (trust.extra) needsExtra(trust.extra, "the keys that sign this token, which was not verified");
    blocked(`The signature was not checked: the key for this ${algorithm?.name} ${noun} is not known. ${trust.cure}`);
  }
  broken(`The ${noun} does not verify.`, {
    expected: `a ${noun} by a trusted key`,
    actual: `${token.signature.length} bytes, with alg ${algorithm?.name}, that no trusted key verifies`,
    cause: encoding ? `The ${noun} is right, but is ${encoding}.` : (certified.problem ?? whyUnverified(token, keys)),
  });
};

/** `checks/token.ts` applies each to the lists that a run fetches. */
export const SIGNATURE_RULES: ListRule[] = [
  {
    id: "status-list/jwt/signature",
    title: "JWT: The signature or MAC verifies with a trusted key",
    requirements: ["status-list:jwt-signed", "status-list:jwt-secured"],
    format: "jwt",
    judge: judgeSignature,
  },
  {
    id: "status-list/cwt/signature",
    title: "CWT: The signature or MAC verifies with a trusted key",
    requirements: ["status-list:cwt-secured"],
    format: "cwt",
    judge: judgeSignature,
  },
];
