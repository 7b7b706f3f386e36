import type { Handler } from "../../mocks/net/handler.ts";
import type { Listener, ListenOptions } from "../../mocks/net/listen.ts";
import type { Drafts, Revision, SuiteId } from "../../protocol/drafts.ts";
import type { Level } from "../../reports/report.ts";
import type { Http } from "./http/client.ts";
import type { Issuer } from "./oauth/issuer.ts";
import type { ServedIdp } from "./oauth/served-idp.ts";
import type { Detail } from "./outcome.ts";
import type { Random } from "./run/random.ts";
import type { User } from "./target/settings.ts";
import type { Target } from "./target/target.ts";

/** Parties that call the server. They are tested as programs, by the `client` command. */
export const CLIENT_ROLES = ["discovery-client", "status-verifier", "revocation-caller"] as const;
export type ClientRole = (typeof CLIENT_ROLES)[number];

/** Parties that listen. They are tested by URL, by the `run` command. */
export const SERVER_ROLES = ["server", "workload", "resource-server"] as const;
export type Role = (typeof SERVER_ROLES)[number] | ClientRole;

/** An entry of the ledger. A rule whose level differs between revisions is two entries. */
export interface Requirement {
  id: string;
  level: Level;
  /** The party that it binds, as the draft names it. */
  role: string;
  /** In our own words. */
  text: string;
  /** Its section in each revision that has it. A section of another document is written "RFC 8707 2.1". */
  sections: Partial<Record<Revision, string>>;
  /** Why no outside observer can test it. */
  untestable?: string;
}

export interface Check {
  id: string;
  title: string;
  /** `server` if not given. */
  role?: Role;
  /** The check applies to the revisions that have one of these, at the level of the strongest. */
  requirements: Requirement[];
  /** Narrows the revisions further. */
  drafts?: Revision[];
  /** Runs alone, after the others: for a request that a broken server may answer by harming another check. */
  alone?: boolean;
  /** Runs when all others of every suite are done: as for a kind of request that one which runs alone has tried first. */
  last?: boolean;
  /** Returns what it saw, for a pass; ends otherwise through `outcome.ts`. */
  run(context: Context): Promise<string>;
}

/** Work that several checks share. It runs once, and its exchanges are shown with each of them. */
export type Fixture<T> = (context: Context) => Promise<T>;

export interface Context {
  readonly target: Target;
  /** The revision of each draft that the target is held to. */
  readonly drafts: Drafts;
  readonly http: Http;
  readonly issuer: Issuer;
  /** The mock IdP, where the harness serves it. */
  readonly idp?: ServedIdp;
  /** Seeded by the run's seed and the check's id. */
  readonly random: Random;
  /** The run's seed, and the factor on the number of generated cases. */
  readonly generation: { seed: number; scale: number };
  /** Aborted when the run is interrupted. */
  readonly signal: AbortSignal;
  /** Holds a user until the check ends. A check takes its users in one call, and then uses no fixture that takes any. */
  user(): Promise<User>;
  /** Holds two users: a subject and a bystander. */
  twoUsers(): Promise<[User, User]>;
  /** A fixture that finds a requirement broken blocks its users, so that one defect is not many failures. */
  use<T>(fixture: Fixture<T>): Promise<T>;
  /** Notes behaviour that is legal but harms interoperability. The check goes on, and ends as `warn` at best. */
  warn(message: string, detail?: Detail): void;
  /** Serves a mock until the check ends, and records what it receives. */
  listen(handler: Handler, options?: ListenOptions): Promise<Listener>;
  /** Runs when the check ends, however it ends. */
  defer(cleanUp: () => unknown): void;
}

export interface Suite {
  id: SuiteId;
  title: string;
  /** The exact text of each revision. `link` is for a text without `#section-N` anchors. */
  texts: Partial<Record<Revision, { name: string; url: string; link?: (section: string) => string }>>;
  requirements: Requirement[];
  checks: Check[];
  /** Its fixtures keep a user's tokens without holding the user, so it runs first, while no other suite revokes. */
  keepsTokens?: boolean;
  /** For each role that listens: what to set so that it is tested. */
  whenAbsent: Partial<Record<Role, string>>;
  /** The revision that the target file names. */
  configuredDraft(target: Target): Revision | undefined;
  /** Which listening parties the target has and, where the wire shows it, which revision it speaks. */
  survey: Fixture<{ roles: Role[]; draft?: Revision }>;
}

/** Gives each entry the id `SUITE:key`, in words. */
export function ledger<K extends string>(
  suite: SuiteId,
  entries: Record<K, Omit<Requirement, "id">>,
): Record<K, Requirement> {
  const withId = ([key, entry]: [string, Omit<Requirement, "id">]): [string, Requirement] => [
    key,
    { id: `${suite}:${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`, ...entry },
  ];
  return Object.fromEntries(Object.entries<Omit<Requirement, "id">>(entries).map(withId)) as Record<K, Requirement>;
}

export function roleOf(check: Check): Role {
  return check.role ?? "server";
}

export function isClientRole(role: string): role is ClientRole {
  return CLIENT_ROLES.some((known) => known === role);
}

/** Empty where the check belongs to another revision. */
export function requirementsAt(check: Check, draft: Revision): Requirement[] {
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
  draft: Revision,
): { section: string; url: string } {
  const section = requirement.sections[draft] ?? "";
  const [, rfc, inRfc] = /^RFC (\d+) (\S+)$/.exec(section) ?? [];
  if (rfc) return { section, url: `https://www.rfc-editor.org/rfc/rfc${rfc}.html#section-${inRfc}` };
  const text = suite.texts[draft];
  return { section, url: text?.link?.(section) ?? `${text?.url}#section-${section}` };
}
