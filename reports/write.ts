import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { lstat, mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { InputError, messageOf } from "../protocol/errors.ts";
import { BADGE_MARK, renderBadges } from "./badge.ts";
import { renderHtml } from "./html/report-page.ts";
import { renderJson } from "./json.ts";
import { renderJunit } from "./junit.ts";
import { renderMarkdown } from "./markdown.ts";
import type { Report } from "./report.ts";

const REASONS: Record<string, string> = {
  EACCES: "permission is denied; choose a folder that you can write to",
  EPERM: "permission is denied; choose a folder that you can write to",
  EROFS: "the file system is read-only; choose another folder",
  EEXIST: "a file stands where a folder is needed; move it or choose another folder",
  ENOTDIR: "a file stands where a folder is needed; move it or choose another folder",
  ENOENT: "no folder can be made there; choose another folder",
  EISDIR: "a folder has that name; move it or choose another path",
  ENOSPC: "the disk is full; free some space",
};

function unwritable(path: string, error: unknown): InputError {
  const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? `${messageOf(error)}; choose another path`;
  return new InputError(`Cannot write ${path}: ${reason}.`);
}

/** Node's recursive mkdir never returns where a file system answers ENOENT under a folder that exists, as /proc does. */
async function makeFolder(path: string, parentExists = false): Promise<void> {
  try {
    await mkdir(path);
  } catch (error) {
    if (existsSync(path)) return;
    if (parentExists || dirname(path) === path) throw error;
    await makeFolder(dirname(path));
    await makeFolder(path, true);
  }
}

/** A reader finds the old file or the new one, never a part. Missing folders are made. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const existing = await lstat(path).catch(() => undefined);
  // Renaming would put a plain file in the place of /dev/null, or cut a link and leave the file behind it stale.
  if (existing && !existing.isFile() && !existing.isDirectory()) {
    throw new InputError(`Cannot write ${path}: it is a link or a device; name a plain file.`);
  }
  const temporary = join(dirname(path), `.${randomUUID()}.tmp`);
  try {
    await makeFolder(dirname(path));
    await writeFile(temporary, text, { flag: "wx" });
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw unwritable(path, error);
  }
}

/** An old badge would go on claiming a verdict that this run did not reach. The user's own files are left alone. */
async function removeOldBadges(directory: string, current: Record<string, string>): Promise<void> {
  const entries = await readdir(directory, { withFileTypes: true });
  for (const { name } of entries.filter((entry) => entry.isFile() && /^badge-.*\.svg$/.test(entry.name))) {
    if (name in current) continue;
    const path = join(directory, name);
    if ((await readFile(path, "utf8")).includes(BADGE_MARK)) await rm(path, { force: true });
  }
}

export async function writeReports(report: Report, directory: string): Promise<void> {
  const write = (name: string, text: string): Promise<void> => writeAtomically(join(directory, name), text);
  // First and alone: it is the evidence, and the rest can be rendered from it.
  await write("report.json", renderJson(report));
  const badges = renderBadges(report);
  await removeOldBadges(directory, badges).catch((error: unknown) => {
    throw unwritable(directory, error);
  });
  const files = {
    "report.html": renderHtml(report),
    "report.md": renderMarkdown(report),
    "junit.xml": renderJunit(report),
    ...badges,
  };
  // Every write ends before a failure is reported, so that an exit leaves no temporary file.
  const outcomes = await Promise.allSettled(Object.entries(files).map(([name, text]) => write(name, text)));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}

/** Makes the folder, and tells in plain words why it cannot be written to. */
export async function prepareFolder(folder: string): Promise<void> {
  const trial = join(folder, `.${process.pid}.tmp`);
  await writeAtomically(trial, "").catch((error: Error) => {
    throw new InputError(error.message.replace(trial, `to ${folder}`));
  });
  await rm(trial);
}
