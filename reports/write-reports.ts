import { join } from "node:path";
import { renderBadges } from "./badge.ts";
import { removeOurs } from "./folder.ts";
import { renderHtml } from "./html/report-page.ts";
import { renderJson } from "./json.ts";
import { renderJunit } from "./junit.ts";
import { renderMarkdown } from "./markdown.ts";
import type { Report } from "./report.ts";
import { writeAtomically } from "./write.ts";

export async function writeReports(report: Report, directory: string): Promise<void> {
  // First and alone: it is the evidence, and the rest can be rendered from it.
  await writeAtomically(join(directory, "report.json"), renderJson(report));
  await writeRenderings(report, directory);
}

/** Every format but the JSON. */
export async function writeRenderings(report: Report, directory: string): Promise<void> {
  const write = (name: string, text: string): Promise<void> => writeAtomically(join(directory, name), text);
  // An old badge would go on claiming a verdict that this run did not reach.
  await removeOurs(directory, { only: /^badge-/ });
  const files = {
    "report.html": renderHtml(report),
    "report.md": renderMarkdown(report),
    "junit.xml": renderJunit(report),
    ...renderBadges(report),
  };
  // Every write ends before a failure is reported, so that an exit leaves no temporary file.
  const outcomes = await Promise.allSettled(Object.entries(files).map(([name, text]) => write(name, text)));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}
