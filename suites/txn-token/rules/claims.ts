import { asList, isObject, isText, type JsonObject } from "../../../protocol/json.ts";
import { objectOrEmpty, otherRevision, TXN_REVISIONS, type TxnRevision } from "../../../protocol/txn-token.ts";
import { broken, show } from "../../kit/index.ts";
import { requirements as r } from "../requirements.ts";
import { asInOtherRevision, type Rule } from "./rule.ts";

function text(name: string, value: unknown, cause?: string): string {
  if (isText(value)) return `${name} is ${show(value)}.`;
  return broken(value === undefined ? `The token has no ${name}.` : `${name} is not a string with something in it.`, {
    expected: `${name}, a string`,
    actual: show(value),
    cause,
  });
}

function renamed(claims: JsonObject, claim: "purposeClaim" | "detailsClaim", draft: TxnRevision): string | undefined {
  const name = TXN_REVISIONS[otherRevision(draft)][claim];
  return name in claims ? asInOtherRevision(`The token has ${name}`, draft) : undefined;
}

/** `aud` is "an identifier representing" the trust domain, so its name as the host of a bare URI will do. */
export function namesTrustDomain(aud: unknown, trustDomain: string): boolean {
  const bare = (name: string): string => name.replace(/^[a-z]+:\/\/([^/]+)\/?$/, "$1");
  return asList(aud).some((one) => isText(one) && bare(one) === bare(trustDomain));
}

export const claimRules: Rule[] = [
  {
    id: "txn-token/token/aud",
    title: "aud identifies the trust domain",
    requirements: [r.aud],
    judge({ claims: { aud } }, { trustDomain, warn }) {
      if (asList(aud).length === 0 || !asList(aud).every(isText)) return text("aud", aud);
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
    requirements: [r.txn],
    judge: ({ claims }) => text("txn", claims.txn),
  },
  {
    id: "txn-token/token/sub",
    title: "sub is a string",
    requirements: [r.sub],
    judge: ({ claims: { sub } }) =>
      text("sub", sub, isObject(sub) ? "It looks like a subject identifier, but a JWT's sub is a string." : undefined),
  },
  {
    id: "txn-token/token/iss",
    title: "iss names the signer or is left out",
    requirements: [r.issOmittedIfUnset],
    judge: ({ claims }) => ("iss" in claims ? text("iss", claims.iss) : "There is no iss, which is optional."),
  },
  {
    id: "txn-token/token/purpose",
    title: "The purpose is a string, in purp or scope as the revision says",
    requirements: [r.purpose],
    judge({ claims }, { draft }) {
      const name = TXN_REVISIONS[draft].purposeClaim;
      return text(name, claims[name], renamed(claims, "purposeClaim", draft));
    },
  },
  {
    id: "txn-token/token/req-wl",
    title: "req_wl names the requesting workload, where the revision puts it",
    requirements: [r.requester, r.requesterInContext],
    judge({ claims }, { draft }) {
      const [top, nested] = [claims.req_wl, objectOrEmpty(claims.rctx).req_wl];
      if (TXN_REVISIONS[draft].requesterIn === "top level") {
        return text("req_wl", top, nested ? asInOtherRevision("req_wl is inside rctx", draft) : undefined);
      }
      if (Array.isArray(nested) && nested.length > 0 && nested.every(isText)) return `rctx.req_wl is ${show(nested)}.`;
      return text("rctx.req_wl", nested, top ? asInOtherRevision("req_wl is at the top level", draft) : undefined);
    },
  },
  {
    id: "txn-token/token/context-objects",
    title: "The context and details claims are JSON objects",
    requirements: [r.contextClaimsAreObjects],
    judge({ claims }, { draft }) {
      const present = ["rctx", TXN_REVISIONS[draft].detailsClaim].filter((name) => name in claims);
      for (const name of present.filter((name) => !isObject(claims[name]))) {
        broken(`${name} is not a JSON object.`, { expected: "an object", actual: show(claims[name]) });
      }
      return present.length > 0 ? `An object stands in ${present.join(" and in ")}.` : "Neither claim is present.";
    },
  },
  {
    id: "txn-token/token/rctx",
    title: "The token has rctx",
    requirements: [r.contextPresent],
    judge: ({ claims }) =>
      "rctx" in claims ? "rctx is present." : broken("The token has no rctx.", { expected: "rctx", actual: "nothing" }),
  },
  {
    id: "txn-token/token/details",
    title: "The token has details, in azd or tctx as the revision says",
    requirements: [r.detailsPresent],
    judge({ claims }, { draft }) {
      const name = TXN_REVISIONS[draft].detailsClaim;
      if (name in claims) return `${name} is present.`;
      const cause = renamed(claims, "detailsClaim", draft);
      return broken(`The token has no ${name}.`, { expected: name, actual: "nothing", cause });
    },
  },
];
