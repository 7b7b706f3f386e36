import { isText, type JsonObject } from "../../../../protocol/json.ts";
import { isMap } from "../../../../protocol/status-list/codec.ts";
import { isIndex } from "../../../../protocol/status-list/list.ts";
import { isUri, referenceMembers } from "../../../../protocol/status-list/reference.ts";
import { STATUS_TRAITS, type StatusDraft } from "../../../../protocol/status-list/revisions.ts";
import { unreferencedCount } from "../../../../protocol/status-list/sd-jwt.ts";
import type { Token } from "../../../../protocol/status-list/token.ts";
import { blocked, blockedBy, broken, type Context, foundNearby, type Rule, skip } from "../../../kit/index.ts";
import { asInRevision, describe, type Evidence, type Judge, whyMissing } from "./evidence.ts";
import { isUnsecured } from "./header.ts";
import { judgeSignature } from "./signature.ts";

/** In the form of either revision, since the form is judged apart. */
function members({ claims }: Token, draft: StatusDraft): JsonObject {
  const nested = STATUS_TRAITS[draft].nestedReference;
  const found = referenceMembers(claims, nested) ?? referenceMembers(claims, !nested);
  return found ?? blockedBy("status-list/referenced/status-claim", "The token has no reference to judge.");
}

function whyNoReference(token: Token, draft: StatusDraft): string | undefined {
  const nested = !STATUS_TRAITS[draft].nestedReference;
  if (referenceMembers(token.claims, nested)) {
    const place = nested ? "in status.status_list" : "directly in status";
    return `idx and uri stand ${place}, ${asInRevision(({ nestedReference }) => nestedReference === nested)}.`;
  }
  const { status } = token.claims;
  const nearby = foundNearby("status_list", { "the status claim": status, "the claims": token.claims });
  return nearby ?? (isMap(status) ? "The token may use another status mechanism." : whyMissing(token, "status"));
}

/** RFC 9901 section 7.1 has a verifier refuse such a token before it looks at any claim. */
function requireDisclosures(token: Token, warn: Context["warn"]): void {
  if (token.format !== "jwt" || !token.sdJwt) return;
  const count = unreferencedCount(token.jwt.claims, token.disclosures ?? []);
  if (count === undefined && token.claims.status === undefined) {
    blocked(
      `The disclosures were not read: _sd_alg ${describe(token.claims._sd_alg)} is not implemented here. Use sha-256.`,
    );
  }
  if (count) warn("The SD-JWT has a disclosure that no digest in it refers to, so verifiers refuse it.");
}

const judgeStatusClaim: Judge = ({ token, draft, warn }) => {
  requireDisclosures(token, warn);
  const expected = STATUS_TRAITS[draft].nestedReference
    ? "status: { status_list: { idx, uri } }"
    : "status: { idx, uri }";
  const { status } = token.claims;
  const label = token.format === "cwt" && isMap(status) && Object.keys(status).find((key) => /^-?\d+$/.test(key));
  if (label) broken("A status mechanism is not named by text.", { expected: "a text key", actual: `the key ${label}` });
  if (referenceMembers(token.claims, STATUS_TRAITS[draft].nestedReference)) return `The token has ${expected}.`;
  broken(status === undefined ? "The token has no status claim." : "The status claim has the wrong shape.", {
    expected,
    actual: describe(status),
    cause: whyNoReference(token, draft),
  });
};

const judgeIdx: Judge = ({ token, draft }) => {
  const reference = members(token, draft);
  const { idx, index } = reference;
  const renamed = index === undefined ? foundNearby("idx", { "the reference": reference }) : 'It is named "index".';
  if (isIndex(idx)) return `idx is ${idx}.`;
  broken(idx === undefined ? "idx is missing." : "idx is not a non-negative integer.", {
    expected: "a non-negative integer",
    actual: describe(idx),
    cause: idx === undefined ? (renamed ?? "An index of 0 may have been dropped as an empty value.") : undefined,
  });
};

const judgeUri: Judge = ({ token, draft }) => {
  const reference = members(token, draft);
  const { uri } = reference;
  if (isUri(uri)) return `uri is ${uri}.`;
  const expected = "a string that is a URI by RFC 3986, with a scheme and with other characters escaped";
  const cause = "url" in reference ? 'It is named "url".' : foundNearby("uri", { "the reference": reference });
  broken(uri === undefined ? "uri is missing." : "uri is not a URI.", { expected, actual: describe(uri), cause });
};

const judgeIss: Judge = ({ token: { claims } }) => {
  if (isText(claims.iss)) return `iss is ${claims.iss}.`;
  broken("iss is missing or is not a string.", { expected: "a string", actual: describe(claims.iss) });
};

/** The draft does not say whose key signs a referenced token, so a stranger's signature is not thereby wrong. */
const judgeOwnSignature: Judge = async (evidence) => {
  if (isUnsecured(evidence.token)) skip("The token has no signature.");
  return judgeSignature(evidence);
};

/** `checks/referenced.ts` applies each to the tokens that the target issues. */
export const REFERENCED_RULES: Rule<Evidence>[] = [
  {
    id: "status-list/referenced/status-claim",
    title: "The status claim has the revision's shape",
    requirements: ["status-list:status-claim", "status-list:cose-status-claim", "status-list:cose-shared-structure"],
    judge: judgeStatusClaim,
  },
  {
    id: "status-list/referenced/idx",
    title: "idx is a non-negative integer",
    requirements: ["status-list:idx", "status-list:cose-status-claim"],
    judge: judgeIdx,
  },
  {
    id: "status-list/referenced/uri",
    title: "uri is a URI",
    requirements: ["status-list:uri", "status-list:cose-status-claim"],
    judge: judgeUri,
  },
  {
    id: "status-list/referenced/iss",
    title: "The referenced token names its issuer",
    requirements: ["status-list:referenced-iss"],
    judge: judgeIss,
  },
  {
    id: "status-list/referenced/signature",
    title: "The referenced token's signature verifies with a trusted key",
    requirements: ["status-list:referenced-signature"],
    judge: judgeOwnSignature,
  },
];
