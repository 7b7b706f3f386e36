import { linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { InputError } from "../protocol/errors.ts";
import { renderHtml } from "./html/report-page.ts";
import { renderJunit } from "./junit.ts";
import { renderMarkdown } from "./markdown.ts";
import { parseReport } from "./read.ts";
import { saved, temporaryFolder } from "./testing/folder.ts";
import { mixedReport, reportOf, result } from "./testing/sample.ts";
import { writeAtomically } from "./write.ts";
import { writeReports } from "./write-reports.ts";

const FORMATS = ["junit.xml", "report.html", "report.json", "report.md"];

test("the folder is made, and every format follows from report.json alone", async () => {
  const folder = join(temporaryFolder(), "new", "out");
  await writeReports(mixedReport(), folder);
  expect(readdirSync(folder).sort()).toEqual(["badge-revocation-06.svg", "badge-status-list-20.svg", ...FORMATS]);
  const [junit, html, json, markdown] = FORMATS.map((name) => readFileSync(join(folder, name), "utf8"));
  const report = parseReport(json);
  expect(report).toEqual(mixedReport());
  expect([junit, html, markdown]).toEqual([renderJunit(report), renderHtml(report), renderMarkdown(report)]);
});

test("a badge of an earlier run is removed, and the user's own is not", async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "badge-mine.svg"), "<svg/>");
  await writeReports(mixedReport(), folder);
  await writeReports(reportOf([result("revocation/a", "pass")]), folder);
  expect(readdirSync(folder).sort()).toEqual(["badge-mine.svg", "badge-revocation-06.svg", ...FORMATS]);
  expect(readFileSync(join(folder, "badge-revocation-06.svg"), "utf8")).toContain(
    ">conformant · 1 of 1 MUST exercised<",
  );
});

test("a file is replaced whole, never written in place", async () => {
  const path = saved("old");
  linkSync(path, `${path}.held`);
  await writeAtomically(path, "new");
  expect([readFileSync(path, "utf8"), readFileSync(`${path}.held`, "utf8")]).toEqual(["new", "old"]);
});

test("a failed write names cause and cure, keeps the other formats and leaves no temporary file", async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, "report.html"));
  await expect(writeReports(reportOf([]), folder)).rejects.toThrow(/report\.html: a folder has that name; move it/);
  expect(readdirSync(folder).sort()).toEqual(FORMATS);
});

test("a file where the folder should be is the user's mistake", async () => {
  const error = await writeReports(mixedReport(), join(saved("a file"), "out")).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain("a file stands where a folder is needed");
});

test("a link is neither cut nor followed", async () => {
  const path = saved("old");
  symlinkSync(path, `${path}.link`);
  await expect(writeAtomically(`${path}.link`, "new")).rejects.toThrow("it is a link or a device");
  expect(readFileSync(`${path}.link`, "utf8")).toBe("old");
});

test("writing loads no package, ajv least of all", async () => {
  const entryPoints = [fileURLToPath(new URL("write.ts", import.meta.url))];
  const { metafile } = await build({ entryPoints, bundle: true, platform: "node", write: false, metafile: true });
  expect(Object.keys(metafile.inputs).filter((path) => path.includes("node_modules"))).toEqual([]);
});
