import { ifWellFormed } from "../../../../protocol/errors.ts";
import { isText } from "../../../../protocol/json.ts";
import type { VerificationKey } from "../../../../protocol/keys.ts";
import type { Token } from "../../../../protocol/status-list/token.ts";
import { headerParameter } from "../../../../protocol/status-list/token.ts";
import { chainedKey, parseAnchors } from "../../../../protocol/x5c.ts";
import {
  attempt,
  blockedBy,
  broken,
  type Check,
  type Context,
  forEvery,
  isOutcome,
  judgeEach,
  needsExtra,
  orNothing,
  proves,
  type Rule,
  show,
  valueOrThrow,
  withProof,
} from "../../../kit/index.ts";
import { issuerKeySource, keysOf } from "../../../kit/oauth.ts";
import type { KeySource } from "../../../kit/settings.ts";
import {
  batch,
  claimsStatus,
  type Issued,
  isReferenced,
  issuedInRun,
  sample,
  sampleWithReference,
} from "../drivers/provider/tokens.ts";
import { fetchList } from "../drivers/provider.ts";
import { type Evidence, NO_TRUST, type Trust } from "../rules/evidence.ts";
import { REFERENCED_RULES } from "../rules/referenced.ts";
import { revisionOf, settingsOf } from "../settings.ts";

function needsWholeToken(): never {
  needsExtra("hooks.referencedToken", "a hook that returns the token itself, not only its uri and idx");
}

type WholeToken = Issued & { token: Token };

/** Every token that was seen. Where some have a status claim, those without are judged by one check of their own. */
async function tokensToJudge(context: Context): Promise<WholeToken[]> {
  const first = await sample(context);
  const all = first.some(isReferenced) ? [...first, ...(await context.use(batch))] : first;
  const tokens = all.filter((issued): issued is WholeToken => issued.token !== undefined);
  if (tokens.length === 0) needsWholeToken();
  const withClaim = tokens.filter(({ token }) => token.claims.status !== undefined);
  return withClaim.length > 0 ? withClaim : tokens;
}

/** An issuer may sign tokens and lists with different keys. Those that it publishes as its own are all of them. */
async function trustFor(context: Context, token: Token, fresh: boolean): Promise<Trust> {
  const { jwks, anchors } = settingsOf(context);
  const keysIn = async (source?: KeySource): Promise<VerificationKey[]> =>
    (source && (await orNothing(keysOf(context, source, { fresh })))?.keys) ?? [];
  const [own, ofLists] = [await keysIn(issuerKeySource(context)), await keysIn(jwks)];
  const { issuer, endpoints } = context.target.settings;
  const isIssuers =
    endpoints?.jwks !== undefined || (token.claims.iss === issuer && headerParameter(token, "x5c") === undefined);
  const chain = headerParameter(token, "x5c");
  const leads =
    anchors !== undefined &&
    chain !== undefined &&
    ifWellFormed(() => chainedKey(chain, parseAnchors(anchors), Date.now() / 1000));
  return {
    keys: [...own, ...ofLists],
    anchors: leads ? parseAnchors(anchors) : [],
    complete: isIssuers && own.length > 0,
    cure: "",
    extra: "endpoints.jwks",
  };
}

async function applyRule(
  context: Context,
  { id, judge }: Rule<Evidence>,
  { token, seen }: WholeToken,
): Promise<string> {
  const evidence = { draft: revisionOf(context), now: Date.now() / 1000, token };
  const judgeWith = (trust: Trust): Promise<string> =>
    withProof([proves(seen, "the referenced token", "status")], context.warn, (warn) =>
      judge({ ...evidence, trust, warn }),
    );
  if (id !== "status-list/referenced/signature") return judgeWith(NO_TRUST);
  const result = await attempt(async () => judgeWith(await trustFor(context, token, false)));
  // The keys may have rotated since they were fetched.
  return isOutcome(result, "broken") ? judgeWith(await trustFor(context, token, true)) : valueOrThrow(result);
}

function withStatus(context: Context): WholeToken[] {
  return issuedInRun(context).filter((issued): issued is WholeToken => issued.token?.claims.status !== undefined);
}

function checkOf(rule: Rule<Evidence>): Check {
  const { judge: _, ...declaration } = rule;
  return {
    ...declaration,
    run: async (context) =>
      judgeEach(context, await tokensToJudge(context), (token) => applyRule(context, rule, token)),
    everyAnswer: forEvery(withStatus, (context, token) => applyRule(context, rule, token)),
  };
}

export const referencedChecks: Check[] = [
  ...REFERENCED_RULES.map(checkOf),
  {
    id: "status-list/referenced/every-token",
    title: "Every token has a status claim, where some have",
    requirements: ["status-list:every-token-refers"],
    async run(context) {
      const all = [...(await sample(context)), ...(await context.use(batch))].filter(({ token }) => token);
      if (all.length === 0) needsWholeToken();
      const without = all.filter(({ token }) => token?.claims.status === undefined);
      if (without.length === 0) return `Each of ${all.length} tokens has a status claim.`;
      const zeroSeen = all.some((issued) => claimsStatus(issued) && issued.reference?.idx === 0);
      broken("Some tokens have no status claim, so they can never be seen to be revoked.", {
        expected: `a status claim in each of ${all.length} tokens`,
        actual: `none in ${without.length}`,
        cause: zeroSeen ? undefined : "The index 0 may have been taken to mean that there is no index.",
        proof: [proves(without[0]?.seen, "a token with no status claim")],
      });
    },
  },
  {
    id: "status-list/referenced/same-iss",
    title: "The token and its list have the same iss",
    requirements: ["status-list:same-iss"],
    async run(context) {
      const { token, reference, seen } = await sampleWithReference(context);
      const own = (token ?? needsWholeToken()).claims.iss;
      const fetched = await fetchList(context, reference.uri);
      const { iss } = fetched.token.claims;
      if (!isText(own) || !isText(iss))
        blockedBy(
          ["status-list/referenced/iss", "status-list/jwt/iss"],
          "The token or its list has no iss to compare.",
        );
      if (own === iss) return `Both have the iss ${iss}.`;
      broken("The list's iss is not the token's.", {
        expected: show(own),
        actual: show(iss),
        proof: [proves(seen, "the referenced token", "iss"), proves(fetched.reply, "its list", "iss")],
      });
    },
  },
];
