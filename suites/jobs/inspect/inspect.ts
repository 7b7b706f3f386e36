import { ALL_DRAFTS, DEFAULT_DRAFTS, type Drafts } from "../../../protocol/drafts.ts";
import { FormatError, InputError } from "../../../protocol/errors.ts";
import { isText } from "../../../protocol/json.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { flawOfKey } from "../../../protocol/keys.ts";
import { isMap } from "../../../protocol/status-list/codec.ts";
import { headerParameter, isMdoc, isTokenSignedBy, type Token } from "../../../protocol/status-list/token.ts";
import { isTxnToken, nearestRevision } from "../../../protocol/txn-token.ts";
import { parseAnchors } from "../../../protocol/x5c.ts";
import type { Trust } from "../../drafts/status-list/rules/evidence.ts";
import { parseDraftOption } from "../../harness/run/selection.ts";
import { Redaction } from "../../harness/secrets/redaction.ts";
import { Secrets } from "../../harness/secrets/secrets.ts";
import { readCertificateFile } from "../../harness/target/key-fields.ts";
import { type Download, downloader, type NetworkOptions } from "./download.ts";
import { type FoundToken, findToken } from "./find-token.ts";
import { type Explanation, findingsOf, type Inspection, type Observation } from "./inspection.ts";
import { withoutSecrets } from "./shown.ts";
import { type Input, readInput, readKeys } from "./sources.ts";
import type { Known } from "./validity.ts";

export interface InspectOptions extends NetworkOptions {
  index?: number;
  /** A path or a URL. */
  jwks?: string;
  /** The path of trust anchors for `x5c`. */
  anchors?: string;
  /** Each as `SUITE=REVISION`. */
  draft?: string[];
}

function draftsOf(written: string[] = []): Partial<Drafts> {
  return Object.fromEntries(
    written.map((option) => parseDraftOption(ALL_DRAFTS, option)).map(({ suite, draft }) => [suite, draft]),
  );
}

async function trustOf({ jwks, anchors }: InspectOptions, download: Download): Promise<Trust> {
  return {
    ...(jwks === undefined ? { keys: [] } : await readKeys(jwks, download)),
    anchors: anchors === undefined ? [] : parseAnchors(readCertificateFile(anchors, "the trust anchors")),
    complete: true,
    cure: "Give the key with --jwks, or with --anchors the CA of its x5c.",
  };
}

function tokenIn({ name, bytes }: Input): FoundToken {
  try {
    return findToken(bytes);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;

    throw new InputError(`Cannot inspect ${name}: ${error.message}. Give one whole JWT, SD-JWT, CWT or mdoc.`);
  }
}

/** The token is not to be blamed for a flaw in the user's keys. */
async function requireUsableKey(token: Token, { keys, unusable = [] }: Trust): Promise<void> {
  const kid = headerParameter(token, "kid");
  const flaw = flawOfKey(unusable, kid);
  if (!flaw || keys.some((key) => kid !== undefined && key.kid === kid) || (await isTokenSignedBy(token, keys))) return;
  throw new InputError(`Cannot use the keys: ${flaw}. No other key verifies the token.`);
}

function isList({ header, claims }: Token): boolean {
  return "status_list" in claims || '"status_list"' in claims || (isText(header.typ) && /statuslist/i.test(header.typ));
}

/** Each kind's rules are loaded only for a token of that kind. */
async function explain(input: Input, found: FoundToken, known: Known, options: InspectOptions): Promise<Explanation> {
  const [{ token }, { index }, drafts] = [found, options, draftsOf(options.draft)];
  const draft = drafts["status-list"] ?? DEFAULT_DRAFTS["status-list"];
  if (isList(token))
    return (await import("./list.ts")).explainList(found, known, { draft, index, served: input.served });
  if (index !== undefined)
    throw new InputError(`--index is for a status list, and ${input.name} is none. Leave it out.`);
  const txnDraft =
    token.format === "jwt" && (drafts["txn-token"] ?? (isTxnToken(token.jwt) && nearestRevision(token.jwt.claims)));
  const isReferenced = isMdoc(token) || isMap(token.claims.status ?? token.claims['"status"']);
  if (txnDraft && (!isReferenced || isTxnToken(token.jwt))) {
    return (await import("./txn-token.ts")).explainTxnToken(token.jwt, known, txnDraft);
  }
  if (isReferenced || drafts["status-list"]) return (await import("./referenced.ts")).explainReferenced(known, draft);
  throw new InputError(
    `Cannot inspect ${input.name}: it is a ${token.format.toUpperCase()}, but not a status list, a token with a status ` +
      "claim, or a Txn-Token. To judge it as a referenced token or a Txn-Token anyway, name a revision with --draft.",
  );
}

function misencoded({ misencoding }: FoundToken, { served }: Input): Observation[] {
  return misencoding && !served ? [{ rule: "base64url", status: "fail", message: `The token is ${misencoding}.` }] : [];
}

function formatOf({ token, bare }: FoundToken): Inspection["format"] {
  if (token.format === "cwt") return bare ? "cbor" : isMdoc(token) ? "mdoc" : "cwt";
  if (bare) return "json";
  return token.sdJwt ? "sd-jwt" : "jwt";
}

/** Explains a token that is at hand. It reads and fetches nothing. */
export async function inspectInput(
  input: Input,
  trust: Trust,
  options: Pick<InspectOptions, "index" | "draft">,
  secrets = new Secrets(),
): Promise<Inspection> {
  const found = tokenIn(input);
  const { token, wrappings } = found;
  await requireUsableKey(token, trust);
  const explanation = await explain(input, found, { token, trust, now: nowInSeconds() }, options);
  const { ledger, observations, kind, draft, ...facts } = explanation;
  const findings = findingsOf({ ...explanation, observations: [...misencoded(found, input), ...observations] });
  const { header, claims } = token;
  const unprotected = token.format === "cwt" && !found.bare ? token.unprotected : undefined;
  const about = { kind, draft, format: formatOf(found), wrappings, header, unprotected, claims };
  return withoutSecrets({ ...about, ...facts, findings }, secrets);
}

/** Explains the token in a file, at a URL or, for `-`, on stdin. Throws an `InputError` where there is none. */
export async function inspectToken(source: string, options: InspectOptions = {}): Promise<Inspection> {
  const secrets = new Secrets();
  try {
    // A mistake in the options is found before the user is kept waiting, or has pasted a token.
    draftsOf(options.draft);
    const download = downloader(options, secrets);
    const trust = await trustOf(options, download);
    return await inspectInput(await readInput(source, download), trust, options, secrets);
  } catch (error) {
    throw error instanceof InputError ? new InputError(new Redaction(secrets).text(error.message)) : error;
  }
}
