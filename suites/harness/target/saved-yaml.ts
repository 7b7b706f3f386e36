import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLMap } from "yaml";
import { FormatError } from "../../../protocol/errors.ts";
import { MAX_DEPTH } from "../../../protocol/json.ts";
import { type Places, pointerTo } from "../../../protocol/saved-json.ts";

const CURES: Record<string, string> = {
  DUPLICATE_KEY: "a key is given twice; keep one",
  TAB_AS_INDENT: "a tab is used to indent; use spaces",
  MULTIPLE_DOCS: "the file holds several YAML documents; keep one",
  TAG_RESOLVE_FAILED: "a value starts with !, which YAML reads as a tag; put it in quotes",
  BAD_DQ_ESCAPE: "a backslash in double quotes starts an escape; use single quotes",
  RESOURCE_EXHAUSTION: `nested deeper than the limit of ${MAX_DEPTH} levels`,
  BAD_INDENT: "the indentation is wrong; line it up with the keys beside it",
};

/** Aliases can make a few lines stand for billions of values. */
const MAX_NODES = 20_000;

function placesOf(document: Document, lineOf: (node: unknown) => number): Places {
  const places: Places = new Map();
  const anchored = new Map<unknown, unknown>();
  let visited = 0;
  const resolve = (written: unknown, depth: number): unknown => {
    if (depth > MAX_DEPTH) throw new FormatError(`nested deeper than the limit of ${MAX_DEPTH} levels`);
    if (++visited > MAX_NODES) throw new FormatError(`it holds more than the limit of ${MAX_NODES} values`);
    if (!isAlias(written)) return written;
    const node = anchored.get(written) ?? written.resolve(document);
    if (!node) {
      throw new FormatError(
        `line ${lineOf(written)}: a value starts with *, which YAML reads as an alias; put it in quotes`,
      );
    }
    anchored.set(written, node);
    return node;
  };
  /** A map's own members come first, then those that `<<` brings in; the first of a name is the one that counts. */
  const noteMembers = ({ items, flow }: YAMLMap, pointer: string, depth: number): void => {
    const merged: unknown[] = [];
    for (const { key, value } of items) {
      if (!isScalar(key)) {
        throw new FormatError(`line ${lineOf(key)}: a key is not plain text; put a value that holds { or [ in quotes`);
      }
      if (/^\s/.test(String(key.value))) {
        throw new FormatError(`line ${lineOf(key)}: it is indented with a no-break space; use plain spaces`);
      }
      // Such a "key" is as a rule a piece of a value, perhaps of a password.
      if (flow && value === null) {
        const cure = "put a space after each colon, and a value that holds a comma in quotes";
        throw new FormatError(`line ${lineOf(key)}: a key has no value; ${cure}`);
      }
      if (key.source === "<<") merged.push(resolve(value, depth + 1));
      else note(value, pointerTo(pointer, String(key.value)), lineOf(key), depth + 1);
    }
    for (const source of merged.flatMap((node) => (isSeq(node) ? node.items : [node]))) {
      const map = resolve(source, depth + 1);
      if (isMap(map)) noteMembers(map, pointer, depth + 1);
    }
  };
  const note = (written: unknown, pointer: string, line: number, depth: number): void => {
    const node = resolve(written, depth);
    if (places.has(pointer)) return;
    places.set(pointer, { line, source: isScalar(node) ? node.source : undefined });
    if (isMap(node)) noteMembers(node, pointer, depth);
    if (!isSeq(node)) return;
    for (const [at, item] of node.items.entries()) note(item, pointerTo(pointer, at), lineOf(item), depth + 1);
  };
  note(document.contents, "", 1, 0);
  return places;
}

/** What comes along from a web page, and is hard to see as the cause. */
function requireNoPastedMarks(text: string): void {
  for (const [at, line] of text.split("\n").entries()) {
    if (line.startsWith("```")) throw new FormatError(`line ${at + 1}: take out the Markdown fence (\`\`\`)`);
    if (/^[ -]*(?:\w+:)?\u00a0/.test(line)) {
      throw new FormatError(`line ${at + 1}: it has a no-break space; replace that with a plain space`);
    }
  }
}

/** The parser's own messages quote the file, which may hold a secret, so they are not passed on. */
export function parseSavedYaml(text: string): { value: unknown; places: Places } {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    stringKeys: true,
    logLevel: "error",
  });
  const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    requireNoPastedMarks(text);
    const cure =
      CURES[error.code] ?? "not valid YAML; check the indentation, and quote a value with special characters";
    throw new FormatError(`line ${lineAt(error.pos[0])}: ${cure}`);
  }
  if (document.contents === null) throw new FormatError("it is empty");
  const places = placesOf(document, (node) => lineAt(isNode(node) ? node.range?.[0] : 0));
  try {
    return { value: document.toJS(), places };
  } catch {
    throw new FormatError("an alias or a merge key in it cannot be resolved; write the values out");
  }
}
