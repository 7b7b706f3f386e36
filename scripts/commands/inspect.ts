import { plainJson } from "../../reports/plain-text.ts";
import { type InspectOptions, inspectToken } from "../../suites/jobs/inspect/inspect.ts";
import { exitCodeOf } from "../../suites/jobs/inspect/inspection.ts";
import { painter } from "../terminal/colour.ts";
import { inspectionText } from "./inspect-text.ts";

export async function inspect(source: string, flags: InspectOptions & { json?: boolean }): Promise<number> {
  if (source === "-" && process.stdin.isTTY) console.error("Paste the token, then press Enter and Ctrl-D.");
  const inspection = await inspectToken(source, flags);
  console.log(flags.json ? plainJson(inspection) : inspectionText(inspection, painter(process.stdout)));
  return exitCodeOf(inspection);
}
