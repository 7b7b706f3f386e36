import { inflateRawSync, unzipSync } from "node:zlib";
import { isObject } from "../../../../protocol/json.ts";
import { decodeIfJwt, type Jwt } from "../../../../protocol/jwt.ts";

const MAX_LAYERS = 4;
/** Texts looked at per string, which bounds the work on a hostile token. */
const MAX_TEXTS = 5_000;
const INFLATE = { maxOutputLength: 1 << 18 };

/** Every member name and string in a JSON value, with the path to it. */
export function* stringsIn(value: unknown, path: string): Generator<[path: string, text: string]> {
  if (typeof value === "string") yield [path, value];
  else if (Array.isArray(value)) {
    if (value.every((item) => typeof item === "string")) yield [path, value.join("")];
    if (value.every((item) => typeof item === "number")) yield [path, Buffer.from(value).toString("latin1")];
    for (const [index, item] of value.entries()) yield* stringsIn(item, `${path}[${index}]`);
  } else if (isObject(value)) {
    for (const [name, item] of Object.entries(value)) {
      yield [`a member name in ${path}`, name];
      yield* stringsIn(item, `${path}.${name}`);
    }
  }
}

function inflated(text: string): string[] {
  return [unzipSync, inflateRawSync].flatMap((inflate) => {
    try {
      return [inflate(Buffer.from(text, "latin1"), INFLATE).toString("latin1")];
    } catch {
      return [];
    }
  });
}

/** A run may begin with letters that are not part of the encoded data, so each alignment is tried. */
function runs(text: string, pattern: RegExp, encoding: "base64" | "hex", alignments: number[]): string[] {
  return (text.match(pattern) ?? []).flatMap((run) =>
    alignments.map((skipped) => Buffer.from(run.slice(skipped), encoding).toString("latin1")),
  );
}

const fromCode = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));

const DECODERS: Record<string, (text: string) => string[]> = {
  base64: (text) => runs(text.replace(/\r?\n/g, ""), /[\w+/-]{12,}/g, "base64", [0, 1, 2, 3]),
  hex: (text) => runs(text, /[\da-f]{16,}/gi, "hex", [0, 1]),
  "percent-encoding": (text) => [text.replace(/%([\da-f]{2})/gi, fromCode)],
  "JSON escapes": (text) => [text.replace(/\\u([\da-f]{4})/gi, fromCode).replaceAll("\\/", "/")],
  compression: inflated,
};

/** The encodings, outermost first, under which the text holds the needle. */
function layersAround(needle: string, text: string): string[] | undefined {
  const queue = [{ text, layers: [] as string[] }];
  for (const { text, layers } of queue) {
    if (text.includes(needle)) return layers;
    if (layers.length === MAX_LAYERS || text.length < 12 || queue.length > MAX_TEXTS) continue;
    for (const [name, decode] of Object.entries(DECODERS)) {
      for (const inner of decode(text)) if (inner !== text) queue.push({ text: inner, layers: [...layers, name] });
    }
  }
  return undefined;
}

/** Where a value can be read out of a token, as a phrase, or `undefined`. A hash of it is no trace. */
function findIn({ header, claims }: Jwt, value: string): string | undefined {
  for (const [path, text] of [...stringsIn(header, "header"), ...stringsIn(claims, "claims")]) {
    const layers = layersAround(value, text);
    if (layers) return layers.length > 0 ? `${path}, under ${layers.join(", then ")}` : path;
  }
  return undefined;
}

/** Of a JWT, the signature is what is sought: the rest is no secret, and may be copied. */
export function traceOf(accessToken: string, token: Jwt): string | undefined {
  const signature = decodeIfJwt(accessToken) && accessToken.split(".")[2];
  return findIn(token, signature || accessToken);
}
