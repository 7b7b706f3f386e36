import { expect, test } from "vitest";
import { temporaryFolder } from "../reports/testing/folder.ts";
import { cli } from "./init/testing/processes.ts";

test("the selftest holds", { timeout: 900_000 }, async () => {
  const { code, output } = await cli(temporaryFolder(), ["selftest"]);
  expect(output.split("\n").filter((line) => /^(PROBLEM|MISSED)/.test(line))).toEqual([]);
  expect(code).toBe(0);
});
