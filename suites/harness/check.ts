import type { Result } from "../../reports/report.ts";
import type { Context, Fixture, Revoker } from "./context.ts";
import type { Citing, Ledger, ProfileTerms } from "./ledger.ts";
import type { FeatureName } from "./target/features.ts";
import type { SuiteSettings } from "./target/suite-settings.ts";

export interface Check extends Citing {
  id: string;
  title: string;
  /** `server` if not given. */
  role?: string;

  /**
   * Holds the whole target: it runs when the others are done, with nothing else under way. Those that a broken server
   * may not survive come last and send one request at a time; after them come only those that may use up a rate limit.
   * Users are leased through the context, once the check knows that it needs some.
   */
  lease?: "target" | "target, last" | "target, after all";
  /** The checks whose failure would explain this one's. It is then blocked, and names the one to repair. */
  explainedBy?: string[];
  /** Returns what it saw, for a pass; ends otherwise through `outcome.ts`. Other checks may use it as a fixture. */
  run: Fixture<string>;
  /** Where its rule holds for the answers that other checks get too. */
  everyAnswer?: EveryAnswer;
  /** Set by a profile that forbids what the check only warns of. */
  warningsFail?: boolean;
}

export interface EveryAnswer {
  /** Runs when all checks are done. Only a finding counts, and that gets no second try: the exchange is its proof. */
  judge: Fixture<unknown>;
  /** The checks that bring answers of other kinds. Under `--only` they are run for this, and not reported. */
  alsoOf?: string[];
}

/** A party under test. One that listens is tested by URL, with `run`; a program is tested with `client`. */
export type Role = "program" | { /** What to set so that it is tested. */ whenAbsent: string };

/** All that the harness knows of a draft. */
export interface Suite extends Ledger {
  title: string;
  /** Where one is laid over it. */
  profile?: ProfileTerms;

  settings: SuiteSettings;
  roles: Record<string, Role>;
  checks: Check[];
  /** The checks that make their own race. They also report what others find only beside other traffic. */
  concurrencyChecks?: string[];
  /** The revision that the server fits best. It is asked for when a server fails one that the user did not name. */
  nearestRevision?: Fixture<string>;
  /** What its checks may do to this target that lasts, beside signing users in. Each completes "This run may". */
  effects?(context: Context): string[];
  /** What the target file made its verdict leave out or allow, each in a few words. It stands wherever the verdict does. */
  narrowedBy?(context: Pick<Context, "target">, results: Result[]): string[];
  /** For each that a user may declare absent: the extras that then cannot be given, and the check that would see it. */
  features?: { [name in FeatureName]?: { extras: string[]; shownBy: string } };
  /** Offered to the other suites, as `context.revoker`. */
  revoker?: Revoker;
  /** Which listening parties the target has and, where the wire shows it, which revision it speaks. */
  survey: Fixture<{ roles: string[]; draft?: string }>;
}

/** For the checks of a party other than the server. */
export function ofRole(role: string, ...checks: Check[][]): Check[] {
  return checks.flat().map((check) => ({ ...check, role }));
}

export function roleOf(check: Check): string {
  return check.role ?? "server";
}

/** The names of the roles that are programs, or of those that listen. */
export function rolesOf(suites: readonly Suite[], kind: "program" | "listener"): string[] {
  const roles = suites.flatMap((suite) => Object.entries(suite.roles));
  return [...new Set(roles.filter(([, role]) => (role === "program") === (kind === "program")).map(([name]) => name))];
}
