import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import { parseRevision } from "../protocol/draft.ts";
import { ALL_DRAFTS } from "../protocol/drafts.ts";
import { FormatError, ifWellFormed } from "../protocol/errors.ts";
import { isObject, type JsonObject } from "../protocol/json.ts";
import { type Places, parseSavedJson } from "../protocol/saved-json.ts";
import { plainLine } from "./plain-text.ts";
import type { Report } from "./report.ts";
import { reportSchema, SCHEMA_VERSION } from "./schema.ts";
import { keyOf } from "./suite.ts";

const CURE = "use a report.json as `run` or `client` wrote it";

let validate: ValidateFunction<Report> | undefined;

function schemaError({ instancePath, message, params }: ErrorObject, places: Places): FormatError {
  const allowed = params.allowedValues ?? (params.allowedValue ? [params.allowedValue] : undefined);
  const problem = allowed ? `must be ${allowed.join(" or ")}` : message;
  const place = instancePath || "the report";
  return new FormatError(`line ${places.get(instancePath)?.line}: ${place} ${problem}; ${CURE}`);
}

/** With two entries for one thing, a reader that indexes them would keep one and hide the other. */
function refuseRepeats(what: string, items: { id: string; draft: string }[]): void {
  const seen = new Set<string>();
  for (const key of items.map(keyOf)) {
    if (seen.has(key)) throw new FormatError(`the ${what} ${key} is listed twice; ${CURE}`);
    seen.add(key);
  }
}

/** A revision that this release does not know stays as it is: the report may come from a later one. */
function respellRevisions({ suites, results, coverage }: JsonObject): void {
  for (const item of [suites, results, coverage].flat().filter(isObject)) {
    const { draft } = item;
    const suite = ALL_DRAFTS.find(({ id }) => id === (item.suite ?? item.id));
    if (!suite || (typeof draft !== "string" && typeof draft !== "number")) continue;
    item.draft = ifWellFormed(() => parseRevision(suite, draft)) ?? draft;
  }
}

function parse(text: string, tidy?: (value: JsonObject) => void): Report {
  if (/^\s*[<#]/.test(text)) throw new FormatError("it is a rendered report, not JSON; give the report.json beside it");
  const saved = parseSavedJson(text);
  const { value } = saved;
  if (!isObject(value) || value.schemaVersion === undefined) {
    throw new FormatError(`it is not a report, since it has no "schemaVersion"; ${CURE}`);
  }
  if (typeof value.schemaVersion === "number" && value.schemaVersion > SCHEMA_VERSION) {
    throw new FormatError(
      `it has schemaVersion ${value.schemaVersion}, and this release reads ${SCHEMA_VERSION}; upgrade the tool`,
    );
  }
  tidy?.(value);
  validate ??= new Ajv({ validateSchema: false }).compile<Report>(reportSchema);
  if (!validate(value)) throw schemaError(validate.errors?.[0] as ErrorObject, saved.places);
  refuseRepeats("suite", value.suites);
  refuseRepeats("check", value.results);
  refuseRepeats("requirement", value.coverage);
  return value;
}

/** An error may quote the file. */
function withPrintableErrors(read: () => Report): Report {
  try {
    return read();
  } catch (error) {
    throw error instanceof FormatError ? new FormatError(plainLine(error.message)) : error;
  }
}

/** Every value is as it was written and unknown members are kept, so that a signature covers them. */
export function parseReport(text: string): Report {
  return withPrintableErrors(() => parse(text));
}

/** For setting reports side by side, where `6` and `"-06"` must be one revision. Not for checking a signature. */
export function parseReportToCompare(text: string): Report {
  return withPrintableErrors(() => parse(text, respellRevisions));
}
