import { existsSync, lstatSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { dirname, join, relative, resolve, sep } from "node:path";
import { InputError, messageOf } from "../../protocol/errors.ts";
import {
  generateSigningKey,
  parseSigningKey,
  parseVerificationKeys,
  privateJwk,
  publicJwk,
  thumbprint,
} from "../../protocol/keys.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";
import { targetSchema } from "../../suites/jobs/load-target.ts";
import { FILES } from "./plan.ts";

export interface NewFile {
  path: string;
  text: string;
  purpose: string;
  secret?: boolean;
}

const INSTALLED_SCHEMA = join("node_modules", "oauth-conformance", "schemas", "target.schema.json");

/** A link counts, even one that leads nowhere. */
export function isTaken(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch {
    return false;
  }
}

export function pathFrom(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, "/");
}

/** CI systems mask a secret only where it has one line, and some only where it has no space. */
function onOneLine(key: unknown): string {
  return `${JSON.stringify(key)}\n`;
}

/** The schema of a copy that the user's project installed follows its upgrades. Failing that, one is written. */
export function schemaFor(folder: string): { reference: string; files: NewFile[] } {
  for (let above = resolve(folder); ; above = dirname(above)) {
    const installed = join(above, INSTALLED_SCHEMA);
    if (existsSync(installed)) return { reference: pathFrom(folder, installed).replace(/^(?!\.\.)/, "./"), files: [] };
    if (dirname(above) === above || existsSync(join(above, ".git"))) break;
  }
  const path = join(folder, FILES.schema);
  const files = isTaken(path)
    ? []
    : [{ path, text: `${JSON.stringify(targetSchema, null, 2)}\n`, purpose: "its schema, for your editor" }];
  return { reference: `./${FILES.schema}`, files };
}

/** The two files of a key, and whose it is: "the mock IdP". */
export interface KeyNames {
  key: string;
  publicKeys: string;
  owner: string;
}

/** A key that is already there may be registered at a server, so it is used again. */
export async function keyFiles(folder: string, { key: name, publicKeys, owner }: KeyNames): Promise<NewFile[]> {
  const [keyPath, publicPath] = [join(folder, name), join(folder, publicKeys)];
  const kept = isTaken(keyPath) ? readUserFile(keyPath, `${owner}'s key`, parseSigningKey) : undefined;
  if (isTaken(publicPath)) {
    const published = readUserFile(publicPath, `${owner}'s public key`, parseVerificationKeys);
    if (kept && published.some(({ key }) => thumbprint(key) === thumbprint(kept.key))) return [];
    throw new InputError(
      `${publicPath} is there without its private key, ${name}. Put that key beside it, or move it away.`,
    );
  }
  // Every receiver takes RS256.
  const key = kept ?? (await generateSigningKey("RS256"));
  const purpose = `${owner}'s private key; keep it out of version control`;
  return [
    ...(kept ? [] : [{ path: keyPath, text: onOneLine(privateJwk(key)), purpose, secret: true }]),
    { path: publicPath, text: onOneLine({ keys: [publicJwk(key)] }), purpose: "its public half, for the server" },
  ];
}

/** All of them or none, and never in the place of another file. */
export async function createAll(files: NewFile[]): Promise<void> {
  const made: string[] = [];
  try {
    for (const { path, text, secret } of files) {
      await writeFile(path, text, { flag: "wx", mode: secret ? 0o600 : 0o666 }).catch((error: unknown) => {
        throw new InputError(
          `Cannot write ${path}: ${messageOf(error)}. Choose a folder that exists, and that you can write to.`,
        );
      });
      made.push(path);
    }
  } catch (error) {
    await Promise.all(made.map((path) => rm(path, { force: true })));
    throw error;
  }
}

export function wroteLines(files: NewFile[]): string[] {
  const width = Math.max(...files.map(({ path }) => path.length));
  return ["Wrote:", ...files.map(({ path, purpose }) => `  ${path.padEnd(width)}  ${purpose}`)];
}
