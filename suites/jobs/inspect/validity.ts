import { DEFAULT_DRAFTS } from "../../../protocol/drafts.ts";
import { isNumericDate } from "../../../protocol/jwt.ts";
import type { StatusDraft } from "../../../protocol/status-list/revisions.ts";
import { ledger } from "../../drafts/status-list/requirements/all.ts";
import { rulesFor } from "../../drafts/status-list/rules/all.ts";
import { asDate, SURELY_MILLISECONDS } from "../../drafts/status-list/rules/claims.ts";
import { describe, type Evidence } from "../../drafts/status-list/rules/evidence.ts";
import { isUnsecured } from "../../drafts/status-list/rules/header.ts";
import { SIGNATURE_RULES } from "../../drafts/status-list/rules/signature.ts";
import { MAX_SKEW_SECONDS } from "../../harness/http/limits.ts";
import { applyRules, type Rule } from "../../kit/index.ts";
import type { Observation } from "./inspection.ts";

export type Known = Omit<Evidence, "draft">;

/** A finding names its rule by the last part of the check's id. */
export async function observe(rules: Rule<Evidence>[], known: Known, draft: StatusDraft): Promise<Observation[]> {
  const findings = await applyRules(ledger, rules, draft, { ...known, draft });
  return findings.map(({ id, ...finding }) => ({ ...finding, rule: id.slice(id.lastIndexOf("/") + 1) }));
}

/** With no key the user did not ask, so the signature is skipped and not blocked. It can still be wrong whatever the key. */
export function unlessUnasked(observation: Observation, { trust }: Known): Observation {
  const asked = trust.keys.length > 0 || trust.anchors.length > 0;
  if (asked || observation.rule !== "signature" || observation.status === "fail") return observation;
  return { ...observation, status: "skip", message: `The signature was not checked. ${trust.cure}` };
}

/** For a token that is no list. The list's rule does the work, without the list's requirements. */
export async function signatureOf(known: Known): Promise<Observation[]> {
  if (isUnsecured(known.token)) return [{ rule: "signature", status: "fail", message: "The token is not signed." }];
  const findings = await observe(rulesFor(known.token.format, SIGNATURE_RULES), known, DEFAULT_DRAFTS["status-list"]);
  return findings.map((finding) => unlessUnasked({ ...finding, requirements: [] }, known));
}

/** Whether a token that is no list can be used now. */
export function lifetimeOf({ exp, nbf }: Record<string, unknown>, now: number): Observation {
  const said = (status: Observation["status"], message: string): Observation => ({
    rule: "not-expired",
    status,
    message,
  });
  for (const [name, time] of Object.entries({ exp, nbf })) {
    if (time !== undefined && !isNumericDate(time)) return said("fail", `${name} is ${describe(time)}, not a time.`);
    if (Number(time) >= SURELY_MILLISECONDS) return said("fail", `${name} is in milliseconds, not in seconds.`);
  }
  if (isNumericDate(nbf) && nbf > now + MAX_SKEW_SECONDS) {
    return said("fail", `The token is not valid until ${asDate(nbf)}.`);
  }
  if (!isNumericDate(exp)) return said("skip", "The token has no exp.");
  if (exp > now) return said("pass", `The token expires at ${asDate(exp)}.`);
  return said(exp > now - MAX_SKEW_SECONDS ? "warn" : "fail", `The token expired at ${asDate(exp)}.`);
}
