import { type Draft, isSoAt, type RevisionRange, revisionsIn } from "../../protocol/draft.ts";
import { isText } from "../../protocol/json.ts";
import type { Basis, Level } from "../../reports/report.ts";

/** A MUST or a SHOULD of a draft. A rule whose level differs between revisions is two of these. */
export interface Requirement extends RevisionRange {
  id: string;
  level: Level;
  /** Set where the level is our reading, because the text states the rule with no keyword or with another. */
  reading?: true | RevisionRange;
  /** The party that it binds, as the draft names it. */
  role: string;
  /** In our own words. */
  text: string;
  /** One of another document is written "RFC 8707 2.1". Where it has moved: by the revision since which it is there. */
  section: string | Record<string, string>;
  /** Why no outside observer can test it. */
  untestable?: string;
  /** Of one that a profile adds: its id, and the link to the section. */
  profile?: string;
  url?: string;
}

type Place = "section" | keyof RevisionRange;
export type LedgerEntry = Omit<Requirement, "id" | "role" | "profile" | "url" | Place> & {
  role?: string;
  where: Pick<Requirement, Place>;
};

/** A draft, with its texts and all of its requirements. */
export interface Ledger extends Draft {
  /** The exact text of a revision. `link` is for one without `#section-N` anchors. */
  textOf(revision: string): { name: string; url: string; link?: (section: string) => string };
  requirements: Requirement[];
}

/** What a run needs to know of a profile that is laid over a draft. */
export interface ProfileTerms {
  id: string;
  /** The id of the suite that it is laid over. */
  suite: string;
  /** The revision that it pins. */
  draft: string;
  /** The draft's requirements that it lifts, each with what it allows instead. */
  waives: Record<string, string>;
}

/** A check or a rule. It applies to the revisions in its range that have one of its requirements. */
export interface Citing extends RevisionRange {
  /** Their ids. The strongest gives it its level. */
  requirements: string[];
}

/** The requirements, from their entries by id. `role` is for those that name no other. */
export function entries(role: string, byId: Record<string, LedgerEntry>): Requirement[] {
  return Object.entries(byId).map(([id, { where, ...entry }]) => ({ id, role, ...entry, ...where }));
}

export function cited(ledger: Ledger, { requirements }: Citing): Requirement[] {
  return requirements.flatMap((named) => ledger.requirements.filter(({ id }) => id === named));
}

/** Empty where it belongs to another revision. */
export function requirementsAt(ledger: Ledger, citing: Citing, revision: string): Requirement[] {
  const holds = (range: RevisionRange): boolean => revisionsIn(ledger, range).includes(revision);
  return holds(citing) ? cited(ledger, citing).filter(holds) : [];
}

export function levelOf(requirements: Requirement[]): Level {
  return requirements.some(({ level }) => level === "MUST") ? "MUST" : "SHOULD";
}

/** A level is the text's own if one of the requirements that give it has it by a keyword. */
export function basisOf(ledger: Ledger, requirements: Requirement[], revision: string): Basis {
  const strongest = requirements.filter(({ level }) => level === levelOf(requirements));
  return strongest.every(({ reading }) => isSoAt(ledger, reading, revision)) ? "reading" : "keyword";
}

/** Where a requirement stands in a revision that has it. */
export function citation(ledger: Ledger, requirement: Requirement, revision: string): { section: string; url: string } {
  const { section: given } = requirement;
  const soFar = [...revisionsIn(ledger, { until: revision }), revision];
  const section = isText(given) ? given : (soFar.map((one) => given[one]).findLast(isText) ?? "");
  const [, rfc, inRfc] = /^RFC (\d+) (\S+)$/.exec(section) ?? [];
  if (rfc) return { section, url: `https://www.rfc-editor.org/rfc/rfc${rfc}.html#section-${inRfc}` };
  if (requirement.url) return { section, url: requirement.url };
  const { url, link } = ledger.textOf(revision);
  return { section, url: link?.(section) ?? `${url}#section-${section}` };
}
