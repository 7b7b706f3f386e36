import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { renderHtml } from "../reports/html/report-page.ts";
import { renderJunit } from "../reports/junit.ts";
import { renderMarkdown } from "../reports/markdown.ts";
import { temporaryFolder } from "../reports/testing/folder.ts";
import { cli, ROOT } from "./init/testing/processes.ts";

/** Release 0.1.0 wrote these, in the run that is repeated below. */
const stored = (name) => join(ROOT, "reports/testing/release-0.1.0", name);
const RUN = [
  "run",
  "--fault",
  "revocation/relative-endpoint",
  "--draft",
  "revocation=06",
  "--only",
  "revocation/metadata/*",
];

test("a report of the release verifies, and renders with its last exchange as the proof", async () => {
  expect(await cli(ROOT, ["verify", stored("report.json"), "--key", stored("public-key.pem")])).toMatchObject({
    code: 0,
  });
  const report = JSON.parse(readFileSync(stored("report.json"), "utf8"));
  for (const render of [renderHtml, renderMarkdown, renderJunit]) {
    expect(render(report)).toMatch(/Proof.*GET \/\.well-known\/oauth-authorization-server/s);
  }
});

test("its baseline excuses the same run today, and its report compares with today's", async () => {
  const folder = temporaryFolder();
  expect(await cli(folder, [...RUN, "--baseline", stored("baseline.json")])).toMatchObject({ code: 0 });
  const reports = [stored("report.json"), "conformance-out/report.json"];
  expect(await cli(folder, ["diff", ...reports])).toMatchObject({ code: 0 });
  expect((await cli(folder, ["matrix", ...reports])).output).toContain("MUSTs exercised");
});
