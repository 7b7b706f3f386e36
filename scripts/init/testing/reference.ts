import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { temporaryFolder } from "../../../reports/testing/folder.ts";
import { type Reference, type ReferenceOptions, startReference } from "../../../suites/api/index.ts";

/** One check, a fault that only it catches, and a baseline that excuses that. */
export const CHECK = "revocation/jwt/expired";
export const FAULT = "revocation/expiry-ignored";
export const BASELINE = { baselineVersion: 1, entries: [{ id: CHECK, draft: "06", reason: "Fixed in 4.3." }] };

/** With that fault it still passes. A run in which nothing passes is never green. */
export const OTHER_CHECK = "revocation/jwt/unsigned";

/** A reference for one test, and a user's folder with its target.jsonc, ca.pem and baseline.json. */
export async function workspace(options?: ReferenceOptions): Promise<{ folder: string; reference: Reference }> {
  const reference = await startReference(options);
  onTestFinished(reference.close);
  const folder = temporaryFolder();
  writeFileSync(join(folder, "target.jsonc"), JSON.stringify(reference.target));
  writeFileSync(join(folder, "ca.pem"), reference.ca ?? "");
  writeFileSync(join(folder, "baseline.json"), JSON.stringify(BASELINE));
  return { folder, reference };
}
