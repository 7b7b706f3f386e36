import type { Level } from "../../reports/report.ts";
import { citation, levelOf, requirementsAt, roleOf, type Suite } from "../harness/check.ts";

export interface ListedCheck {
  id: string;
  suite: string;
  title: string;
  level: Level;
  role: string;
  drafts: string[];
  requirements: string[];
}

export interface ListedRequirement {
  id: string;
  suite: string;
  level: Level;
  role: string;
  text: string;
  drafts: string[];
  sections: { draft: string; section: string; url: string }[];
  checks?: string[];
  untestable?: string;
}

export function listChecks(suite: Suite): ListedCheck[] {
  const { revisions } = suite;
  return suite.checks.map((check) => ({
    id: check.id,
    suite: suite.id,
    title: check.title,
    level: levelOf(check.requirements),
    role: roleOf(check),
    drafts: revisions.filter((draft) => requirementsAt(check, draft).length > 0),
    requirements: check.requirements.map(({ id }) => id),
  }));
}

export function listRequirements(suite: Suite): ListedRequirement[] {
  const { revisions } = suite;
  return suite.requirements.map((requirement) => {
    const { id, level, role, text, untestable } = requirement;
    const drafts = revisions.filter((draft) => draft in requirement.sections);
    const sections = drafts.map((draft) => ({ draft, ...citation(suite, requirement, draft) }));
    const checks = suite.checks
      .filter(({ requirements }) => requirements.includes(requirement))
      .map((check) => check.id);
    return { id, suite: suite.id, level, role, text, drafts, sections, ...(untestable ? { untestable } : { checks }) };
  });
}
