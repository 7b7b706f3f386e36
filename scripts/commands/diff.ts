import { diffReports, diffText } from "../../reports/diff.ts";
import { plainJson } from "../../reports/plain-text.ts";
import { parseReportToCompare } from "../../reports/read.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";

export async function diff(
  oldPath: string,
  newPath: string,
  options: { json?: boolean; strict?: boolean },
): Promise<number> {
  const changes = diffReports(
    readUserFile(oldPath, "the old report", parseReportToCompare),
    readUserFile(newPath, "the new report", parseReportToCompare),
  );
  console.log(options.json ? plainJson(changes) : diffText(changes));
  return changes.regressions[0] || (options.strict && changes.unjudged[0]) ? 1 : 0;
}
