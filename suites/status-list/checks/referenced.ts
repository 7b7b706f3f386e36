import { isText } from "../../../protocol/json.ts";
import type { Token } from "../../../protocol/status-list/token.ts";
import { blocked, broken, type Check, type Context, needsExtra, show } from "../../kit/index.ts";
import { fetchList } from "../provider/fetching.ts";
import { isReferenced } from "../provider/issuing.ts";
import { judgeEach } from "../provider/lists.ts";
import { batch, claimsStatus, sample, sampleWithReference } from "../provider/samples.ts";
import { NO_TRUST } from "../provider/trust.ts";
import { list } from "../requirements/list.ts";
import { referenced } from "../requirements/referenced.ts";
import { REFERENCED_RULES } from "../rules/all.ts";
import type { Rule } from "../rules/rule.ts";
import { revisionOf } from "../settings.ts";

function needsWholeToken(): never {
  needsExtra("hooks.referencedToken", "a hook that returns the token itself, not only its uri and idx");
}

/** Every token that was seen. Where some have a status claim, those without are judged by one check of their own. */
async function tokensToJudge(context: Context): Promise<Token[]> {
  const first = await sample(context);
  const all = first.some(isReferenced) ? [...first, ...(await context.use(batch))] : first;
  const tokens = all.flatMap(({ token }) => token ?? []);
  if (tokens.length === 0) needsWholeToken();
  const withClaim = tokens.filter(({ claims }) => claims.status !== undefined);
  return withClaim.length > 0 ? withClaim : tokens;
}

function checkOf({ name, title, requirements: { jwt = [], cwt = [] }, judge }: Rule): Check {
  return {
    id: `status-list/referenced/${name}`,
    title,
    requirements: [...jwt, ...cwt],
    async run(context) {
      const evidence = { draft: revisionOf(context), now: Date.now() / 1000, trust: NO_TRUST };
      return judgeEach(await tokensToJudge(context), (token) => judge({ ...evidence, token, warn: context.warn }));
    },
  };
}

export const referencedChecks: Check[] = [
  ...REFERENCED_RULES.map(checkOf),
  {
    id: "status-list/referenced/every-token",
    title: "Of tokens that are issued alike, each has a status claim",
    requirements: [referenced.statusClaim],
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
      });
    },
  },
  {
    id: "status-list/referenced/same-iss",
    title: "The token and its list have the same iss",
    requirements: [list.sameIss],
    async run(context) {
      const { token, reference } = await sampleWithReference(context);
      const own = (token ?? needsWholeToken()).claims.iss;
      const { iss } = (await fetchList(context, reference.uri)).token.claims;
      if (!isText(own) || !isText(iss)) blocked("The token or its list has no iss to compare. Add it first.");
      if (own === iss) return `Both have the iss ${iss}.`;
      broken("The list's iss is not the token's.", { expected: show(own), actual: show(iss) });
    },
  },
];
