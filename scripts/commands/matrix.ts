import { join } from "node:path";
import { InputError } from "../../protocol/errors.ts";
import { matrixHtml } from "../../reports/html/matrix-page.ts";
import { buildMatrix, matrixMarkdown } from "../../reports/matrix.ts";
import { parseReportToCompare } from "../../reports/read.ts";
import { writeAtomically } from "../../reports/write.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";

export async function matrix(paths: string[], { out = "conformance-out" }: { out?: string }): Promise<number> {
  if (paths.length === 0) throw new InputError("No report was named; give one report.json for each implementation.");
  const table = buildMatrix(paths.map((path) => readUserFile(path, "the report", parseReportToCompare)));
  const markdown = matrixMarkdown(table);
  const [htmlPath, markdownPath] = [join(out, "matrix.html"), join(out, "matrix.md")];
  await writeAtomically(htmlPath, matrixHtml(table));
  await writeAtomically(markdownPath, markdown);
  console.log(markdown.trimEnd());
  console.error(`Wrote ${htmlPath} and ${markdownPath}.`);
  return 0;
}
