import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import type { JsonObject } from "../../../protocol/json.ts";
import { asList, isObject, isStringArray, isText } from "../../../protocol/json.ts";
import { nearest } from "../../../protocol/nearest.ts";
import { pointerTo } from "../../../protocol/saved-json.ts";
import type { Field } from "./fields.ts";
import type { Mistake } from "./place.ts";

const VARIABLE = String.raw`\$\{[A-Za-z_]\w*\}`;

function asText(pattern: string): JsonObject {
  return { type: "string", pattern: String.raw`^[\s\u200b]*(${pattern})[\s\u200b]*$|${VARIABLE}` };
}

function inAnyCase(words: string[]): string {
  return words.join("|").replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
}

/** The fields' schemas hold for values that have been tidied. This one takes each way of writing such a value. */
function asWritten(schema: JsonObject, mayBeNull = false): JsonObject {
  const { description, properties, additionalProperties, items, ...own } = schema;
  const types = asList(schema.type);
  const tidied = {
    ...own,
    ...(isObject(properties) && {
      properties: Object.fromEntries(
        Object.entries(properties).map(([key, one]) => [key, asWritten(one as JsonObject, true)]),
      ),
    }),
    ...(additionalProperties !== undefined && {
      additionalProperties: isObject(additionalProperties)
        ? asWritten(additionalProperties, true)
        : additionalProperties,
    }),
    ...(isObject(items) && { items: asWritten(items) }),
  };
  const others = [
    isStringArray(schema.enum) && asText(inAnyCase(schema.enum)),
    types.includes("boolean") && asText(inAnyCase(["true", "false"])),
    (types[0] === "number" || types[0] === "integer") && asText(String.raw`-?\d+(\.\d+)?`),
  ].filter(isObject);
  const moreTypes = [...(types.includes("string") ? ["number", "boolean"] : []), ...(mayBeNull ? ["null"] : [])];
  if (!others[0]) return { description, ...tidied, type: [...new Set([...types, ...moreTypes])] };
  return { description, anyOf: [tidied, ...others, ...moreTypes.map((type) => ({ type }))] };
}

/** As it is published. */
export function schemaOf({ schema }: Field<unknown>): JsonObject {
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "oauth-conformance target file",
    ...asWritten(schema),
    type: "object",
  };
}

const TYPES: Record<string, string> = {
  string: "text",
  number: "a number",
  integer: "a whole number",
  boolean: "true or false",
  array: "a list, in [ ]",
  object: "an object, in { }",
};

/** A value is never quoted: one in the wrong place may be a secret. */
function mistakeOf({ keyword, instancePath: pointer, params, parentSchema, message, data }: ErrorObject): Mistake {
  switch (keyword) {
    case "additionalProperties": {
      const valid = Object.keys(parentSchema?.properties).filter((key) => key !== "$schema");
      const problem = `there is no such key; the nearest valid one is "${nearest(params.additionalProperty, valid)}"`;
      return { pointer: pointerTo(pointer, params.additionalProperty), problem };
    }
    case "required":
      return { pointer: pointerTo(pointer, params.missingProperty), problem: "it is missing; add it" };
    case "type": {
      const types = [params.type].flat().map((type: string) => TYPES[type]);
      return { pointer, problem: `it must be ${types.join(", or ")}` };
    }
    case "enum": {
      const values: string[] = params.allowedValues;
      return {
        pointer,
        problem: `it must be one of ${values.join(", ")}; the nearest is "${nearest(isText(data) ? data : JSON.stringify(data), values)}"`,
      };
    }
    case "minLength":
    case "minItems":
      return { pointer, problem: "it is empty; fill it in or take it out" };
    default:
      return { pointer, problem: `it ${message}` };
  }
}

const validators = new WeakMap<JsonObject, ValidateFunction>();

export function checkSchema({ schema }: Field<unknown>, value: unknown): Mistake[] {
  const options = { allErrors: true, verbose: true, allowUnionTypes: true, validateSchema: false, meta: false };
  const validate = validators.get(schema) ?? new Ajv({ ...options, code: { optimize: false } }).compile(schema);
  validators.set(schema, validate);
  validate(value);
  // JSON Schema has no word for the function that a module may give as a hook.
  const isHookFunction = ({ data, instancePath }: ErrorObject): boolean =>
    typeof data === "function" && /^\/hooks\/\w+$/.test(instancePath);
  return (validate.errors ?? []).filter((error) => !isHookFunction(error)).map(mistakeOf);
}
