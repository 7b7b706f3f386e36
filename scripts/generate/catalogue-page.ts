import { FAULTS } from "../../mocks/faults/catalogue.ts";
import { revisionsOf, suiteOf } from "../../mocks/faults/fault.ts";
import type { Suite } from "../../suites/harness/check.ts";
import { levelByRevision, listChecks, listRequirements, whereHeld } from "../../suites/jobs/listing.ts";

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replace(/[|<*]/g, "\\$&")).join(" | ")} |`;
  return [line(headings), `|${"---|".repeat(headings.length)}`, ...rows.map(line)].join("\n");
}

/** Whole, so that a search finds them. */
function ids(...named: string[]): string {
  return named.map((id) => `\`${id}\``).join(", ");
}

export function cataloguePage(suite: Suite): string {
  const checks = listChecks(suite).map((entry) => [
    ids(entry.id),
    entry.title,
    entry.level,
    entry.role,
    whereHeld(entry),
  ]);
  const requirements = listRequirements(suite).map((entry) => [
    ids(entry.id),
    `${levelByRevision(entry)}; ${entry.role}`,
    entry.text,
    [
      ...new Set(entry.sections.map(({ draft, section, url }) => `${entry.profile ?? draft}: [${section}](${url})`)),
    ].join("; "),
    entry.checks ? ids(...entry.checks) : `Untestable. ${entry.untestable}`,
  ]);
  const faults = FAULTS.filter((fault) => suiteOf(fault) === suite.id).map((fault) => [
    ids(fault.id),
    (fault.since ?? fault.until)
      ? `${fault.description} (${fault.profile ? `profile ${fault.profile}` : revisionsOf(fault).join(", ")})`
      : fault.description,
    ids(...fault.caughtBy),
  ]);
  return `${[
    `# ${suite.title}: checks, requirements and faults`,
    `Made by \`npm run generate\`; do not edit. [The suite's page](../${suite.id}.md) explains it. `,
    `## ${checks.length} checks`,
    table(["check", "what it shows", "level", "role", "revisions"], checks),
    `## ${requirements.length} requirements`,
    table(["requirement", "binds", "in our words", "section", "checks"], requirements),
    `## ${faults.length} faults`,
    table(["fault", "defect", "caught by"], faults),
  ].join("\n\n")}\n`;
}
