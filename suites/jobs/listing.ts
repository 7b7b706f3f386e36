import { revisionsIn } from "../../protocol/draft.ts";
import type { Basis, Level } from "../../reports/report.ts";
import { levelText } from "../../reports/wording.ts";
import { underProfiles } from "../catalogue.ts";
import { roleOf, type Suite } from "../harness/check.ts";
import { basisOf, citation, cited } from "../harness/ledger.ts";
import { levelOf, requirementsAt } from "../kit/index.ts";

export interface ListedCheck {
  id: string;
  suite: string;
  /** Where it is part of a profile alone. */
  profile?: string;
  title: string;
  level: Level;
  role: string;
  drafts: string[];
  requirements: string[];
}

export interface ListedRequirement {
  id: string;
  suite: string;
  profile?: string;
  level: Level;
  role: string;
  text: string;
  drafts: string[];
  sections: { draft: string; section: string; url: string; basis: Basis }[];
  checks?: string[];
  untestable?: string;
}

/** The suite's own, then those that each of its profiles adds. */
function withProfiles<T extends { id: string }>(suite: Suite, list: (suite: Suite) => T[]): T[] {
  const own = list(suite);
  const isAdded = ({ id }: T): boolean => !own.some((one) => one.id === id);
  return [...own, ...underProfiles(suite).flatMap((laid) => list(laid).filter(isAdded))];
}

export function listChecks(suite: Suite): ListedCheck[] {
  return withProfiles(suite, checksOf);
}

export function listRequirements(suite: Suite): ListedRequirement[] {
  return withProfiles(suite, requirementsOf);
}

/** "02, 04" or "profile mcp". */
export function whereHeld({ profile, drafts }: ListedCheck | ListedRequirement): string {
  return profile ? `profile ${profile}` : drafts.join(", ");
}

export function checksOf(suite: Suite): ListedCheck[] {
  const { revisions } = suite;
  return suite.checks.map((check) => ({
    id: check.id,
    suite: suite.id,
    profile: suite.profile?.id,
    title: check.title,
    level: levelOf(cited(suite, check)),
    role: roleOf(check),
    drafts: revisions.filter((draft) => requirementsAt(suite, check, draft).length > 0),
    requirements: check.requirements,
  }));
}

function requirementsOf(suite: Suite): ListedRequirement[] {
  return suite.requirements.map((requirement) => {
    const { id, level, role, text, untestable, profile } = requirement;
    const drafts = revisionsIn(suite, requirement);
    const sections = drafts.map((draft) => ({
      draft,
      ...citation(suite, requirement, draft),
      basis: basisOf(suite, [requirement], draft),
    }));
    const checks = suite.checks.filter(({ requirements }) => requirements.includes(id)).map((check) => check.id);
    return {
      id,
      suite: suite.id,
      profile,
      level,
      role,
      text,
      drafts,
      sections,
      ...(untestable ? { untestable } : { checks }),
    };
  });
}

/** "MUST", "MUST by our reading" or "MUST, by our reading at 02 and 04". */
export function levelByRevision({ level, sections }: ListedRequirement): string {
  const read = sections.filter(({ basis }) => basis === "reading").map(({ draft }) => draft);
  if (read[0] && read.length < sections.length) return `${level}, by our reading at ${read.join(" and ")}`;
  return levelText({ level, basis: sections[0]?.basis });
}
