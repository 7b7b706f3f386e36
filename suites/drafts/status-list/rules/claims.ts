import { isText } from "../../../../protocol/json.ts";
import { isNumericDate } from "../../../../protocol/jwt.ts";
import { isUri } from "../../../../protocol/status-list/reference.ts";
import { STATUS_TRAITS } from "../../../../protocol/status-list/revisions.ts";
import type { Token } from "../../../../protocol/status-list/token.ts";
import { MAX_SKEW_SECONDS } from "../../../kit/http.ts";
import { blocked, broken, skip } from "../../../kit/index.ts";
import { asInRevision, describe, type Judge, type ListRule, whyMissing } from "./evidence.ts";

/** As seconds this is the year 5138, and as milliseconds 1973. */
export const SURELY_MILLISECONDS = 1e11;

export function asDate(seconds: number): string {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime()) ? String(seconds) : date.toISOString().replace(/\.\d+Z$/, "Z");
}

function dateClaim(token: Token, name: string): number {
  const value = token.claims[name];
  if (isNumericDate(value) && value < SURELY_MILLISECONDS) return value;
  broken(value === undefined ? `${name} is missing.` : `${name} is not a time in seconds.`, {
    expected: "a NumericDate: seconds since 1970, as a number",
    actual: describe(value),
    cause: isNumericDate(value) ? `${name} is in milliseconds.` : whyMissing(token, name),
  });
}

const judgeIss: Judge = ({ token: { claims } }) => {
  if (isText(claims.iss)) return `iss is ${claims.iss}.`;
  const cause =
    claims.iss === undefined ? `The list has no iss, ${asInRevision(({ sharedIssuer }) => !sharedIssuer)}.` : undefined;
  broken("iss is missing or is not a string.", { expected: "a string", actual: describe(claims.iss), cause });
};

function whyOtherSub(sub: string, uri: string): string | undefined {
  if (!URL.canParse(sub) || !URL.canParse(uri)) return undefined;
  const [stated, fetched] = [new URL(sub), new URL(uri)];
  if (stated.href.replace(/\/$/, "") === fetched.href.replace(/\/$/, "")) {
    return "They differ only in spelling, such as a slash at the end, but are compared as strings.";
  }
  return stated.pathname === fetched.pathname && stated.origin !== fetched.origin
    ? "Only the origin differs: the provider may not know its public URL, or the list was fetched under another name."
    : undefined;
}

const judgeSub: Judge = ({ token, uri }) => {
  const { sub } = token.claims;
  if (uri === undefined ? isUri(sub) : sub === uri) return `sub is ${sub}.`;
  broken(sub === undefined ? "sub is missing." : "sub is not the list's URI.", {
    expected: uri === undefined ? "a URI" : describe(uri),
    actual: describe(sub),
    cause: typeof sub === "string" && uri !== undefined ? whyOtherSub(sub, uri) : whyMissing(token, "sub"),
  });
};

const judgeIat: Judge = ({ token, now, skew }) => {
  const iat = dateClaim(token, "iat");
  if (iat <= now + MAX_SKEW_SECONDS) return `The list was issued at ${asDate(iat)}.`;
  if (skew) blocked(skew);
  broken("iat is in the future.", {
    expected: `${asDate(now)} or earlier`,
    actual: asDate(iat),
    cause: `The issuer's clock may be ${Math.round(iat - now)} s ahead of this one.`,
  });
};

const judgeLifetime: Judge = ({ token, now, skew, warn }) => {
  const { claims } = token;
  const nbf = claims.nbf === undefined ? undefined : dateClaim(token, "nbf");
  if (nbf !== undefined && nbf > now + MAX_SKEW_SECONDS) {
    if (skew) blocked(skew);
    broken("The list is not valid yet.", { expected: `nbf of ${asDate(now)} or earlier`, actual: asDate(nbf) });
  }
  if (claims.exp === undefined) skip("The list has no exp.");
  const exp = dateClaim(token, "exp");
  if (exp <= now && skew) blocked(skew);
  if (exp <= now - MAX_SKEW_SECONDS) {
    broken(`The list expired at ${asDate(exp)}, so every relying party refuses it.`, {
      expected: `exp after ${asDate(now)}`,
      actual: asDate(exp),
      cause: exp < 1e9 ? "exp looks like a duration, not a time." : undefined,
    });
  }
  if (exp <= now) warn(`The list expired at ${asDate(exp)}, which is so recent that the clocks may just differ.`);
  return `The list expires at ${asDate(exp)}.`;
};

const judgeTtl: Judge = ({ token }) => {
  const { ttl } = token.claims;
  if (ttl === undefined) skip("The list has no ttl.");
  if ((isNumericDate(ttl) || typeof ttl === "bigint") && ttl > 0) return `ttl is ${ttl} s.`;
  const expected = token.format === "jwt" ? "a positive number" : "a positive unsigned integer";
  broken(`ttl is not ${expected}.`, { expected, actual: describe(ttl) });
};

function expectPresent(token: Token, name: "exp" | "ttl", consequence: string): string {
  if (token.claims[name] !== undefined) return `${name} is present.`;
  const detail = { expected: `the claim ${name}`, actual: "nothing", cause: whyMissing(token, name) };
  broken(`The list has no ${name}, so ${consequence}.`, detail);
}

const judgeExpPresent: Judge = ({ token }) => {
  return expectPresent(token, "exp", "an old copy can be replayed for ever");
};

const judgeTtlPresent: Judge = ({ token }) => {
  return expectPresent(token, "ttl", "a relying party cannot tell when to fetch it again");
};

