import { randomUUID } from "node:crypto";
import type { JsonObject } from "../../../../protocol/json.ts";
import { INVALID, type StatusList, VALID } from "../../../../protocol/status-list/list.ts";
import { type Format, MEDIA_TYPES } from "../../../../protocol/status-list/revisions.ts";
import type { EncodedToken } from "../../../../protocol/status-list/token.ts";
import {
  askProgram,
  attempt,
  type BadRequest,
  blocked,
  broken,
  type Check,
  type Context,
  expectRefused,
  type Fixture,
  isOutcome,
  type Proof,
  proves,
  type Reaction,
  type Security,
  serveForProgram,
  skip,
  valueOrThrow,
} from "../../../kit/index.ts";
import { revisionOf, traitsOf } from "../settings.ts";
import { describeAnswer, describeStatus, type ProgramOutput, readAnswer } from "./status-verifier/answer.ts";
import {
  type Difference,
  type Formats,
  INDEX,
  listToken,
  referencedToken,
  SIZE,
  type TokenBasis,
  trustedKeys,
  uniformList,
} from "./status-verifier/tokens.ts";

/** One GET of the list. */
export interface ListRequest extends TokenBasis {
  request: Request;
  /** How many GETs came before it. */
  earlier: number;
  /** A sound response with this token. */
  send(token: EncodedToken, headers?: Record<string, string>): Response;
  /** The look-up's list, with any further difference. */
  sign(difference?: Difference, statuses?: StatusList): Promise<EncodedToken>;
}

/** How a look-up differs from the control, in which a sound token points to a VALID entry of a sound list. */
export interface Setup {
  idx?: unknown;
  token?: Difference;
  statuses?: StatusList;
  list?: Difference | ((basis: TokenBasis) => Difference);
  respond?(request: ListRequest): Response | Promise<Response>;
  /** In place of a good certificate. */
  server?: Security;
  /** The optional members of the program's input. */
  input?: { later?: number; time?: number };
}

/** What the program said, and what the mock saw of it. */
export interface Lookup extends ProgramOutput {
  printed: JsonObject;
  requests: Request[];
  gets: Request[];
}

/** Runs the program once. */
export async function lookUp(context: Context, formats: Formats, given: Setup = {}): Promise<Lookup> {
  const [requests, gets]: [Request[], Request[]] = [[], []];
  const { list = {}, respond = async ({ send, sign }) => send(await sign()) } = given;
  // A random URI tells nothing about the list.
  const path = `/lists/${randomUUID()}`;
  const origin = await serveForProgram(
    context,
    (request) => {
      if (!new URL(request.url).pathname.startsWith(path)) return new Response(null, { status: 404 });
      requests.push(request);
      if (request.method !== "GET") return new Response(null, { status: 405, headers: { allow: "GET" } });
      return respond({ ...basis, request, earlier: gets.push(request) - 1, send, sign });
    },
    given.server,
  );
  const uri = origin + path;
  const basis: TokenBasis = { draft: revisionOf(context), formats, uri };
  const send: ListRequest["send"] = (token, headers) =>
    new Response(token as BodyInit, { headers: { "content-type": MEDIA_TYPES[formats.list], ...headers } });
  const sign: ListRequest["sign"] = (difference, statuses = given.statuses) =>
    listToken(basis, difference ?? (typeof list === "function" ? list(basis) : list), statuses);

  const token = await referencedToken(basis, "idx" in given ? given.idx : INDEX, given.token ?? {});
  const keys = await trustedKeys();
  context.http.secrets.learn(keys.keys[1].k);
  context.http.secrets.learn(token);
  const input = { draft: basis.draft, format: formats.token, token, keys, ...given.input };
  const printed = await askProgram(context, "status-verifier", input);
  return { ...readAnswer(printed), printed, requests, gets };
}

/** A VALID and an INVALID entry in sound lists. The second is tried only if the first was read. */
interface Control {
  formats: Formats;
  valid: Lookup;
  invalid?: Lookup;
}

async function tryFormats(context: Context, formats: Formats): Promise<Control> {
  const valid = await lookUp(context, formats);
  if (valid.status !== VALID) return { formats, valid };
  return { formats, valid, invalid: await lookUp(context, formats, { statuses: uniformList(1, SIZE, INVALID) }) };
}

const firstLookups: Record<Format, Fixture<Control>> = {
  jwt: (context) => tryFormats(context, { token: "jwt", list: "jwt" }),
  async cwt(context) {
    const control = await tryFormats(context, { token: "cwt", list: "cwt" });
    // Section 13.9: formats may be mixed, so a program may read a list in CWT for a token in JWT only.
    const tokenUnread = control.valid.status === undefined && control.valid.requests.length === 0;
    return tokenUnread ? tryFormats(context, { token: "jwt", list: "cwt" }) : control;
  },
};

export function asksFor({ gets }: Lookup, format: Format): boolean {
  const ranges = gets.flatMap(({ headers }) => (headers.get("accept") ?? "").toLowerCase().split(","));
  return ranges.some((range) => range.trim().startsWith(MEDIA_TYPES[format]) && !/;\s*q=0(\.0*)?\s*$/.test(range));
}

