import type { Check, Suite } from "./check.ts";
import type { Fixture } from "./context.ts";
import type { ProfileTerms, Requirement } from "./ledger.ts";

/** What a product has to meet beyond one draft, as data that is laid over that draft's suite. */
export interface Profile extends ProfileTerms, Pick<Suite, "effects"> {
  title: string;

  text: { name: string; url: string; link(section: string): string };
  requirements: Requirement[];
  /** For some of its requirements, the suite's checks that test them. Those take the stronger level. */
  testedBy: Record<string, string[]>;
  /** Of those checks, the ones whose warnings are about just what the profile forbids. */
  warningsFail?: string[];
  checks: Check[];
  /** Why the target seems to be meant for it, if it does. It completes "as". */
  fits: Fixture<string | undefined>;
}

export function underProfile(suite: Suite, profile: Profile): Suite {
  const { id, testedBy, waives, warningsFail = [], text } = profile;
  const raised = (check: Check): Check => ({
    ...check,
    requirements: [
      ...check.requirements,
      ...Object.keys(testedBy).filter((requirement) => testedBy[requirement]?.includes(check.id)),
    ],
    warningsFail: warningsFail.includes(check.id),
  });
  return {
    ...suite,
    profile,
    requirements: [
      ...suite.requirements.filter((requirement) => !(requirement.id in waives)),
      ...profile.requirements.map((one) => ({ ...one, profile: id, url: text.link(String(one.section)) })),
    ],
    checks: [...suite.checks.map(raised), ...profile.checks],
    effects: (context) => [...(suite.effects?.(context) ?? []), ...(profile.effects?.(context) ?? [])],
  };
}

/** For a driver, which then has to allow what the draft alone would not. */
export function isWaived({ profiles }: { profiles: readonly ProfileTerms[] }, requirement: string): boolean {
  return profiles.some(({ waives }) => requirement in waives);
}
