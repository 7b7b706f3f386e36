import { isNumericDate } from "../../protocol/jwt.ts";
import { MAX_SKEW_SECONDS } from "../harness/http/limits.ts";
import { asDate, SURELY_MILLISECONDS } from "../status-list/rules/claims.ts";
import { isUnsecured } from "../status-list/rules/header.ts";
import { applyRules, describe, type Evidence } from "../status-list/rules/rule.ts";
import { signature } from "../status-list/rules/signature.ts";
import type { Observation } from "./inspection.ts";

export type Known = Omit<Evidence, "warn" | "draft">;

/** With no key at all the user did not ask, so the signature is skipped and not blocked. */
export function unlessUnasked(observation: Observation, { trust }: Known): Observation {
  const asked = trust.keys.length > 0 || trust.anchors.length > 0;
  if (asked || observation.rule !== signature.name || observation.status === "fail") return observation;
  return { ...observation, status: "skip", message: `The signature was not checked. ${trust.cure}` };
}

/** For a token that is no list. The list's rule does the work, without the list's requirements. */
export async function signatureOf(known: Known): Promise<Observation[]> {
  if (isUnsecured(known.token)) return [{ rule: signature.name, status: "fail", message: "The token is not signed." }];
  const findings = await applyRules([signature], { ...known, draft: "20" });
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
