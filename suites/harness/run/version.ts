import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);
const MANIFEST = require.resolve("oauth-conformance/package.json");
/** The build writes it. It is empty where the source came with no word of its commit. */
const COMMIT_FILE = join(dirname(MANIFEST), "dist", "commit");

export const VERSION: string = require(MANIFEST).version;
export const COMMIT: string = existsSync(COMMIT_FILE) ? readFileSync(COMMIT_FILE, "utf8") : "";
