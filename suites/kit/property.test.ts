import { setTimeout as pause } from "node:timers/promises";
import fc from "fast-check";
import { afterEach, expect, test } from "vitest";
import { resultOfCheck } from "../harness/testing/sample-suite.ts";
import { broken, forAll } from "./index.ts";

afterEach(() => fc.resetConfigureGlobal());

test.each([{ interruptAfterTimeLimit: 1 }, { skipAllAfterTimeLimit: 1 }, { timeout: 1 }])(
  "the host's %j hides no failure, and stays set",
  async (settings) => {
    fc.configureGlobal(settings);
    let tried = 0;
    const property = async () =>
      void ((await pause(5, ++tried)) >= 4 && broken("Wrong.", { expected: "a", actual: "b" }));
    expect(
      (
        await resultOfCheck(
          {},
          async (context) => `${await forAll(context, fc.boolean(), { count: 5 }, property)} cases`,
        )
      ).status,
    ).toBe("fail");
    expect(fc.readConfigureGlobal()).toEqual(settings);
  },
);

test("the cases do not depend on what the check has drawn before", async () => {
  const casesAfter = (draws) => async (context) => {
    for (let count = 0; count < draws; count++) context.random.word();
    const cases = [];
    await forAll(context, fc.integer(), { count: 5 }, async (value) => void cases.push(value));
    return cases.join();
  };
  expect((await resultOfCheck({}, casesAfter(2))).message).toBe((await resultOfCheck({}, casesAfter(0))).message);
});
