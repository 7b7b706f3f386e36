import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { ROOT } from "../init/testing/processes.ts";

export function validatorOf(name) {
  return new Ajv({ allowUnionTypes: true }).compile(
    JSON.parse(readFileSync(join(ROOT, `schemas/${name}.schema.json`), "utf8")),
  );
}
