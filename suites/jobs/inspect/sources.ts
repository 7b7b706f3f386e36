import { createReadStream } from "node:fs";
import { FormatError, InputError } from "../../../protocol/errors.ts";
import { MEDIA_TYPES } from "../../../protocol/status-list/revisions.ts";
import { decodeSavedText } from "../../../protocol/text.ts";
import { inMebibytes, MAX_BODY_BYTES } from "../../harness/http/limits.ts";
import type { Reply } from "../../harness/http/reply.ts";
import { type KeySet, parseKeySet } from "../../harness/target/key-fields.ts";
import { readUserBytes, readUserFile } from "../../harness/target/user-file.ts";
import type { Download } from "./download.ts";

export interface Input {
  /** For errors: "the file list.jwt". */
  name: string;
  bytes: Uint8Array;
  /** Where it came from a URL: that URL, before any redirect, and the last response. */
  served?: { url: string; reply: Reply };
}

/** How providers refuse a media type that they do not have. */
const WRONG_FORMAT = [400, 404, 406, 415];

function isUrl(source: string): boolean {
  return /^\s*https?:/i.test(source);
}

/** An error about a path repeats the path, so a token or a key in its place is caught first. */
function refuseInline(source: string, problem: string): void {
  if (/eyJ[\w-]{8,}\.[\w-]{16}|-----BEGIN|^\s*\{|^[\w+=-]{120,}$|^(?:0oR|0YR|2D3|hEO)[\w+/=-]{80,}$/.test(source)) {
    throw new InputError(problem);
  }
}

async function readCapped(stream: AsyncIterable<Buffer>, name: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) {
      throw new InputError(
        `Cannot read ${name}: it is past the limit of ${inMebibytes(MAX_BODY_BYTES)}. Give one token.`,
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** One format at a time, since some providers refuse an `Accept` that names both. */
async function fetchToken(url: string, download: Download): Promise<Input> {
  const first = await download(url, MEDIA_TYPES.jwt);
  const reply = WRONG_FORMAT.includes(first.status) ? await download(url, MEDIA_TYPES.cwt) : first;
  if (!reply.ok) throw new InputError(`Cannot read ${url}: it answered ${first.summary}. Check the URL.`);
  return { name: `the answer from ${url}`, bytes: reply.body, served: { url, reply } };
}

export async function readInput(source: string, download: Download): Promise<Input> {
  if (isUrl(source)) return fetchToken(source.trim(), download);
  if (source === "-") return { name: "standard input", bytes: await readCapped(process.stdin, "standard input") };
  refuseInline(source, "That is a token, not a file. Arguments show in logs, so pipe it to `inspect -` instead.");
  const name = `the file ${source}`;
  const bytes = await readCapped(createReadStream(source), name).catch((error: unknown) => {
    if (error instanceof InputError) throw error;
    // It fails in the same way, and says why.
    return readUserBytes(source, "the file");
  });
  return { name, bytes };
}

export async function readKeys(source: string, download: Download): Promise<KeySet> {
  if (!isUrl(source)) {
    refuseInline(source, "--jwks takes a file or a URL, not the key itself. Save the key to a file.");
    return readUserFile(source, "the keys", parseKeySet);
  }
  const reply = await download(source.trim(), "application/jwk-set+json, application/json");
  if (!reply.ok)
    throw new InputError(`Cannot read the keys at ${source}: it answered ${reply.summary}. Check the URL.`);
  try {
    // A secret that anybody can fetch proves nothing.
    const set = parseKeySet(decodeSavedText(reply.body));
    const keys = set.keys.filter(({ key }) => key.type === "public");
    if (keys.length === 0) throw new FormatError("it holds no public key; give a secret in a file");
    return { ...set, keys };
  } catch (error) {
    throw error instanceof FormatError ? new InputError(`Cannot use the keys at ${source}: ${error.message}.`) : error;
  }
}
