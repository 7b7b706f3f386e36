import { type JSONVisitor, type ParseError, printParseErrorCode, visit } from "jsonc-parser";
import { FormatError, LimitError } from "./errors.ts";
import { MAX_DEPTH } from "./json.ts";

/** Where a value stands in its file, and for a scalar how it was spelled. Keyed by JSON Pointer. */
export type Places = Map<string, { line: number; source?: string }>;

export function pointerTo(parent: string, key: string | number): string {
  return `${parent}/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/** Offsets must be asked for in rising order. */
function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let next = text.indexOf("\n");
  return (offset) => {
    for (; next !== -1 && next < offset; next = text.indexOf("\n", next + 1)) line++;
    return line;
  };
}

function syntaxError(text: string, error: ParseError): FormatError {
  const problem = printParseErrorCode(error.error)
    .replace(/(?<=.)[A-Z]/g, " $&")
    .toLowerCase();
  const found = text.slice(error.offset, error.offset + error.length);
  let cure = "correct the JSON there";
  if (/^[\u2018\u2019\u201c\u201d']/.test(found)) cure = 'use straight double quotes (")';
  else if (found.startsWith("```")) cure = "take out the Markdown fence (```)";
  else if (/^[\u00a0\u200b\ufeff]/.test(found)) cure = "replace the invisible character there with a space";
  else if (problem.includes("escape") || problem.includes("unicode")) cure = "write a backslash as \\\\";
  return new FormatError(`line ${lineCounter(text)(error.offset)}: ${problem}; ${cure}`);
}

/** An array or an object that has begun. */
interface Open {
  members: unknown[] | Map<string, unknown>;
  pointer: string;
  /** Of an object: the member that is being read. */
  key: string;
  keyOffset: number;
}

function read(text: string, places?: Places): unknown {
  const lineAt = lineCounter(text);
  const root: unknown[] = [];
  const open: Open[] = [{ members: root, pointer: "", key: "", keyOffset: 0 }];
  const inner = (): Open => open.at(-1) as Open;
  /** Gives the pointer of the value that starts here. */
  const note = (offset: number, source?: string): string => {
    if (!places) return "";
    const { members, pointer, key, keyOffset } = inner();
    const own = members === root ? "" : pointerTo(pointer, Array.isArray(members) ? members.length : key);
    const line = members === root ? 1 : lineAt(Array.isArray(members) ? offset : keyOffset);
    places.set(own, source === undefined ? { line } : { line, source });
    return own;
  };
  const add = (value: unknown): void => {
    const { members, key } = inner();
    if (Array.isArray(members)) members.push(value);
    else members.set(key, value);
  };
  const begin = (members: Open["members"], offset: number): void => {
    // The parser recurses. A report holds wire documents of the greatest depth some levels below its own root.
    if (open.length > 2 * MAX_DEPTH) throw new LimitError(`nested deeper than the limit of ${2 * MAX_DEPTH} levels`);
    open.push({ members, pointer: note(offset), key: "", keyOffset: offset });
  };
  const end = (): void => {
    const { members } = open.pop() as Open;
    add(Array.isArray(members) ? members : Object.fromEntries(members));
  };
  const visitor: JSONVisitor = {
    onObjectBegin: (offset) => begin(new Map(), offset),
    onArrayBegin: (offset) => begin([], offset),
    onObjectEnd: end,
    onArrayEnd: end,
    onObjectProperty(key, keyOffset) {
      if ((inner().members as Map<string, unknown>).has(key))
        throw new FormatError(`line ${lineAt(keyOffset)}: "${key}" is given twice; keep one`);
      Object.assign(inner(), { key, keyOffset });
    },
    onLiteralValue(value, offset, length) {
      note(offset, places && text.slice(offset, offset + length));
      add(value);
    },
    onError(error, offset, length) {
      throw syntaxError(text, { error, offset, length } as ParseError);
    },
  };
  visit(text, visitor, { allowTrailingComma: true });
  return root[0];
}

/** JSON as people write it: with comments and trailing commas. A key given twice is ambiguous, so it is refused. */
export function parseSavedJson(text: string): { value: unknown; places: Places } {
  if (text.trim() === "") throw new FormatError("it is empty");
  return {
    value: read(text),
    // Only on demand: those of a large report take more memory than the report.
    get places(): Places {
      const places: Places = new Map();
      read(text, places);
      return places;
    },
  };
}
