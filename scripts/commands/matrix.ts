import { join } from "node:path";
import { InputError } from "../../protocol/errors.ts";
import { removeOurs } from "../../reports/folder.ts";
import { matrixHtml } from "../../reports/html/matrix-page.ts";
import { buildMatrix, matrixMarkdown } from "../../reports/matrix.ts";
import { parseReportToCompare } from "../../reports/read.ts";
import type { Report } from "../../reports/report.ts";
import { writeAtomically } from "../../reports/write.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";
import { DEFAULT_OUT } from "../options.ts";

/** The results are nearly all of a report. The rest is copied, since a text that was cut from the file keeps all of it alive. */
function readWithoutResults(path: string): Report {
  return structuredClone({ ...readUserFile(path, "the report", parseReportToCompare), results: [] });
}

export async function matrix(paths: string[], { out = DEFAULT_OUT }: { out?: string }): Promise<number> {
  if (paths.length === 0) throw new InputError("No report was named; give one report.json for each implementation.");
  await removeOurs(out, { only: /^matrix\./, inputs: paths });
  const table = buildMatrix(paths.map(readWithoutResults));
  const markdown = matrixMarkdown(table);
  const [htmlPath, markdownPath] = [join(out, "matrix.html"), join(out, "matrix.md")];
  await writeAtomically(htmlPath, matrixHtml(table));
  await writeAtomically(markdownPath, markdown);
  console.log(markdown.trimEnd());
  console.error(`Wrote ${htmlPath} and ${markdownPath}.`);
  return 0;
}
