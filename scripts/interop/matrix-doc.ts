import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { markdownTable } from "../../reports/markdown-text.ts";
import type { CoverageStatus, Report } from "../../reports/report.ts";
import { FOLDER } from "./installed.ts";

const DOC = join(FOLDER, "..", "..", "docs", "interop.md");
const PLACE = /(?<=<!-- matrix -->\n).*?(?=\n<!-- end -->)/s;
const SIGNS: Partial<Record<CoverageStatus, string>> = { met: "✓", warned: "w", broken: "**✗**" };

/** Puts into the manual the requirements that some server breaks or is warned of. */
export async function writeMatrixIntoDoc(reports: [id: string, report: Report][]): Promise<void> {
  const found = reports.flatMap(([, { coverage }]) =>
    coverage.filter(({ status }) => ["broken", "warned"].includes(status)),
  );
  const rows = [...new Map(found.map((entry) => [entry.id, entry])).values()].sort((a, b) =>
    a.id.localeCompare(b.id, "en"),
  );
  const table = markdownTable(
    ["requirement", "level", ...reports.map(([id]) => id)],
    rows.map(({ id, level }) => [
      `\`${id}\``,
      level,
      ...reports.map(
        ([, { coverage }]) => SIGNS[coverage.find((entry) => entry.id === id)?.status ?? "not-selected"] ?? "",
      ),
    ]),
  );
  await writeFile(
    DOC,
    (await readFile(DOC, "utf8")).replace(PLACE, () => table),
  );
}
