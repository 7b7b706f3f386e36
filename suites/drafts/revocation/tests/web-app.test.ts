import { describe, expect, test } from "vitest";
import { idsWith, resultFor, runAgainst, troubles } from "../../../testing/runs.ts";
import { startWebApp } from "../testing/web-app.ts";

describe("a web app with only a cookie session", () => {
  async function judge(options) {
    const app = await startWebApp(options);
    return runAgainst(app.config, { suites: ["revocation"] }).finally(app.close);
  }

  test.each([
    {},
    { loginInPlace: true },
    { loginWhenLapsed: true },
    { loginInPlace: true, changePassword: true },
    { needsSession: true },
  ])("passes (%o)", async (options) => {
    const report = await judge(options);
    expect(troubles(report)).toEqual([]);
    expect(report.suites[0].verdict).toBe("conformant");
    expect(report.run.development).toBe(true);
    expect(resultFor(report, "revocation/effects/session").status).toBe("pass");
    expect(resultFor(report, "revocation/endpoint/https").status).toBe("skip");
  });

  test("gets a warning where the session goes on, as the draft speaks of tokens only", async () => {
    const report = await judge({ endsSessions: false, loginInPlace: true });
    expect([idsWith(report, "fail"), idsWith(report, "warn")]).toEqual([[], ["revocation/effects/session"]]);
  });
});
