import type { Report, Result } from "./report.ts";
import { keyOf } from "./suite.ts";
import { counted } from "./wording.ts";

const MOST_NAMED = 3;

/** An extra is named in `missing`. A basic setting is named by the cure in the message of a blocked check. */
function settingWanted({ status, missing, message }: Result): string | undefined {
  if (status !== "blocked") return missing;
  return /\b(?:Set|Add to) (?:"(\w+)"|(\w+(?:\.\w+)+))/.exec(message)?.slice(1).find(Boolean);
}

/** The settings that would exercise the most MUSTs more, each with how many it adds to those before it. */
export function adviceOf({ suites, results }: Report): string[] {
  const gaps = new Set(suites.flatMap(({ notExercised, draft }) => notExercised.map((id) => keyOf({ id, draft }))));
  const unlocks = new Map<string, Set<string>>();
  for (const result of results) {
    const setting = settingWanted(result);
    const keys = result.requirements.map(({ id }) => keyOf({ id, draft: result.draft }));
    if (setting) unlocks.set(setting, new Set([...(unlocks.get(setting) ?? []), ...keys]));
  }
  const advice: string[] = [];
  while (advice.length < MOST_NAMED) {
    const gains = [...unlocks].map(([setting, keys]) => ({ setting, keys: [...keys].filter((key) => gaps.has(key)) }));
    const [best] = gains.sort((a, b) => b.keys.length - a.keys.length);
    if (!best?.keys[0]) break;
    for (const key of best.keys) gaps.delete(key);
    advice.push(`${best.setting}: up to ${counted(best.keys.length, "more MUST")}`);
  }
  return advice;
}

export const ADVICE_HEADING = "Settings that would exercise the most MUSTs more";
