import { type Context, Outcome } from "../../kit/index.ts";
import type { Evidence, Rule } from "../rules/rule.ts";
import { signature } from "../rules/signature.ts";
import { revisionOf } from "../settings.ts";
import type { ListAnswer } from "./fetching.ts";
import { NO_TRUST, trustFor } from "./trust.ts";

/** Holds a list that was fetched to a rule. */
export async function apply(
  context: Context,
  rule: Rule,
  { token, uri, at }: ListAnswer,
  warn: Evidence["warn"] = context.warn,
): Promise<string> {
  const { drafts, http } = context;
  const evidence = { draft: revisionOf({ drafts }), token, uri, now: at, trust: NO_TRUST, skew: http.skew, warn };
  if (rule !== signature) return rule.judge(evidence);
  try {
    return await rule.judge({ ...evidence, trust: await trustFor(context, token, false) });
  } catch (error) {
    if (!(error instanceof Outcome)) throw error;
    // The keys may have rotated since they were fetched.
    return rule.judge({ ...evidence, trust: await trustFor(context, token, true) });
  }
}
