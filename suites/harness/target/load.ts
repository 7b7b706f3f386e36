import { dirname, extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError, messageOf } from "../../../protocol/errors.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import { parseSavedJson } from "../../../protocol/saved-json.ts";
import { readCertificateFile } from "./key-fields.ts";
import type { Source } from "./target.ts";
import { readUserBytes, readUserFile } from "./user-file.ts";

export interface SourceOptions {
  /** The path of a target file, or its content. */
  config?: string | object;
  /** These two replace the file's. */
  issuer?: string;
  /** The path of a CA certificate. */
  ca?: string;
}

const WHAT = "the target file";

function whyNotLoaded(error: unknown, isUtf16: boolean): string {
  if (isUtf16) return "it is in UTF-16; save it as UTF-8";
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ERR_UNKNOWN_FILE_EXTENSION") {
    return "this Node cannot import TypeScript; write it as .mjs";
  }
  // These two quote a word of the file, which may be a secret that lacks its quotes.
  if (error instanceof SyntaxError)
    return "it has a syntax error, or an import that fails; run it with node to see where";
  if (error instanceof ReferenceError) return "it uses a name that is not defined; run it with node to see where";
  return messageOf(error).split("\n")[0] ?? "";
}

async function importModule(path: string): Promise<unknown> {
  const isUtf16 = readUserBytes(path, WHAT).includes(0);
  // Node imports only UTF-8. From a data URL, a module works as long as it needs no file beside it.
  const url = isUtf16
    ? readUserFile(path, WHAT, (text) => `data:text/javascript;base64,${Buffer.from(text).toString("base64")}`)
    : pathToFileURL(resolve(path)).href;
  let exported: unknown;
  try {
    exported = await (await import(url)).default;
  } catch (error) {
    throw new InputError(`Cannot load ${WHAT} ${path} as a JavaScript module: ${whyNotLoaded(error, isUtf16)}.`);
  }
  if (!isObject(exported)) throw new InputError(`Cannot use ${WHAT} ${path}: make the target its default export.`);
  return exported;
}

async function readSource(path: string): Promise<Pick<Source, "value" | "places">> {
  const extension = extname(path).toLowerCase();
  if (/^\.[cm]?[jt]s$/.test(extension)) return { value: await importModule(path) };
  if (/^\.json[c5]?$/.test(extension)) return readUserFile(path, WHAT, parseSavedJson);
  const { parseSavedYaml } = await import("./saved-yaml.ts");
  return readUserFile(path, WHAT, (text) =>
    !/^\.ya?ml$/.test(extension) && /^\s*[{/]/.test(text) ? parseSavedJson(text) : parseSavedYaml(text),
  );
}

/** The source with these top-level settings in place of its own. */
export function withSettings(source: Source, settings: JsonObject): Source {
  if (!isObject(source.value)) return source;
  const places = new Map(source.places);
  for (const key of Object.keys(settings)) places.delete(`/${key}`);
  return { ...source, places, value: { ...source.value, ...settings } };
}

export async function loadSource({ config = {}, issuer, ca }: SourceOptions): Promise<Source> {
  const source: Source =
    typeof config === "string"
      ? { ...(await readSource(config)), name: `${WHAT} ${config}`, folder: dirname(resolve(config)) }
      : { value: config, name: "the target", folder: process.cwd() };
  const { http } = isObject(source.value) ? source.value : {};
  return withSettings(source, {
    ...(issuer !== undefined && { issuer }),
    ...(ca !== undefined && { http: { ...(isObject(http) ? http : {}), ca: readCertificateFile(ca, "the CA") } }),
  });
}
