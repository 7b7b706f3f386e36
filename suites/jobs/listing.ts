import { REVISIONS, type Revision, type SuiteId } from "../../protocol/drafts.ts";
import type { Level } from "../../reports/report.ts";
import { citation, levelOf, requirementsAt, roleOf, type Suite } from "../harness/check.ts";

export interface ListedCheck {
  id: string;
  suite: SuiteId;
  title: string;
  level: Level;
  role: string;
  drafts: Revision[];
  requirements: string[];
}

export interface ListedRequirement {
  id: string;
  suite: SuiteId;
  level: Level;
  role: string;
  text: string;
  drafts: Revision[];
  sections: { draft: Revision; section: string; url: string }[];
  checks?: string[];
  untestable?: string;
}

export function listChecks(suite: Suite): ListedCheck[] {
  const revisions: readonly Revision[] = REVISIONS[suite.id];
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
  const revisions: readonly Revision[] = REVISIONS[suite.id];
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
