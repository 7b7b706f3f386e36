import type { Context, Fixture, Revoker } from "./context.ts";
import type { Citing, Ledger } from "./ledger.ts";
import type { SuiteSettings } from "./target/suite-settings.ts";

export interface Check extends Citing {
  id: string;
  title: string;
  /** `server` if not given. */
  role?: string;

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
export interface Suite extends Ledger {
  title: string;
  /** Where it stands in lists and reports. Last if not given. */
  position?: number;

  settings: SuiteSettings;
  roles: Record<string, Role>;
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

export function roleOf(check: Check): string {
  return check.role ?? "server";
}

/** The names of the roles that are programs, or of those that listen. */
export function rolesOf(suites: readonly Suite[], kind: "program" | "listener"): string[] {
  const roles = suites.flatMap((suite) => Object.entries(suite.roles));
  return [...new Set(roles.filter(([, role]) => (role === "program") === (kind === "program")).map(([name]) => name))];
}
