import { headerParameter, type Token } from "../../../../../protocol/status-list/token.ts";
import { parseAnchors } from "../../../../../protocol/x5c.ts";
import { attempt, type Context, isOutcome, Outcome, proves, withProof } from "../../../../kit/index.ts";
import { issuerKeySource, keysOf } from "../../../../kit/oauth.ts";
import type { ListRule, Trust } from "../../rules/evidence.ts";
import { judgeSignature } from "../../rules/signature.ts";
import { revisionOf, settingsOf } from "../../settings.ts";
import type { FetchedList } from "../provider.ts";
export const NO_TRUST: Trust = { keys: [], anchors: [], complete: false, cure: "" };

/** The draft leaves key resolution open, so a list may be signed by a key that is not among the issuer's. */
async function trustFor(context: Context, token: Token, fresh: boolean): Promise<Trust> {
  const { issuer } = context.target.settings;
  const settings = settingsOf(context);
  const anchors = settings.anchors ? parseAnchors(settings.anchors) : [];
  const chained = headerParameter(token, "x5c") !== undefined;
  const cure = chained
    ? "Set statusList.anchors to the CA of its x5c, or set statusList.jwks."
    : "Set statusList.jwks.";
  const complete = settings.jwks !== undefined || (!chained && issuer !== undefined && token.claims.iss === issuer);
  const source = settings.jwks ?? issuerKeySource(context);
  try {
    return { keys: source ? await keysOf(context, source, { fresh }) : [], anchors, complete, cure };
  } catch (error) {
    if (isOutcome(error, "blocked") && chained && anchors.length > 0) return { ...NO_TRUST, anchors, cure };
    throw error;
  }
}

/** Judges a list that was fetched by one rule. */
export async function applyRule(
  context: Context,
  { judge, mark }: ListRule,
  answer: FetchedList,
  warn = context.warn,
): Promise<string> {
  const { token, uri, at, reply } = answer;
  const proof = [proves(reply, `the list, as a ${token.format.toUpperCase()}`, ...(mark ? [mark] : []))];
  const evidence = { draft: revisionOf(context), token, uri, now: at, skew: context.http.skew };
  const judgeWith = (trust: Trust): Promise<string> =>
    withProof(proof, warn, (warn) => judge({ ...evidence, trust, warn }));
  if (judge !== judgeSignature) return judgeWith(NO_TRUST);
  const trust = await attempt(() => trustFor(context, token, false));
  if (trust instanceof Outcome) {
    // Some defects show with no key at all.
    const result = await attempt(() => judgeWith(NO_TRUST));
    throw isOutcome(result, "broken") ? result : trust;
  }
  const result = await attempt(() => judgeWith(trust));
  // The keys may have rotated since they were fetched.
  return result instanceof Outcome ? judgeWith(await trustFor(context, token, true)) : result;
}
