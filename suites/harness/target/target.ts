import type { Program } from "../../../mocks/net/program.ts";
import { InputError } from "../../../protocol/errors.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import { type Places, pointerTo } from "../../../protocol/saved-json.ts";
import { type Field, readAt } from "./fields.ts";
import { describeMistakes, type SchemaCheck } from "./mistakes.ts";
import { Place, type Reading } from "./place.ts";
import type { Settings } from "./settings.ts";
import type { User } from "./user-field.ts";

export interface Target {
  settings: Settings;
  /** The settings as a report shows them. */
  shown: JsonObject;
  secrets: string[];
  urls: Reading["urls"];
  /** Every account that the file names, in whichever section. */
  accounts: User[];
  /** Where paths start, and where hooks run. */
  folder: string;
  /** The client programs under test. */
  programs: Record<string, Program | undefined>;
  /** Our own reference, in this process. */
  embedded: boolean;
  /** The folder of the reports, where a failed sign-in in the browser leaves the text of its page. */
  out?: string;
  /** It leaves a picture too, which cannot be redacted. */
  screenshot?: boolean;
  /** Shows a text to the person who signs users in. Without it, nobody is asked. */
  askPerson?: (text: string) => void;
  /** The resource that named the issuer, where the user did not. */
  issuerFrom?: string;
  /** Why the run could not register the client that it lacks. */
  unregistered?: { found: string; cure: string };
}

export interface Source {
  value: unknown;
  /** For errors: "the target file as.json". */
  name: string;
  folder: string;
  places?: Places;
}

function withoutHidden(value: unknown, hidden: Map<string, string>, pointer = ""): unknown {
  if (hidden.has(pointer)) return hidden.get(pointer);
  if (Array.isArray(value)) return value.map((item, at) => withoutHidden(item, hidden, pointerTo(pointer, at)));
  if (!isObject(value)) return value;
  const members = Object.entries(value).filter(([key]) => key !== "$schema");
  return Object.fromEntries(members.map(([key, item]) => [key, withoutHidden(item, hidden, pointerTo(pointer, key))]));
}

/** `check` is left out only for a target that we wrote ourselves. */
export function readTarget(
  targetFile: Field<Settings>,
  { value, name, folder, places = new Map() }: Source,
  check?: SchemaCheck,
): Target {
  const reading: Reading = {
    folder,
    places,
    environment: process.env,
    mistakes: [],
    secrets: [],
    variables: [],
    accounts: [],
    hidden: new Map(),
    urls: { configured: [], home: [] },
  };
  const root = new Place(reading);
  const tidied = targetFile.tidy(value, root);
  const known = new Set(reading.mistakes.map(({ pointer }) => pointer));
  reading.mistakes.push(...(check?.(tidied) ?? []).filter(({ pointer }) => !known.has(pointer)));
  const settings = readAt(targetFile, tidied, root);
  if (reading.mistakes.length > 0) throw new InputError(describeMistakes(name, reading.mistakes, places));
  const { urls, hidden, accounts } = reading;
  const shown = withoutHidden(tidied, hidden) as JsonObject;
  const inPublic = JSON.stringify(shown);
  const secrets = [...new Set([...reading.secrets, ...reading.variables.filter((one) => !inPublic.includes(one))])];
  return { settings, shown, secrets, urls, accounts, folder, programs: {}, embedded: false };
}