const KID_LABEL = 4;

type Member = [name: string, value: unknown, type: "a string" | "a byte string" | "a string, or an array of them"];

/** RFC 7515 section 4.1.4 and RFC 7519 section 4.1; RFC 9052 section 3.1 and RFC 8392 section 3.1. */
function membersOf(token: Token, withIss: boolean): Member[] {
  const { iss, aud, jti, cti } = token.claims;
  const shared: Member[] = [
    ["iss", withIss ? iss : undefined, "a string"],
    ["aud", aud, "a string, or an array of them"],
  ];
  if (token.format === "jwt") return [["kid", token.header.kid, "a string"], ["jti", jti, "a string"], ...shared];
  const kid = token.cose.protectedHeader.get(KID_LABEL) ?? token.cose.unprotectedHeader.get(KID_LABEL);
  return [["kid", kid, "a byte string"], ["cti", cti, "a byte string"], ...shared];
}

function fits([, value, type]: Member): boolean {
  if (type === "a byte string") return value instanceof Uint8Array;
  const strings = type !== "a string" && Array.isArray(value) ? value : [value];
  return strings.every((item) => typeof item === "string");
}

const judgeRegisteredTypes: Judge = ({ token, draft }) => {
  // Revision 00 demands iss, which has a rule of its own there.
  const present = membersOf(token, !STATUS_TRAITS[draft].sharedIssuer).filter(([, value]) => value !== undefined);
  if (present.length === 0) skip("The list has no kid, iss, aud, jti or cti.");
  const wrong = present.find((member) => !fits(member));
  if (!wrong) return `The type is right for ${present.map(([name]) => name).join(", ")}.`;
  const [name, value, expected] = wrong;
  const cause = value === null ? "A member that has no value must be left out." : undefined;
  broken(`${name} is not ${expected}.`, { expected, actual: describe(value), cause });
};

/** `checks/token.ts` applies each to the lists that a run fetches. */
export const CLAIM_RULES: ListRule[] = [
  {
    id: "status-list/jwt/iss",
    title: "JWT: The list names its issuer",
    requirements: ["status-list:list-iss"],
    format: "jwt",
    mark: "iss",
    judge: judgeIss,
  },
  {
    id: "status-list/jwt/sub",
    title: "JWT: sub is the URI of the list",
    requirements: ["status-list:jwt-sub"],
    format: "jwt",
    mark: "sub",
    judge: judgeSub,
  },
  {
    id: "status-list/cwt/sub",
    title: "CWT: sub is the URI of the list",
    requirements: ["status-list:cwt-sub"],
    format: "cwt",
    mark: "sub",
    judge: judgeSub,
  },
  {
    id: "status-list/jwt/iat",
    title: "JWT: iat is the time at which the list was issued",
    requirements: ["status-list:jwt-iat"],
    format: "jwt",
    mark: "iat",
    judge: judgeIat,
  },
  {
    id: "status-list/cwt/iat",
    title: "CWT: iat is the time at which the list was issued",
    requirements: ["status-list:cwt-iat"],
    format: "cwt",
    mark: "iat",
    judge: judgeIat,
  },
  {
    id: "status-list/jwt/not-expired",
    title: "JWT: The list is within any exp and nbf that it states",
    requirements: ["status-list:jwt-exp", "status-list:list-is-jwt"],
    format: "jwt",
    mark: "exp",
    judge: judgeLifetime,
  },
  {
    id: "status-list/cwt/not-expired",
    title: "CWT: The list is within any exp and nbf that it states",
    requirements: ["status-list:cwt-exp", "status-list:list-is-cwt"],
    format: "cwt",
    mark: "exp",
    judge: judgeLifetime,
  },
  {
    id: "status-list/jwt/ttl",
    title: "JWT: Any ttl is a positive number",
    requirements: ["status-list:jwt-ttl"],
    format: "jwt",
    mark: "ttl",
    judge: judgeTtl,
  },
  {
    id: "status-list/cwt/ttl",
    title: "CWT: Any ttl is a positive number",
    requirements: ["status-list:cwt-ttl"],
    format: "cwt",
    mark: "ttl",
    judge: judgeTtl,
  },
  {
    id: "status-list/jwt/exp-present",
    title: "JWT: The list has exp",
    requirements: ["status-list:exp-present"],
    format: "jwt",
    mark: "exp",
    judge: judgeExpPresent,
  },
  {
    id: "status-list/cwt/exp-present",
    title: "CWT: The list has exp",
    requirements: ["status-list:exp-present"],
    format: "cwt",
    mark: "exp",
    judge: judgeExpPresent,
  },
  {
    id: "status-list/jwt/ttl-present",
    title: "JWT: The list has ttl",
    requirements: ["status-list:ttl-present"],
    format: "jwt",
    mark: "ttl",
    judge: judgeTtlPresent,
  },
  {
    id: "status-list/cwt/ttl-present",
    title: "CWT: The list has ttl",
    requirements: ["status-list:ttl-present"],
    format: "cwt",
    mark: "ttl",
    judge: judgeTtlPresent,
  },
  {
    id: "status-list/jwt/registered-types",
    title: "JWT: Any kid, iss, aud and token identifier has the type that its RFC gives it",
    requirements: ["status-list:list-is-jwt"],
    format: "jwt",
    judge: judgeRegisteredTypes,
  },
  {
    id: "status-list/cwt/registered-types",
    title: "CWT: Any kid, iss, aud and token identifier has the type that its RFC gives it",
    requirements: ["status-list:list-is-cwt"],
    format: "cwt",
    judge: judgeRegisteredTypes,
  },
];
