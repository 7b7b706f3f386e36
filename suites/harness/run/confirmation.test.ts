import { describe, expect, test } from "vitest";
import { blocked, blockedBy, broken, needsExtra, skip } from "../../kit/index.ts";
import { reportOf } from "../testing/sample-suite.ts";

const wrong = (what = "Wrong.") => broken(what, { expected: "a", actual: "b" });
const fine = async () => "Fine.";
const racing = () => ({ races: true, run: async () => "Fine." });
const statusesOf = ({ results }) => results.map(({ status }) => status);
/** Ends as each of these in turn, and then as the last. */
const inTurn =
  (...ends) =>
  async () =>
    (ends[1] ? ends.shift() : ends[0])();
const besideOthers =
  (end) =>
  async ({ parallel }) =>
    parallel ? end() : "Fine.";

describe("a finding that was made beside other traffic", () => {
  test("goes to the check for concurrency where it shows only there", async () => {
    const report = await reportOf({}, [besideOthers(wrong), racing()]);
    expect(statusesOf(report)).toEqual(["pass", "fail"]);
    expect(report.results[1].message).toMatch(/^Only while other requests were under way: Wrong.*sample\/check-0/);
  });

  test("is a warning there if it does not come again", async () => {
    expect(statusesOf(await reportOf({}, [inTurn(wrong, fine), racing()]))).toEqual(["pass", "warn"]);
  });

  test("leaves that check blocked, where it could not be judged and the finding does not come again", async () => {
    const stuck = { races: true, run: async () => blocked("No second user.") };
    expect(statusesOf(await reportOf({}, [inTurn(wrong, fine), stuck]))).toEqual(["pass", "blocked"]);
  });

  test("is a failure there if the server dies before that can be seen", async () => {
    const dying = inTurn(wrong, fine, () => blocked("Down."));
    expect(statusesOf(await reportOf({}, [dying, racing()]))).toEqual(["pass", "fail"]);
  });

  test("stays with its check, and says so, where no such check was selected", async () => {
    const { results } = await reportOf({}, [besideOthers(wrong), fine]);
    expect(results[0]).toMatchObject({ status: "fail", message: expect.stringMatching(/^Only while/) });
  });

  test.each(
    Object.entries({
      "is blocked": () => blocked("Down."),
      skips: () => skip("It seems not to apply."),
      "lacks an extra": () => needsExtra("users", "more"),
    }),
  )("stands where the second try %s", async (_, second) => {
    const { results } = await reportOf({}, [inTurn(() => wrong("Once."), second), racing()]);
    expect(results.map(({ status, message }) => `${status} ${message}`)).toEqual(["fail Once.", "pass Fine."]);
  });

  test.each([
    ["makes its own race", () => ({ races: true, run: inTurn(wrong, fine) })],
    ["holds the target", () => ({ lease: "target", run: inTurn(wrong, fine) })],
    [
      "finds the same in every answer",
      () => ({ run: inTurn(wrong, fine), everyAnswer: { judge: async () => wrong() } }),
    ],
  ])("needs no second try where the check %s", async (_, check) => {
    expect(statusesOf(await reportOf({}, [check(), fine]))).toEqual(["fail", "pass"]);
  });
});

test("a check that was blocked beside other traffic is judged alone", async () => {
  const refused = () => blocked("The control was refused.");
  expect(statusesOf(await reportOf({}, [besideOthers(refused), refused]))).toEqual(["pass", "blocked"]);
});

test("a fixture that fails is made once more, however many checks it blocks", async () => {
  let made = 0;
  const fixture = async () => blocked(`No token, ${++made}.`);
  expect(
    (
      await reportOf(
        {},
        Array(5).fill(({ use }) => use(fixture)),
      )
    ).summary.blocked,
  ).toBe(5);
  expect(made).toBe(2);
});

describe("explainedBy", () => {
  const explained = (run) => ({ explainedBy: ["sample/check-0"], run });

  test("blocks a failure and names the check to repair, and leaves a pass alone", async () => {
    const report = await reportOf({}, [wrong, explained(async () => wrong("Too.")), explained(fine)]);
    expect(statusesOf(report)).toEqual(["fail", "blocked", "pass"]);
    expect(report.results[1].message).toBe("Too. This cannot be judged until sample/check-0 is repaired.");
    expect(report.results[1]).not.toHaveProperty("decisive");
  });

  test.each([
    ["passes", fine],
    ["is blocked", async () => blocked("Down.")],
    ["only notes a harmful habit", async ({ warn }) => warn("Unwise.") ?? "Fine."],
    ["failed only beside other traffic", besideOthers(wrong)],
  ])("leaves a failure alone where the other check %s", async (_, other) => {
    expect(statusesOf(await reportOf({}, [other, explained(async () => wrong())]))[1]).toBe("fail");
  });

  test("runs a check that was not selected, only if it is needed, and does not report it", async () => {
    let runs = 0;
    const other = () => ({ selected: false, run: async () => wrong(`Run ${++runs}.`) });
    expect(statusesOf(await reportOf({}, [other(), explained(fine)]))).toEqual(["pass"]);
    expect(runs).toBe(0);
    expect(statusesOf(await reportOf({}, [other(), explained(async () => wrong())]))).toEqual(["blocked"]);
  });

  test("names the first cause, through a chain or through a check that is used as a fixture", async () => {
    const first = async () => wrong();
    const later = [({ use }) => use(first), async () => blockedBy("sample/check-1", "No token.")];
    const { results } = await reportOf({}, [{ run: first }, ...later]);
    expect(results.map(({ message }) => /until (\S+)/.exec(message)?.[1])).toEqual([
      undefined,
      "sample/check-0",
      "sample/check-0",
    ]);
  });

  test("never lets two checks explain each other away", async () => {
    const pair = [1, 0].map((other) => ({ explainedBy: [`sample/check-${other}`], run: async () => wrong() }));
    expect(statusesOf(await reportOf({}, pair)).toSorted()).toEqual(["blocked", "fail"]);
  });
});
