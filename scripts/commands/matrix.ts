import { existsSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { InputError } from "../../protocol/errors.ts";
import { removeOurs } from "../../reports/folder.ts";
import { matrixHtml } from "../../reports/html/matrix-page.ts";
import { buildMatrix, type MatrixInput } from "../../reports/matrix.ts";
import { matrixMarkdown } from "../../reports/matrix-markdown.ts";
import { parseReportToCompare } from "../../reports/read.ts";
import { writeAtomically } from "../../reports/write.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";
import { DEFAULT_OUT } from "../options.ts";

/** The exchanges are nearly all of a report. The rest is copied, since a text that was cut from the file keeps all of it alive. */
function readInBrief(path: string, out: string): MatrixInput {
  const report = readUserFile(path, "the report", parseReportToCompare);
  const results = report.results
    .filter(({ status, missing }) => status !== "pass" && (status !== "skip" || missing))
    .map((result) => ({ ...result, exchanges: [] }));
  const beside = join(dirname(path), "report.html");
  const hasPage = basename(path) === "report.json" && existsSync(beside);
  const page = hasPage ? relative(out, beside).split(sep).map(encodeURIComponent).join("/") : undefined;
  return structuredClone({ ...report, results, page });
}

export async function matrix(paths: string[], { out = DEFAULT_OUT }: { out?: string }): Promise<number> {
  if (paths.length === 0) throw new InputError("No report was named; give one report.json for each implementation.");
  await removeOurs(out, { only: /^matrix\./, inputs: paths });
  const table = buildMatrix(paths.map((path) => readInBrief(path, out)));
  const markdown = matrixMarkdown(table);
  const [htmlPath, markdownPath] = [join(out, "matrix.html"), join(out, "matrix.md")];
  await writeAtomically(htmlPath, matrixHtml(table));
  await writeAtomically(markdownPath, markdown);
  console.log(markdown.trimEnd());
  console.error(`Wrote ${htmlPath} and ${markdownPath}.`);
  return 0;
}
