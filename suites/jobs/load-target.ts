import { TARGET_FILE } from "../catalogue.ts";
import { loadTargetFile, type TargetOptions } from "../harness/target/load.ts";
import { schemaOf } from "../harness/target/schema-check.ts";
import type { Target } from "../harness/target/target.ts";

export const targetSchema = schemaOf(TARGET_FILE);

export function loadTarget(options: TargetOptions): Promise<Target> {
  return loadTargetFile(TARGET_FILE, options);
}
