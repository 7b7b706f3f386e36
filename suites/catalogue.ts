import { DRAFTS } from "../protocol/drafts.ts";
import { acrossChecks } from "./across/checks/global-revocation.ts";
import * as all from "./drafts/all.ts";
import type { Suite } from "./harness/check.ts";
import { targetFileOf } from "./harness/target/settings.ts";

const placeOf = ({ id }: Suite): number => [...Object.keys(DRAFTS), id].indexOf(id);

/** In each suite, the scenario across the drafts stands first, because it takes longest. */
export const CATALOGUE: Suite[] = Object.values(all)
  .sort((a, b) => placeOf(a) - placeOf(b))
  .map((suite) => ({
    ...suite,
    checks: [...acrossChecks.filter(({ id }) => id.startsWith(`${suite.id}/`)), ...suite.checks],
  }));

export const TARGET_FILE = targetFileOf(CATALOGUE.map(({ settings }) => settings));
