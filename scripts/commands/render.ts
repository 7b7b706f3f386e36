import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError, ifWellFormed } from "../../protocol/errors.ts";
import { parseReport } from "../../reports/read.ts";
import { writeRenderings, writeReports } from "../../reports/write-reports.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";

export async function render(path: string, { out }: { out: string }): Promise<number> {
  const report = readUserFile(path, "the report", parseReport);
  const json = join(out, "report.json");
  if (
    existsSync(json) &&
    !isDeepStrictEqual(
      readUserFile(json, "the report", (text) => ifWellFormed(() => parseReport(text))),
      report,
    )
  )
    throw new InputError(`${out} holds another report.json, which would be lost. Choose another folder with --out.`);
  await (existsSync(json) ? writeRenderings : writeReports)(report, out);
  console.log(
    `Wrote ${join(out, "report.html")}, and report.md, junit.xml and the badges beside it. No signature was checked: \`verify\` does that.`,
  );
  return 0;
}
