import { expect, test } from "vitest";
import { temporaryFolder } from "../reports/testing/folder.ts";
import { troubles } from "../suites/testing/runs.ts";
import { cli, reportIn } from "./init/testing/processes.ts";
import { validatorOf } from "./testing/schemas.ts";

test("run, with no target, tests every revision, and its report fits the published schema", async () => {
  const folder = temporaryFolder();
  const { code, output } = await cli(folder, ["run", "--strict"]);
  const report = reportIn(folder);
  expect(troubles(report)).toEqual([]);
  expect(report.suites.map(({ verdict }) => verdict)).toEqual(Array(11).fill("conformant"));
  expect(report.run).toEqual({
    partial: false,
    interrupted: false,
    development: false,
    embedded: true,
    faults: [],
    strict: true,
  });
  const validate = validatorOf("report");
  expect(validate(report) || validate.errors).toBe(true);
  expect(output).not.toContain("\u001b");
  expect(code).toBe(0);
});
