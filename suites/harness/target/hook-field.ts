import { FormatError } from "../../../protocol/errors.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { type Field, readUrl, spelled, trimmed } from "./fields.ts";

export type HookFunction = (input: JsonObject) => unknown;
export type Hook = string | string[] | HookFunction;

export function hook(description: string): Field<Hook> {
  return {
    schema: {
      description: `${description} A URL, an argument array, or in a module a function.`,
      type: ["string", "array"],
      items: { type: "string" },
      minItems: 1,
    },
    tidy: (value, place) =>
      Array.isArray(value)
        ? value.map((argument, at) => spelled(argument, place.child(at), { mayBeScript: true }))
        : trimmed(value, place),
    read(value: Hook, place) {
      // A hook's URL or arguments may be all that guards it.
      place.hide();
      if (
        Array.isArray(value) &&
        (value[0] === "" || value.some((word) => typeof word === "string" && word.includes("\0")))
      ) {
        throw new FormatError("the command has no name, or holds a zero byte; correct it");
      }
      if (typeof value !== "string") return value;
      if (!/^https?:/i.test(value)) {
        throw new FormatError('a hook in a string is a URL; write a command as an array, as in ["node", "hook.js"]');
      }
      const url = readUrl(value, place);
      if (new URL(url).href !== `${new URL(url).origin}/`) place.reading.secrets.push(url);
      return url;
    },
  };
}
