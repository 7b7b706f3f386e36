import { COSE_MAC0_TAG, COSE_SIGN1_TAG, CWT_TAG } from "../../../../protocol/cose.ts";
import { COAP_CONTENT_FORMAT, STATUS_TRAITS, TOKEN_TYPES } from "../../../../protocol/status-list/revisions.ts";
import { algorithmOf, headerParameter, type Token } from "../../../../protocol/status-list/token.ts";
import { broken, foundNearby, isOfType } from "../../../kit/index.ts";
import { asInRevision, describe, type Judge, type ListRule } from "./evidence.ts";

function whyWrongTyp({ format, header, unprotected, claims }: Token): string | undefined {
  if (format === "jwt")
    return header.typ === undefined ? foundNearby("typ", { "the header": header, "the claims": claims }) : undefined;
  if (header.typ === "statuslist+cwt") return "Unlike a JWT's, a CWT's type is the full media type.";
  if ("typ" in unprotected) return "The type is in the unprotected header, which the signature does not cover.";
  return "cty" in header ? "Label 3 is the content type. The type has label 16 (RFC 9596)." : undefined;
}

const judgeTyp: Judge = ({ token, warn }) => {
  const { typ } = token.header;
  const expected = TOKEN_TYPES[token.format];
  if (token.format === "jwt" ? isOfType(token.header, expected, warn) : typ === expected) return `typ is ${expected}.`;
  if (token.format === "cwt" && typ === COAP_CONTENT_FORMAT) return `typ is ${typ}, the CoAP number of ${expected}.`;
  broken(`typ is not ${expected}.`, {
    expected: token.format === "cwt" ? `${expected}, or ${COAP_CONTENT_FORMAT}` : expected,
    actual: describe(typ),
    cause: whyWrongTyp(token),
  });
};

const judgeCoseTag: Judge = ({ token }) => {
  const tags = token.format === "cwt" ? token.cose.tags : [];
  const family = algorithmOf(token)?.family;
  const legal = family ? [family === "mac" ? COSE_MAC0_TAG : COSE_SIGN1_TAG] : [COSE_SIGN1_TAG, COSE_MAC0_TAG];
  if (legal.map(String).includes(tags.join())) return `The message has tag ${tags[0]}.`;
  broken(tags.length === 0 ? "The COSE message has no tag." : "The COSE message has the wrong tags.", {
    expected: `tag ${legal.join(" or ")} alone`,
    actual: tags.length === 0 ? "an untagged array" : `tag ${tags.join(", then ")}`,
    cause: tags.includes(CWT_TAG) ? "RFC 8392 allows the CWT tag, but this draft forbids it." : undefined,
  });
};

export function isUnsecured(token: Token): boolean {
  const alg = headerParameter(token, "alg");
  const named = token.format === "jwt" ? typeof alg === "string" : alg !== undefined && typeof alg !== "object";
  return !named || /^"?none"?$/i.test(typeof alg === "string" ? alg : "") || token.signature.length === 0;
}

const judgeAlgorithm: Judge = ({ token, draft }) => {
  const alg = describe(headerParameter(token, "alg"));
  const { macAllowed } = STATUS_TRAITS[draft];
  const expected = macAllowed ? "a signature or a MAC" : "an asymmetric signature";
  if (isUnsecured(token)) {
    broken("The token is not secured.", {
      expected,
      actual: `alg ${alg}, ${token.signature.length} signature bytes`,
    });
  }
  if (!macAllowed && algorithmOf(token)?.family === "mac") {
    const cause = `The list has a MAC, ${asInRevision(({ macAllowed }) => macAllowed)}.`;
    broken("The token carries a MAC, not a signature.", { expected, actual: `alg ${alg}`, cause });
  }
  if (token.header.alg === undefined) {
    // RFC 9052 section 3.1.
    broken("alg is not protected.", {
      expected: "alg in the protected header",
      actual: "alg in the unprotected one",
    });
  }
  return `alg is ${alg}.`;
};

/** `checks/token.ts` applies each to the lists that a run fetches. */
export const HEADER_RULES: ListRule[] = [
  {
    id: "status-list/jwt/typ",
    title: "JWT: The header gives the type of a Status List Token",
    requirements: ["status-list:jwt-typ"],
    format: "jwt",
    mark: "typ",
    judge: judgeTyp,
  },
  {
    id: "status-list/cwt/typ",
    title: "CWT: The header gives the type of a Status List Token",
    requirements: ["status-list:cwt-typ"],
    format: "cwt",
    mark: "typ",
    judge: judgeTyp,
  },
  {
    id: "status-list/cwt/tag",
    title: "CWT: The message is tagged COSE_Sign1 or COSE_Mac0, with no CWT tag",
    requirements: ["status-list:cose-tag"],
    format: "cwt",
    judge: judgeCoseTag,
  },
  {
    id: "status-list/jwt/algorithm",
    title: "JWT: The token is secured with an algorithm that the revision allows",
    requirements: [
      "status-list:jwt-signed",
      "status-list:jwt-secured",
      "status-list:jwt-security-practice",
      "status-list:jwt-security-advice",
    ],
    format: "jwt",
    mark: "alg",
    judge: judgeAlgorithm,
  },
  {
    id: "status-list/cwt/algorithm",
    title: "CWT: The token is secured with an algorithm that the revision allows",
    requirements: ["status-list:cwt-secured", "status-list:cwt-security-practice", "status-list:cwt-security-advice"],
    format: "cwt",
    mark: "alg",
    judge: judgeAlgorithm,
  },
];
