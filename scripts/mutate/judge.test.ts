import { expect, test } from "vitest";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { reachOf, runsFor, tryMutant } from "./judge.ts";
import { buildMutants, type Mutant } from "./mutants.ts";

const FILES = ["metadata", "part", "program"].map((name) => `mocks/reference/discovery/${name}.ts`);

test("mutants are caught, survive, do not start or are not reached", async () => {
  const { program, mutants } = await buildMutants(FILES, temporaryFolder());
  expect(new Set(mutants.map(({ id }) => id)).size).toBe(mutants.length);
  const reaches = [await reachOf(program, { suite: "discovery", draft: "rfc9728" })];
  const mutantOf = (code: string): Mutant => mutants.find(({ original }) => original.startsWith(code)) as Mutant;
  const verdictOn = (code: string) => tryMutant(program, mutantOf(code), runsFor(mutantOf(code), reaches));

  expect(runsFor(mutantOf("{ ok: true }"), reaches)).toEqual([]);
  expect(
    await Promise.all(['"header"', '"max-age=300"', "{\n    return [\n      { name"].map(verdictOn)),
  ).toMatchObject([
    { outcome: "caught", check: expect.stringMatching(/^discovery\//) },
    { outcome: "survived" },
    { outcome: "no-start" },
  ]);
});
