import type { Draft } from "../../protocol/draft.ts";
import type { Level } from "../../reports/report.ts";
import type { Context, Fixture, Revoker } from "./context.ts";
import type { SuiteSettings } from "./target/suite-settings.ts";

/** An entry of the ledger. A rule whose level differs between revisions is two entries. */
export interface Requirement {
  id: string;
  level: Level;
  /** The party that it binds, as the draft names it. */
  role: string;
  /** In our own words. */
  text: string;
  /** Its section in each revision that has it. A section of another document is written "RFC 8707 2.1". */
  sections: Record<string, string | undefined>;
  /** Why no outside observer can test it. */
  untestable?: string;
}

export interface Check {
  id: string;
  title: string;
  /** `server` if not given. */
  role?: string;
  /** The check applies to the revisions that have one of these, at the level of the strongest. */
  requirements: Requirement[];
  /** Narrows the revisions further. */
  drafts?: string[];
  /** Runs by itself when the rest of its suite is done, since it may harm those. Other suites go on meanwhile. */
  lastOfSuite?: boolean;
  /** Other traffic may disturb it. So a result which that may explain gives way to one with nothing else under way. */
  againAlone?: boolean;
  /** A fixture of a `last` check that runs alone beforehand, where only a part of the check is such a risk. */
  aloneFirst?: Fixture<unknown>;
  /** Runs when all others of every suite are done: as for a kind of request that one which runs alone has tried first. */
  last?: boolean;
  /** Makes parallel traffic of its own. A suite's first such check also gets what others find only beside other traffic. */
  concurrent?: boolean;
  /** Its defect harms users whom other checks hold. Where it finds it, the other suites' findings are not believed. */
  findsHarm?: boolean;
  /** Judges what other checks have seen, so that it has nothing to find when it is tried again alone. */
  judgesRun?: boolean;
  /** Returns what it saw, for a pass; ends otherwise through `outcome.ts`. */
  run(context: Context): Promise<string>;
}

/** A party under test. One that listens is tested by URL, with `run`; a program is tested with `client`. */
export type Role = "program" | { /** What to set so that it is tested. */ whenAbsent: string };

/** All that the harness knows of a draft. */
export interface Suite extends Draft {
  title: string;
  /** Where it stands in lists and reports. Last if not given. */
  position?: number;
  /** The exact text of each revision. `link` is for a text without `#section-N` anchors. */
  texts: Record<string, { name: string; url: string; link?: (section: string) => string }>;
  settings: SuiteSettings;
  roles: Record<string, Role>;
  requirements: Requirement[];
  checks: Check[];
  /** Its fixtures keep tokens of the first so many users. It holds those until only its `last` checks are left. */
  holdsUsers?: number;
  /** The revision that the server fits best. It is asked for when a server fails one that the user did not name. */
  nearestRevision?: Fixture<string>;
  /** Offered to the other suites, as `context.revoker`. */
  revoker?: Revoker;
  /** Which listening parties the target has and, where the wire shows it, which revision it speaks. */
  survey: Fixture<{ roles: string[]; draft?: string }>;
}

/** Gives each entry the id `SUITE:key`, in words. */
export function ledger<K extends string>(
  suite: string,
  entries: Record<K, Omit<Requirement, "id">>,
): Record<K, Requirement> {
  const withId = ([key, entry]: [string, Omit<Requirement, "id">]): [string, Requirement] => [
    key,
    { id: `${suite}:${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`, ...entry },
  ];
  return Object.fromEntries(Object.entries<Omit<Requirement, "id">>(entries).map(withId)) as Record<K, Requirement>;
}

export function roleOf(check: Check): string {
  return check.role ?? "server";
}

/** The names of the roles that are programs, or of those that listen. */
export function rolesOf(suites: readonly Suite[], kind: "program" | "listener"): string[] {
  const roles = suites.flatMap((suite) => Object.entries(suite.roles));
  return [...new Set(roles.filter(([, role]) => (role === "program") === (kind === "program")).map(([name]) => name))];
}

/** Empty where the check belongs to another revision. */
export function requirementsAt(check: Check, draft: string): Requirement[] {
  if (check.drafts && !check.drafts.includes(draft)) return [];
  return check.requirements.filter(({ sections }) => draft in sections);
}

export function levelOf(requirements: Requirement[]): Level {
  return requirements.some(({ level }) => level === "MUST") ? "MUST" : "SHOULD";
}

/** Where a requirement stands in a revision that has it. */
export function citation(
  suite: Pick<Suite, "texts">,
  requirement: Requirement,
  draft: string,
): { section: string; url: string } {
  const section = requirement.sections[draft] ?? "";
  const [, rfc, inRfc] = /^RFC (\d+) (\S+)$/.exec(section) ?? [];
  if (rfc) return { section, url: `https://www.rfc-editor.org/rfc/rfc${rfc}.html#section-${inRfc}` };
  const text = suite.texts[draft];
  return { section, url: text?.link?.(section) ?? `${text?.url}#section-${section}` };
}
