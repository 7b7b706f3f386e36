import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { lstat, mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { InputError, messageOf } from "../protocol/errors.ts";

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

export function unwritable(path: string, error: unknown): InputError {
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

async function requirePlainFile(path: string): Promise<void> {
  const existing = await lstat(path).catch(() => undefined);
  if (existing?.isDirectory() || /[\\/]$/.test(path)) throw unwritable(path, { code: "EISDIR" });
  // Renaming would put a plain file in the place of /dev/null, or cut a link and leave the file behind it stale.
  if (existing && !existing.isFile())
    throw new InputError(`Cannot write ${path}: it is a link or a device; name a plain file.`);
}

async function writeBeside(
  path: string,
  content: string | Uint8Array,
  then: (temporary: string) => Promise<void>,
): Promise<void> {
  const temporary = join(dirname(path), `.${randomUUID()}.tmp`);
  try {
    await makeFolder(dirname(path));
    await writeFile(temporary, content, { flag: "wx" });
    await then(temporary);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw unwritable(path, error);
  }
}

/** A reader finds the old file or the new one, never a part. Missing folders are made. */
export async function writeAtomically(path: string, content: string | Uint8Array): Promise<void> {
  await requirePlainFile(path);
  await writeBeside(path, content, (temporary) => rename(temporary, path));
}

/** Tells in plain words why the file could not be written, and leaves it as it is. Missing folders are made. */
export async function requireWritable(path: string): Promise<void> {
  await requirePlainFile(path);
  await writeBeside(path, "", rm);
}
