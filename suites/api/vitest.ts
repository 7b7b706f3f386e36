import { beforeAll, describe, type TestContext, test } from "vitest";
import { messageOf } from "../../protocol/errors.ts";
import { isText } from "../../protocol/json.ts";
import { checkOptions } from "../../protocol/options.ts";
import { prepareFolder, writeError } from "../../reports/folder.ts";
import type { Report } from "../../reports/report.ts";
import { writeReports } from "../../reports/write-reports.ts";
import { selectionFor } from "../jobs/run.ts";
import { RUN_OPTIONS, type RunOptions, runSuites, selectionOf } from "./run.ts";
import type { TargetConfig } from "./target.ts";
import { checkOutcome, runOutcome, type TestOutcome } from "./vitest-outcome.ts";

type Target = string | TargetConfig;

export interface ConformanceOptions extends Omit<RunOptions, "target"> {
  /** As for `runSuites`, or a function that gives it once the file's own `beforeAll` has started the server. */
  target?: Target | (() => Target | Promise<Target>);
  /** Fails on a warning, and on a MUST that was not exercised. */
  strict?: boolean;
  /** A folder to write the reports to. None are written if not given. */
  out?: string;
}

/** Every wait in a run has its own deadline, and their sum depends on the target. */
const NO_TIMEOUT = 0;

async function end({ state, note }: TestOutcome, context: TestContext, kind: "warning" | "notice"): Promise<void> {
  if (state === "skip") context.skip(note);
  if (state === "fail") context.expect.fail(note);
  // Counts as an assertion, for projects that set expect.requireAssertions.
  context.expect(state).toBe("pass");
  if (note) await context.annotate(note, kind);
}

/** Declares one test for each check, and a last one for the run as a whole. The suites run once, before the first. */
export function describeConformance(name: string, options: ConformanceOptions): void {
  checkOptions("describeConformance", options, RUN_OPTIONS);
  const { target, strict = false, out, ...rest } = options;
  const { suites } = selectionFor(selectionOf(rest), Boolean(rest.embedded));

  describe(name, () => {
    let report: Report;
    beforeAll(async () => {
      const inputs = [target, rest.baseline, rest.sign].filter(isText);
      try {
        if (out !== undefined) await prepareFolder(out, inputs);
        report = await runSuites({
          ...rest,
          out,
          strict,
          target: typeof target === "function" ? await target() : target,
        });
        if (out !== undefined) await writeReports(report, out);
      } catch (error) {
        if (out !== undefined) await writeError(out, messageOf(error), inputs).catch(() => undefined);
        throw error;
      }
    }, NO_TIMEOUT);

    for (const { suite, checks } of suites) {
      describe(suite.title, () => {
        for (const { id, title } of checks) {
          test(`${id}: ${title}`, (context) => end(checkOutcome(report, id, strict), context, "warning"));
        }
      });
    }
    test("the run as a whole", (context) => end(runOutcome(report, strict), context, "notice"));
  });
}
