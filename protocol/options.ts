import { InputError } from "./errors.ts";
import { isObject, isStringArray } from "./json.ts";
import { nearest } from "./nearest.ts";

const KINDS = {
  text: (value: unknown): boolean => typeof value === "string" && value !== "",
  "a list of text": isStringArray,
  "a list of objects": (value: unknown): boolean => Array.isArray(value) && value.every(isObject),
  "an object": isObject,
  "true or false": (value: unknown): boolean => typeof value === "boolean",
  "a whole number": (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0,
  "a whole number above 0": (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) > 0,
  "an AbortSignal": (value: unknown): boolean => value instanceof AbortSignal,
  "checked later": (): boolean => true,
};

export type OptionKinds<Options> = Record<keyof Options, keyof typeof KINDS>;

/** Callers in JavaScript have no compiler, and a misspelt option that was passed over would change what is tested. */
export function checkOptions<Options>(caller: string, options: Options, kinds: OptionKinds<Options>): void {
  if (!isObject(options)) throw new InputError(`${caller} takes one object of options.`);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(kinds, name)) {
      throw new InputError(`${caller} has no option "${name}". The nearest is "${nearest(name, Object.keys(kinds))}".`);
    }
    const kind = kinds[name as keyof Options];
    if (value !== undefined && !KINDS[kind](value))
      throw new InputError(`The option "${name}" of ${caller} must be ${kind}.`);
  }
}
