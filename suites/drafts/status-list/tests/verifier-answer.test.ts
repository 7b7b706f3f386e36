import fc from "fast-check";
import { expect, test } from "vitest";
import { isOutcome } from "../../../harness/outcome.ts";
import { readAnswer } from "../drivers/status-verifier/answer.ts";

test.each([
  [{ status: 0 }, 0],
  [{ status: " 2 " }, 2],
  [{ status: "0x0C" }, 12],
  [{ status: "Valid" }, 0],
  [{ status: "REVOKED" }, 1],
  [{ status: 0, error: "" }, 0],
  [{ status: 0, error: null, log: "more" }, 0],
])("%j is the status %i", (printed, status) => {
  expect(readAnswer(printed)).toEqual({ status, features: [] });
});

test.each([
  [{ error: "expired" }, "expired"],
  [{ error: { message: "expired" } }, "expired"],
  [{ error: true }, "true"],
  [{ status: null, error: "expired" }, "expired"],
  [{ status: -1, error: "expired" }, "expired"],
  [{ status: 1, error: "revoked" }, "revoked"],
])("%j is a refusal", (printed, reason) => {
  expect(readAnswer(printed)).toEqual({ reason, features: [] });
});

test.each([{}, { status: null }, { status: true }, { status: "" }, { error: false }, { status: 0, error: "expired" }])(
  "%j is neither a status nor a refusal",
  (printed) => expect(() => readAnswer(printed)).toThrow("It must print"),
);

test("features may be one name or several", () => {
  expect(readAnswer({ status: 0, features: "Cache" }).features).toEqual(["cache"]);
  expect(readAnswer({ status: 0, features: ["cache", 7, "history"] }).features).toEqual(["cache", "history"]);
});

test("any JSON is a status, a refusal, or blocks the check", () => {
  const value = fc.jsonValue();
  fc.assert(
    fc.property(fc.record({ status: value, error: value, features: value }, { requiredKeys: [] }), (printed) => {
      try {
        const { status, reason } = readAnswer(printed);
        return Number.isInteger(status) !== (typeof reason === "string");
      } catch (error) {
        return isOutcome(error, "blocked");
      }
    }),
    { seed: 7, numRuns: 300 },
  );
});
