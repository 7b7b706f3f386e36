import { existsSync, readFileSync } from "node:fs";
import { reportSchema } from "../../reports/schema.ts";
import { writeAtomically } from "../../reports/write.ts";
import { CATALOGUE } from "../../suites/catalogue.ts";
import { targetSchema } from "../../suites/jobs/load-target.ts";
import { cataloguePage } from "./catalogue-page.ts";

const files: [string, string][] = [
  ["schemas/target.schema.json", `${JSON.stringify(targetSchema, null, 2)}\n`],
  ["schemas/report.schema.json", `${JSON.stringify(reportSchema, null, 2)}\n`],
  ...CATALOGUE.map((suite): [string, string] => [`docs/catalogue/${suite.id}.md`, cataloguePage(suite)]),
];

for (const [path, text] of files) {
  if (existsSync(path) && readFileSync(path, "utf8").replaceAll("\r\n", "\n") === text) continue;
  if (process.argv.includes("--check")) {
    console.error(`${path} is stale. Run \`npm run generate\`, and commit the result.`);
    process.exitCode = 1;
  } else await writeAtomically(path, text);
}
