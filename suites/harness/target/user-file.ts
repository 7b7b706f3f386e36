import { readFileSync } from "node:fs";
import { FormatError, InputError, messageOf } from "../../../protocol/errors.ts";
import { decodeSavedText } from "../../../protocol/text.ts";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file; check the path",
  EISDIR: "it is a folder; name a file",
  EACCES: "permission is denied; make it readable",
};

/** `what` names the file's purpose in an error, as in "the baseline". */
export function readUserBytes(path: string, what: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new InputError(`Cannot read ${what} ${path}: ${reason}.`);
  }
}

/** The one way in for text that users save. A `FormatError` from `parse` becomes an error that names the file. */
export function readUserFile<T>(path: string, what: string, parse: (text: string) => T): T {
  const bytes = readUserBytes(path, what);
  try {
    return parse(decodeSavedText(bytes));
  } catch (error) {
    if (error instanceof FormatError) throw new InputError(`Cannot use ${what} ${path}: ${error.message}.`);
    throw error;
  }
}
