// To build a package from git, npm runs `npm install` in a temporary clone. Under --global, that one is global too
// (npm/cli#8440): it puts a link to the clone where the package and its dependencies were to go. This undoes that.
import { copyFileSync, lstatSync, mkdirSync, realpathSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import spawn from "cross-spawn";

const { npm_config_global_prefix: prefix = "", npm_package_name: name = "" } = process.env;
const clone = realpathSync(".");
const place = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", name);
const MANIFESTS = ["package.json", "package-lock.json"];

if (
  basename(clone).startsWith("git-clone") &&
  lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() &&
  realpathSync(place) === clone
) {
  rmSync(place);
  mkdirSync(place);
  for (const file of MANIFESTS) copyFileSync(file, join(place, file));
  // The install that builds the clone includes everything, and hands that setting down.
  const { npm_config_include: _, ...env } = process.env;
  const flags = ["--global=false", "--prefix", place, "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  process.exitCode = spawn.sync("npm", ["ci", ...flags], { stdio: "inherit", env }).status ?? 1;
  for (const file of MANIFESTS) rmSync(join(place, file));
}
