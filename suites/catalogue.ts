import { DRAFTS } from "../protocol/drafts.ts";
import { acrossChecks } from "./across/checks/global-revocation.ts";
import * as all from "./drafts/all.ts";
import type { Suite } from "./harness/check.ts";
import { type Profile, underProfile } from "./harness/profile.ts";
import { targetFileOf } from "./harness/target/settings.ts";
import { haip } from "./profiles/haip/profile.ts";
import { mcp } from "./profiles/mcp/profile.ts";
import { oktaUniversalLogout } from "./profiles/okta-universal-logout/profile.ts";

const placeOf = ({ id }: Suite): number => [...Object.keys(DRAFTS), id].indexOf(id);

/** In each suite, the scenario across the drafts stands first, because it takes longest. */
export const CATALOGUE: Suite[] = Object.values(all)
  .sort((a, b) => placeOf(a) - placeOf(b))
  .map((suite) => ({
    ...suite,
    checks: [...acrossChecks.filter(({ id }) => id.startsWith(`${suite.id}/`)), ...suite.checks],
  }));

export const PROFILES: Profile[] = [mcp, oktaUniversalLogout, haip];

/** The suite under each of its profiles. */
export function underProfiles(suite: Suite): Suite[] {
  return PROFILES.filter((profile) => profile.suite === suite.id).map((profile) => underProfile(suite, profile));
}

export const CHECK_IDS: string[] = [...CATALOGUE, ...PROFILES].flatMap(({ checks }) => checks.map(({ id }) => id));

export const TARGET_FILE = targetFileOf(
  CATALOGUE.map(({ settings }) => settings),
  PROFILES.map(({ id }) => id),
);
