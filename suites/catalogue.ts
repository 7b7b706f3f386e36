import { acrossChecks } from "./across/checks/global-revocation.ts";
import * as all from "./drafts/all.ts";
import type { Suite } from "./harness/check.ts";
import { targetFileOf } from "./harness/target/settings.ts";

/** In each suite, the scenario across the drafts stands first, because it takes longest. */
export const CATALOGUE: Suite[] = Object.values(all)
  .sort((a, b) => (a.position ?? Number.MAX_VALUE) - (b.position ?? Number.MAX_VALUE))
  .map((suite) => ({
    ...suite,
    checks: [...acrossChecks.filter(({ id }) => id.startsWith(`${suite.id}/`)), ...suite.checks],
  }));

export const TARGET_FILE = targetFileOf(CATALOGUE.map(({ settings }) => settings));
