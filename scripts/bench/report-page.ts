import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { faultsNamed } from "../../mocks/faults/catalogue.ts";
import { writeReports } from "../../reports/write-reports.ts";
import { findBrowsers } from "../../suites/harness/oauth/chromium/find.ts";
import { launch } from "../../suites/harness/oauth/chromium/launch.ts";
import { runJob } from "../../suites/jobs/run.ts";
import { type Figure, median } from "./figure.ts";

const FAILURES = 200;

/** A whole embedded run, in which the first checks are given a real failure with its proof. */
export async function reportPageFigures(folder: string): Promise<Figure[]> {
  const figure = { what: `opening a report with ${FAILURES} failures`, goal: "under 1 s" };
  const path = findBrowsers()[0];
  if (!path) return [{ ...figure, measured: "not measured", met: false, detail: "no browser was found" }];
  const { chromium } = await import("playwright-core");
  const report = await runJob({ faults: faultsNamed(["revocation/mark-cleared-at-sign-in"]) });
  const failure = report.results.find(({ status }) => status === "fail");
  const results = report.results.map((result, at) =>
    at < FAILURES ? { ...result, ...structuredClone(failure), id: result.id, draft: result.draft } : result,
  );
  await writeReports({ ...report, results }, folder);

  const browser = await launch(chromium, path);
  const times: number[] = [];
  try {
    for (let round = 0; round < 5; round++) {
      const page = await browser.newPage();
      const started = performance.now();
      await page.goto(pathToFileURL(join(folder, "report.html")).href);
      await page.evaluate("new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)))");
      times.push(performance.now() - started);
      await page.close();
    }
  } finally {
    await browser.close();
  }
  return [
    {
      ...figure,
      measured: `${Math.round(median(times))} ms`,
      met: median(times) < 1000,
      detail: `${results.length} results; to the first paint, median of 5`,
    },
  ];
}
