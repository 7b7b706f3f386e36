import { expect, onTestFinished, test } from "vitest";
import { startReference } from "../../../../mocks/start.ts";
import { DEFAULT_DRAFTS } from "../../../../protocol/drafts.ts";
import { runAgainst } from "../../../testing/runs.ts";

test("a sign-in hook that hangs does not show that the target has no lists", async () => {
  const { target, close } = await startReference({ http: true, drafts: { ...DEFAULT_DRAFTS, "status-list": "00" } });
  onTestFinished(close);
  const report = await runAgainst(
    {
      issuer: target.issuer,
      users: [{ email: "one@example.test" }],
      hooks: { signIn: () => new Promise(() => undefined) },
      http: { timeout: 1 },
    },
    { suites: ["status-list"] },
  );
  expect(report.suites[0].verdict).toBe("incomplete");
});
