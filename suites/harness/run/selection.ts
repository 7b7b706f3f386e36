import { type Draft, draftNamed, parseDraftAndRevision } from "../../../protocol/draft.ts";
import { FormatError, InputError } from "../../../protocol/errors.ts";
import { nearest } from "../../../protocol/nearest.ts";
import { type Check, roleOf, type Suite } from "../check.ts";
import { type Profile, underProfile } from "../profile.ts";

export interface Selection {
  /** As the user named them. Empty means all. */
  named: string[];
  drafts: { suite: string; draft: string }[];
  only: string[];
  /** Every suite, under the profile that was chosen for it. */
  catalogue: Suite[];
  /** The suites that have a selected check, with only those checks. */
  suites: { suite: Suite; checks: Check[] }[];
}

export interface SelectionOptions {
  /** Suite ids. All if not given. */
  suites?: string[];
  /** Each as `SUITE=REVISION`. */
  drafts?: string[];
  /** Globs over check ids: `*` is any text, `?` one character. */
  only?: string[];
  /** Profile ids. */
  profiles?: string[];
}

/** A word of the command line that cannot be read is bad usage. */
export function asUsage<T>(flag: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof FormatError ? new InputError(`Cannot use ${flag}: ${error.message}.`) : error;
  }
}

export function parseDraftOption(known: readonly Draft[], written: string): { suite: string; draft: string } {
  const [{ id }, draft] = asUsage(`--draft ${written}`, () => parseDraftAndRevision(known, written));
  return { suite: id, draft };
}

/** All of them, where none is named. */
export function suitesNamed(catalogue: Suite[], written: string[] = []): Suite[] {
  const ids = written.map((id) => asUsage(`--suite ${id}`, () => draftNamed(catalogue, id).id));
  return catalogue.filter(({ id }) => ids.length === 0 || ids.includes(id));
}

function matcher(glob: string): RegExp {
  const literal = glob.trim().replace(/[.+^${}()|[\]\\]/g, "\\$&");
  return new RegExp(`^${literal.replace(/\*+/g, ".*").replaceAll("?", ".")}$`);
}

function profileNamed(profiles: Profile[], written: string): Profile {
  const profile = profiles.find(({ id }) => id === written.trim().toLowerCase());
  if (profile) return profile;
  throw new InputError(`There is no profile "${written}". Use one of ${profiles.map(({ id }) => id).join(", ")}.`);
}

export function select(
  suitesAlone: Suite[],
  profiles: Profile[],
  roles: readonly string[],
  options: SelectionOptions,
): Selection {
  const { only = [] } = options;
  const laid = (options.profiles ?? []).map((written) => profileNamed(profiles, written));
  const catalogue = suitesAlone.map((suite) => {
    const profile = laid.find((one) => one.suite === suite.id);
    return profile ? underProfile(suite, profile) : suite;
  });
  const chosen = suitesNamed(catalogue, options.suites);
  const named = options.suites?.length ? chosen.map(({ id }) => id) : [];
  const candidates = chosen.map((suite) => ({
    suite,
    checks: suite.checks.filter((check) => roles.includes(roleOf(check))),
  }));
  const ids = candidates.flatMap(({ checks }) => checks.map(({ id }) => id));
  const matchers = only.map((glob) => {
    const pattern = matcher(glob);
    if (ids.some((id) => pattern.test(id))) return pattern;
    const owner = profiles.find((one) => !laid.includes(one) && one.checks.some(({ id }) => pattern.test(id)));
    if (owner) throw new InputError(`--only ${glob} matches checks of a profile. Add --profile ${owner.id}.`);
    const near = nearest(glob, ids);
    throw new InputError(
      `--only ${glob} matches no selected check.${near ? ` The nearest is ${near}.` : ""} \`list checks\` shows them all.`,
    );
  });
  const isSelected = ({ id }: Check): boolean => only.length === 0 || matchers.some((pattern) => pattern.test(id));
  const suites = candidates.map(({ suite, checks }) => ({ suite, checks: checks.filter(isSelected) }));
  return {
    named,
    catalogue,
    drafts: (options.drafts ?? []).map((written) => parseDraftOption(catalogue, written)),
    only,
    suites: suites.filter(({ checks }) => checks[0]),
  };
}

export function requestedDrafts({ drafts }: Selection, id: string): string[] {
  return [...new Set(drafts.filter(({ suite }) => suite === id).map(({ draft }) => draft))];
}
