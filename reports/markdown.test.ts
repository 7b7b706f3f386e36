import { expect, test } from "vitest";
import { renderMarkdown } from "./markdown.ts";
import { mixedReport, reportOf, result } from "./testing/sample.ts";

test("verdicts come first, then what needs attention, then what is needed to repeat the run", () => {
  const text = renderMarkdown(mixedReport({ notes: ["The clock is 5 minutes ahead."] }));
  expect(text.split("##")[0]).toContain("| revocation 06 | **nonconformant**, 2 of 3 MUSTs exercised | 1 failed,");
  expect(text.match(/(?<=^## ).*/gm)).toEqual([
    "Notes (1)",
    "Failed (1)",
    "Blocked (1)",
    "Warned (1)",
    "MUST requirements not exercised (2)",
    "Settings that would exercise the most MUSTs more (1)",
    "About this run",
  ]);
  expect(text).toContain("  - Expected: 401, and the session alive\n  - Actual: 204, and the session dead");
  expect(text).toContain("[§3.2](https://drafts.example.test/text#section-3.2)");
  expect(text).toContain("digest sha256-0123456789abcdef");
});

test("it fits a job summary however much failed, and keeps the new failure", () => {
  const long = "é".repeat(1500);
  const known = { message: long, expected: long, actual: long, baseline: { reason: long } };
  const results = Array.from({ length: 900 }, (_, at) =>
    result(`revocation/${at}`, ["fail", "warn", "blocked"][at % 3], known),
  );
  const text = renderMarkdown(reportOf([...results, result("revocation/new", "fail")]));
  expect(Buffer.byteLength(text)).toBeLessThan(1024 * 1024);
  expect(text).toContain("Title of revocation/new");
  expect(text).toMatch(/## Failed \(301\)[^#]*[\s\S]*\d+ more are left out here/);
});
