import { createScanner, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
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

/** The parser recurses, and quotes in comments would mislead a count of brackets, so its own scanner counts. */
function refuseDeep(text: string): void {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length; ) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === "}" || first === "]") depth = Math.max(0, depth - 1);
    // A report holds wire documents of the greatest depth some levels below its own root.
    else if ((first === "{" || first === "[") && ++depth > 2 * MAX_DEPTH) {
      throw new LimitError(`nested deeper than the limit of ${2 * MAX_DEPTH} levels`);
    }
  }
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

/** JSON as people write it: with comments and trailing commas. A key given twice is ambiguous, so it is refused. */
export function parseSavedJson(text: string): { value: unknown; places: Places } {
  if (text.trim() === "") throw new FormatError("it is empty");
  refuseDeep(text);
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (errors[0]) throw syntaxError(text, errors[0]);

  const places: Places = new Map();
  const lineAt = lineCounter(text);
  const read = (node: Node | undefined, pointer: string, line: number): unknown => {
    if (!node) return undefined;
    const children = node.children ?? [];
    places.set(
      pointer,
      node.children ? { line } : { line, source: text.slice(node.offset, node.offset + node.length) },
    );
    if (node.type === "array")
      return children.map((item, at) => read(item, pointerTo(pointer, at), lineAt(item.offset)));
    if (node.type !== "object") return node.value;
    return Object.fromEntries(
      children.map(({ children: [key, value] = [], offset }) => {
        const member = pointerTo(pointer, key?.value);
        if (places.has(member))
          throw new FormatError(`line ${lineAt(offset)}: "${key?.value}" is given twice; keep one`);
        return [key?.value, read(value, member, lineAt(offset))];
      }),
    );
  };
  return { value: read(tree, "", 1), places };
}
