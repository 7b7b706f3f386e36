import { expect, test } from "vitest";
import { adviceOf } from "./advice.ts";
import { reportOf, result } from "./testing/sample.ts";
import { qualifiedVerdict } from "./wording.ts";

test("the settings that exercise the most MUSTs come first, and no more than three", () => {
  const wanting = (missing, count) =>
    Array.from({ length: count }, (_, at) => result(`revocation/${missing}-${at}`, "skip", { missing }));
  const report = reportOf([
    result("revocation/met", "pass"),
    ...wanting("secondClient", 2),
    ...wanting("idp.secondKey", 1),
    ...wanting("revocation.underprivileged", 3),
    ...[1, 2, 3, 4].map((at) =>
      result(`revocation/${at}`, "blocked", { message: 'This needs an OAuth client. Set "client".' }),
    ),
    result("revocation/advised", "skip", { missing: "revocation.events", level: "SHOULD" }),
  ]);
  expect(adviceOf(report)).toEqual([
    "client: up to 4 more MUSTs",
    "revocation.underprivileged: up to 3 more MUSTs",
    "secondClient: up to 2 more MUSTs",
  ]);
  expect(qualifiedVerdict(report, report.suites[0])).toBe("incomplete (authorization-server; 1 of 11 MUSTs exercised)");
});
