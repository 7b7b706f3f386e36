import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { temporaryFolder } from "../../../../reports/testing/folder.ts";
import { loadTarget } from "../../../jobs/load-target.ts";
import type { Target } from "../target.ts";

export type Files = Record<string, string | Uint8Array>;

/** Saves the files in a fresh folder, and loads the first as the target file. */
export function loadFiles(files: Files): Promise<Target> {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return loadTarget({ config: join(folder, Object.keys(files)[0] ?? "") });
}

/** The message of the `InputError` that loading ends in. */
export async function refusalOf(files: Files): Promise<string> {
  try {
    await loadFiles(files);
  } catch (error) {
    if (error instanceof Error && error.name === "InputError") return error.message;
    throw error;
  }
  throw new Error("the target file was accepted");
}
