import { asList, isObject, isText, objectOrEmpty } from "../../../../protocol/json.ts";
import type { Jwt } from "../../../../protocol/jwt.ts";
import { TXN_TRAITS } from "../../../../protocol/txn-token.ts";
import { broken, foundNearby, show } from "../../../kit/index.ts";
import { asInRevision, type Evidence, type TokenRule } from "./evidence.ts";

function text(name: string, value: unknown, cause?: string): string {
  if (isText(value)) return `${name} is ${show(value)}.`;
  return broken(value === undefined ? `The token has no ${name}.` : `${name} is empty, or not a string.`, {
    expected: `${name}, a string`,
    actual: show(value),
    cause,
  });
}

function claim({ claims, header }: Jwt, name: string, cause?: string): string {
  const nearby = name in claims ? undefined : foundNearby(name, { "the claims": claims, "the header": header });
  return text(name, claims[name], cause ?? nearby);
}

function renamed({ claims, draft, nearest }: Evidence, trait: "purposeClaim" | "detailsClaim"): string | undefined {
  const names = Object.values(TXN_TRAITS).map((table) => table[trait]);
  const name = names.find((other) => other !== TXN_TRAITS[draft][trait] && other in claims);
  return name && asInRevision(`The token has ${name}`, (table) => table[trait] === name, nearest);
}

function present({ claims }: Jwt, name: string, cause = foundNearby(name, { "the claims": claims })): string {
  if (name in claims) return `${name} is present.`;
  return broken(`The token has no ${name}.`, { expected: name, actual: "nothing", cause });
}

/** `aud` is "an identifier representing" the trust domain, so its name as the host of a bare URI will do. */
export function namesTrustDomain(aud: unknown, trustDomain: string): boolean {
  const bare = (name: string): string => name.replace(/^[a-z]+:\/\/([^/]+)\/?$/, "$1");
  return asList(aud).some((one) => isText(one) && bare(one) === bare(trustDomain));
}

/** `checks/token.ts` applies each to the token that the usual request gets. */
export const claimRules: TokenRule[] = [
  {
    id: "txn-token/token/aud",
    title: "aud identifies the trust domain",
    requirements: ["txn-token:aud"],
    marks: ["aud"],
    judge({ trustDomain, warn, ...token }) {
      const { aud } = token.claims;
      if (asList(aud).length === 0 || !asList(aud).every(isText)) return claim(token, "aud");
      if (trustDomain !== undefined && !namesTrustDomain(aud, trustDomain)) {
        broken("aud does not name the trust domain.", {
          expected: show(trustDomain),
          actual: show(aud),
          cause: "If that is the trust domain's identifier, set txnToken.trustDomainId to it.",
        });
      }
      const own = trustDomain ?? String(asList(aud)[0]);
      if (!asList(aud).every((one) => namesTrustDomain(one, own))) {
        warn(
          "aud also names something else. The token is valid there too, unless that is another name of the trust domain.",
          {
            expected: show(own),
            actual: show(aud),
          },
        );
      }
      return `aud is ${show(aud)}.`;
    },
  },
  {
    id: "txn-token/token/txn",
    title: "txn is a string",
    requirements: ["txn-token:txn"],
    marks: ["txn"],
    judge: (token) => claim(token, "txn"),
  },
  {
    id: "txn-token/token/sub",
    title: "sub is a string",
    requirements: ["txn-token:sub", "txn-token:registered-claim-types"],
    marks: ["sub"],
    judge: (token) =>
      claim(
        token,
        "sub",
        isObject(token.claims.sub) ? "It looks like a subject identifier, but a JWT's sub is a string." : undefined,
      ),
  },
  {
    id: "txn-token/token/iss",
    title: "iss names the signer or is left out",
    requirements: ["txn-token:iss-omitted-if-unset"],
    marks: ["iss"],
    judge: ({ claims }) => ("iss" in claims ? text("iss", claims.iss) : "There is no iss, which is optional."),
  },
  {
    id: "txn-token/token/purpose",
    title: "The purpose is a string, in purp or scope as the revision says",
    requirements: ["txn-token:purpose"],
    marks: ["purp", "scope"],
    judge: (token) => claim(token, TXN_TRAITS[token.draft].purposeClaim, renamed(token, "purposeClaim")),
  },
  {
    id: "txn-token/token/req-wl",
    title: "req_wl names the requesting workload, where the revision puts it",
    requirements: ["txn-token:requester", "txn-token:requester-in-context"],
    marks: ["req_wl"],
    judge(token) {
      const { claims, draft, nearest } = token;
      const elsewhere = (trait: string): string =>
        asInRevision(trait, ({ requesterIn }) => requesterIn !== TXN_TRAITS[draft].requesterIn, nearest);
      const nested = objectOrEmpty(claims.rctx).req_wl;
      if (TXN_TRAITS[draft].requesterIn === "top level") {
        return claim(token, "req_wl", nested ? elsewhere("req_wl is inside rctx") : undefined);
      }
      if (Array.isArray(nested) && nested.length > 0 && nested.every(isText)) return `rctx.req_wl is ${show(nested)}.`;
      return text("rctx.req_wl", nested, claims.req_wl ? elsewhere("req_wl is at the top level") : undefined);
    },
  },
  {
    id: "txn-token/token/context-objects",
    title: "The context and details claims are JSON objects",
    requirements: ["txn-token:context-claims-are-objects"],
    marks: ["rctx", "tctx", "azd"],
    judge({ claims, draft }) {
      const names = ["rctx", TXN_TRAITS[draft].detailsClaim].filter((name) => name in claims);
      for (const name of names.filter((name) => !isObject(claims[name]))) {
        broken(`${name} is not a JSON object.`, { expected: "an object", actual: show(claims[name]) });
      }
      return names.length > 0 ? `There is an object in ${names.join(" and in ")}.` : "Neither claim is present.";
    },
  },
  {
    id: "txn-token/token/rctx",
    title: "The token has rctx",
    requirements: ["txn-token:context-present"],
    marks: ["rctx"],
    judge: (token) => present(token, "rctx"),
  },
  {
    id: "txn-token/token/details",
    title: "The token has details, in azd or tctx as the revision says",
    requirements: ["txn-token:details-present"],
    marks: ["tctx", "azd"],
    judge: (token) => present(token, TXN_TRAITS[token.draft].detailsClaim, renamed(token, "detailsClaim")),
  },
];
