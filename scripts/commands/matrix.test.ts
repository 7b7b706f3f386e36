import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { elementsOf } from "../../reports/testing/elements.ts";
import { saved, temporaryFolder } from "../../reports/testing/folder.ts";
import { outputOf } from "../../reports/testing/output.ts";
import { reportOf, result } from "../../reports/testing/sample.ts";
import { matrix } from "./matrix.ts";

const one = reportOf([result("revocation/a", "pass"), result("revocation/b", "fail")], { target: { name: "One" } });
const two = reportOf([result("revocation/b", "pass"), result("revocation/a", "warn", { draft: "03" })], {
  target: { name: "Two" },
});

async function draw(...reports) {
  const out = temporaryFolder();
  const output = await outputOf(() => matrix(reports.map(saved), { out }));
  const [html, markdown] = ["matrix.html", "matrix.md"].map((name) => readFileSync(join(out, name), "utf8"));
  return { ...output, html, markdown };
}

test("implementations against requirements, a table for each revision, alike in HTML and Markdown", async () => {
  const { code, out, html, markdown } = await draw(one, two);
  expect([code, `${out}\n`]).toEqual([0, markdown]);
  const cells = [
    ["nonconformant", "conformant"],
    ["met", "not run"],
    ["broken", "met"],
    ["not run", "conformant"],
    ["not run", "warned"],
  ];
  const rows = markdown.match(/^\| (\[|\*\*Verdict).*/gm).map((row) =>
    row
      .replace(/\[([^\]]*)\]\(#[^)]*\)/g, "$1")
      .replace(/\*|, \d+ of \d+ MUSTs? exercised/g, "")
      .split(/ ?\| ?/),
  );
  expect(rows.map((row) => row.slice(-3, -1))).toEqual(cells);
  const marks = elementsOf(html).filter(({ attributes }) => attributes.class?.startsWith("mark "));
  expect(marks.map(({ text }) => text)).toEqual(cells.flat());
  expect(markdown).toContain("| Requirement | Level | One | Two |");
  for (const text of [html, markdown]) expect(text).toContain("No signature was checked");
});

test("two reports of one name are told apart, and another catalogue is noted", async () => {
  const { markdown } = await draw(one, { ...one, catalogue: { digest: "other", checks: 2 } });
  expect(markdown).toContain("| One (1) | One (2) |");
  expect(markdown).toContain("different catalogues");
});

test("nothing is written where a report is bad or none is named", async () => {
  const out = temporaryFolder();
  await expect(matrix([saved(one), saved("{}")], { out })).rejects.toThrow("it is not a report");
  await expect(matrix([], { out })).rejects.toThrow("No report was named");
  expect(readdirSync(out)).toEqual([]);
});

test("a requirement counts as met twice only by two names, and never by our own reference", async () => {
  const passing = (name, more) => reportOf([result("revocation/a", "pass")], { target: { name }, ...more });
  const twice = async (...reports) =>
    /^\| revocation\/a-rule .*/m.exec((await draw(...reports)).markdown)[0].includes("**yes**");
  expect(await twice(passing("One"), passing("Two"))).toBe(true);
  expect(await twice(passing("One 4.2"), passing("one v5"), passing("oauth-conformance reference"))).toBe(false);
  const later = reportOf([result("revocation/a", "fail")], {
    target: { name: "Two" },
    startedAt: "2026-02-01T00:00:00Z",
  });
  expect(await twice(passing("One"), later, passing("Two"))).toBe(false);
});