/** Section 13.9: one format is enough. */
async function isLeftOut(context: Context, { formats, valid }: Control): Promise<boolean> {
  if (valid.status !== undefined || asksFor(valid, formats.list)) return false;
  if (formats.list === "cwt") return true;
  if (!traitsOf(context).formats.includes("cwt")) return false;
  return (await context.use(firstLookups.cwt)).valid.status === VALID;
}

function requireFetch(lookup: Lookup): void {
  if (lookup.gets.length > 0) return;
  const [other] = lookup.requests;
  if (other || lookup.status !== undefined) {
    broken("The program answered without a GET of the list.", {
      expected: "a GET of the uri in the token",
      actual: `${other ? `a ${other.method} request` : "no request"}, and ${describeAnswer(lookup)}`,
      proof: proofOf(lookup, "the list"),
    });
  }
  blocked(
    `The program never asked for a sound token's list, and gave ${describeAnswer(lookup)}. ` +
      "Make it trust the CA in SSL_CERT_FILE and the keys in its input, and name its revision with --draft.",
  );
}

/** Ends the check unless the program tells VALID from INVALID in this format. */
async function readsStatus(context: Context, format: Format): Promise<string> {
  const control = await context.use(firstLookups[format]);
  const { valid, invalid } = control;
  if (await isLeftOut(context, control))
    skip(`The program neither reads nor asks for lists in ${format.toUpperCase()}.`);
  requireFetch(valid);
  if (!invalid) {
    broken("The program did not read a VALID entry of a sound list as VALID.", {
      expected: describeStatus(VALID),
      actual: describeAnswer(valid),
      proof: proofOf(valid, "a sound list"),
    });
  }
  requireFetch(invalid);
  // To refuse a revoked token is as good as to name its status.
  if ((invalid.status ?? INVALID) !== INVALID) {
    broken("The program misread the entry of a revoked token.", {
      expected: describeStatus(INVALID),
      actual: describeAnswer(invalid),
      proof: proofOf(invalid, "a list in which the token is INVALID"),
    });
  }
  return `The program fetched both lists, and gave ${describeAnswer(valid)} and ${describeAnswer(invalid)}.`;
}

/** The checks that every other one rests on. */
export const readsStatusIn: Record<Format, Check["run"]> = {
  jwt: (context) => readsStatus(context, "jwt"),
  cwt: (context) => readsStatus(context, "cwt"),
};

/** The control of every other look-up: in this format, or else in the first that the program reads. */
export async function controlOf(context: Context, format?: Format): Promise<Control> {
  const tried = await attempt(() => context.use(readsStatusIn[format ?? "jwt"]));
  if (!format && isOutcome(tried, "skip")) return controlOf(context, "cwt");
  valueOrThrow(tried);
  return context.use(firstLookups[format ?? "jwt"]);
}

/** The control's formats, for a program that declares the feature. */
export async function controlWith(context: Context, feature: "cache" | "history"): Promise<Formats> {
  const { formats, valid } = await controlOf(context);
  if (!valid.features.includes(feature)) skip(`The program's answer does not have "${feature}" in its features.`);
  return formats;
}

/** The run of the program, and the last request that it made. */
export function proofOf({ printed, gets, ...answer }: Lookup, what: string, ...marks: string[]): Proof[] {
  const served = gets.slice(-1).map((request) => proves(request, `its request for ${what}`, ...marks));
  return [...served, proves(printed, `the program's answer: ${describeAnswer(answer)}`)];
}

/** An answer says something about a list only if the program saw that list. */
export function expectFetched(lookup: Lookup, what: string): void {
  if (lookup.gets.length > 0) return;
  blocked(`The program gave ${describeAnswer(lookup)} without asking for ${what}. Make it fetch as in the control.`);
}

export function expectValid(lookup: Lookup, what: string, cause?: string): void {
  if (lookup.status !== VALID) {
    const detail = {
      expected: describeStatus(VALID),
      actual: describeAnswer(lookup),
      cause,
      proof: proofOf(lookup, what),
    };
    broken(`The program did not say VALID for ${what}.`, detail);
  }
  expectFetched(lookup, what);
}

export type BadLookup = BadRequest & Setup;

/**
 * Each differs from the control in one thing. Its list has no entry but VALID, so any other status is the program's way
 * to refuse. Unless the referenced token is what is wrong, a refusal counts only if the list was fetched.
 */
export async function refuses(context: Context, lookups: BadLookup[], format?: Format): Promise<string> {
  const { formats } = await controlOf(context, format);
  const send = async (_: Context, { what, ...setup }: BadLookup): Promise<Reaction> => {
    const lookup = await lookUp(context, formats, setup);
    const [accepted, actual, proof] = [lookup.status === VALID, describeAnswer(lookup), proofOf(lookup, what)];
    if (!accepted && !setup.token && !("idx" in setup)) expectFetched(lookup, what);
    if (!accepted && lookup.status !== undefined) {
      context.warn(`The program gave a status for ${what}. No status can be read from that.`, {
        expected: "a refusal",
        actual,
        proof,
      });
    }
    return { accepted, actual, seen: lookup.printed, proof: proof.slice(0, -1) };
  };
  const control = (): Promise<unknown> => controlOf(context, format);
  return expectRefused(context, { name: "The program", expected: "a refusal", send, control }, lookups);
}
