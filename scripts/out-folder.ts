import { parseArgs } from "node:util";
import { isText } from "../protocol/json.ts";
import { isHttpUrl } from "../protocol/well-known.ts";
import { DEFAULT_OUT, isMissingValue } from "./options.ts";

export interface OutFolder {
  path: string;
  /** Whatever else the command line names. */
  inputs: string[];
}

/** Where a command that writes reports puts them. Read loosely, since a command line that is refused has one too. */
export function outFolderOf([command = "", ...words]: string[]): OutFolder | undefined {
  if (command !== "run" && command !== "client") return undefined;
  const { values, positionals } = parseArgs({ args: words, strict: false, options: { out: { type: "string" } } });
  const { out: path = DEFAULT_OUT, ...others } = values;
  const isUsable =
    typeof path === "string" && !isMissingValue(path, words.includes(`--out=${path}`)) && !isHttpUrl(path);
  return isUsable && !values["dry-run"]
    ? { path, inputs: [...positionals, ...Object.values(others).filter(isText)] }
    : undefined;
}
