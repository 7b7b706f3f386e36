import { expect, test } from "vitest";
import { claimOf } from "./programs.ts";

test.each([
  [{ ok: true }, true],
  [{ ok: "true", more: 1 }, true],
  [{ ok: true, error: null }, true],
  [{ revoked: 1 }, true],
  [{ ok: "False" }, false],
  [{ success: false }, false],
  [{ error: "no" }, false],
])("%j claims %s", (answer, ok) => {
  expect(claimOf(answer).ok).toBe(ok);
});

test.each([{}, { ok: null }, { ok: "maybe" }, { ok: [true] }, { ok: { toString: 1 } }, { error: "" }, { status: 204 }])(
  "%j is no claim, and blocks the check",
  (answer) => {
    expect(() => claimOf(answer)).toThrow(expect.objectContaining({ kind: "blocked" }));
  },
);
