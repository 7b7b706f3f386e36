// Writes dist/commit, from which reports name the commit of the tool.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";

/** `git archive` fills this in, as for the tarballs that GitHub serves. */
const ARCHIVED = "$Format:%H$";

function git(...words: string[]): string {
  return spawnSync("git", words, { encoding: "utf8" }).stdout?.trim() ?? "";
}

const head = existsSync(".git") ? git("rev-parse", "HEAD") : ARCHIVED;
const isModified =
  existsSync(".git") && git("status", "--porcelain", "--untracked-files=no", "--", ":!package-lock.json") !== "";
writeFileSync("dist/commit", /^[\da-f]{40,}$/.test(head) ? `${head}${isModified ? "-modified" : ""}` : "");
