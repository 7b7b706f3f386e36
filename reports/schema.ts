import type { JsonObject } from "../protocol/json.ts";

declare const accepts: unique symbol;

/** A JSON Schema that knows the type of the values that it accepts, so that the report's shape is written once. */
type Schema<T> = JsonObject & { [accepts]?: T };
export type TypeOf<S> = S extends Schema<infer T> ? T : never;
type Members<M> = { [Name in keyof M]: TypeOf<M[Name]> };

function schemaOf<T>(schema: JsonObject): Schema<T> {
  return schema;
}

const text = schemaOf<string>({ type: "string" });
const flag = schemaOf<boolean>({ type: "boolean" });
const count = schemaOf<number>({ type: "integer", minimum: 0 });
const duration = schemaOf<number>({ type: "number", minimum: 0 });
const anyObject = schemaOf<Record<string, unknown>>({ type: "object" });
const texts = listOf(text);

function listOf<T>(items: Schema<T>): Schema<T[]> {
  return { type: "array", items };
}

function named<T>(definition: string, _: Schema<T>): Schema<T> {
  return { $ref: `#/definitions/${definition}` };
}

function described<T>(description: string, schema: Schema<T>): Schema<T> {
  return { description, ...schema };
}

function exactly<const T>(value: T): Schema<T> {
  return { const: value };
}

function oneOfWords<Word extends string>(...words: Word[]): Schema<Word> {
  return { type: "string", enum: words };
}

/** Unknown members are allowed everywhere, so that a later release can add some. */
function object<R extends object, O extends object = object>(
  required: R,
  optional?: O,
): Schema<Members<R> & Partial<Members<O>>> {
  return { type: "object", required: Object.keys(required), properties: { ...required, ...optional } };
}

/** Names are in lower case. A repeated header is joined with ", ". */
const headers = schemaOf<Record<string, string>>({ type: "object", additionalProperties: text });

const level = oneOfWords("MUST", "SHOULD");

const basis = described(
  "Whether the level is a keyword of the text, or this tool's reading of it.",
  oneOfWords("keyword", "reading"),
);

const summary = object({ pass: count, fail: count, warn: count, skip: count, blocked: count });

export const exchange = object(
  {
    direction: described("`received` where a mock of the harness was the server.", oneOfWords("sent", "received")),
    request: object({ method: text, url: text, headers }, { body: text }),
    durationMs: duration,
  },
  {
    response: object({ status: count, headers }, { body: text }),
    error: described("Why no response came.", text),
    caption: described("Of one that proves its result: what it is, and what came of it.", text),
    marks: described("The headers, claims or members in it that are wrong.", texts),
    hook: described("The hook that it is a call of.", text),
    clientCertificate: described("The request was sent with one.", flag),
    variables: described(
      "Of one that proves a finding: what each secret and JWT in its request stands for, in their order. `setting` is there where the target file has it.",
      listOf(object({ name: text, origin: text }, { setting: text })),
    ),
    tokens: described(
      "The JWTs of the exchange, each replaced there by its label. No signature is kept.",
      listOf(object({ label: text, header: anyObject, claims: anyObject })),
    ),
  },
);

export const result = object(
  {
    id: text,
    suite: text,
    draft: text,
    role: described("The party that the check judges.", text),
    title: text,
    level: named("level", level),
    status: oneOfWords("pass", "fail", "warn", "skip", "blocked"),
    message: text,
    requirements: listOf(object({ id: text, section: text, url: text })),
    exchanges: listOf(named("exchange", exchange)),
    durationMs: duration,
  },
  {
    basis,
    expected: text,
    actual: text,
    cause: described("The likely cause, where the wire shows it.", text),
    missing: described("For a skip: the extra setting that would let the check run.", text),
    usersWord: described("For a pass: the settings whose values it takes on the user's word.", texts),
    decisive: described("Of a failure or a warning: the positions of the exchanges that prove it.", listOf(count)),
    rerun: described("Of a failure or a warning: the command that runs its check again.", text),
    madeBy: described("Of a finding among the answers that other checks got: those checks.", texts),
    hooks: described("The hooks that did a part of its work.", texts),
    omittedExchanges: described("How many other exchanges were left out.", count),
    baseline: described("Set where the baseline knows this result.", object({ reason: text })),
  },
);

export const suite = object(
  {
    id: text,
    draft: text,
    title: text,
    text: described("The exact text that was tested against.", object({ name: text, url: text })),
    verdict: oneOfWords("conformant", "nonconformant", "incomplete", "unsupported"),
    roles: described("The parties of this draft that were judged.", texts),
    summary: named("summary", summary),
    notExercised: described("The MUST requirements that apply but were not exercised.", texts),
  },
  {
    profile: described("The id of the profile that it was judged by.", text),
    narrowedBy: described("What the target file made the verdict leave out or allow, each in a few words.", texts),
  },
);

export const coverage = object(
  {
    id: text,
    suite: text,
    draft: text,
    level: named("level", level),
    role: text,
    section: text,
    url: text,
    text,
    status: oneOfWords("met", "broken", "warned", "not-exercised", "not-applicable", "not-selected", "untestable"),
    checks: texts,
  },
  {
    basis,
    untestable: described("Why no outside observer can test it.", text),
    usersWord: described("A check that passed takes a setting on the user's word.", flag),
  },
);

export const SCHEMA_VERSION = 1;

export const report = object(
  {
    schemaVersion: exactly(SCHEMA_VERSION),
    tool: object(
      { name: exactly("oauth-conformance"), version: text },
      { commit: described("It ends in -modified where the source had changes.", text) },
    ),
    target: object(
      { name: text },
      {
        issuer: text,
        version: described("Of the product, as the user states it.", text),
        certificates: described(
          "Those that its origins showed. The digest is of the DER.",
          listOf(object({ origin: text, subject: text, sha256: text })),
        ),
        documents: described(
          "Its metadata and its keys. The digest is of the body, with any Content-Encoding undone.",
          listOf(object({ kind: text, url: text, sha256: text })),
        ),
      },
    ),
    startedAt: described("An RFC 3339 date and time.", text),
    durationMs: duration,
    seed: schemaOf<number>({ type: "integer" }),
    run: object(
      {
        partial: described("Checks were left out with --only, or the run was interrupted.", flag),
        interrupted: flag,
        development: described("The target was reached over plain http on loopback.", flag),
        embedded: described("The target was the tool's own reference server.", flag),
        faults: described("The faults that were put into the embedded reference.", texts),
      },
      {
        strict: described("Warnings, and MUSTs that were not exercised, decide the exit code too.", flag),
        cases: described("The factor on the number of generated cases, if it was not 1.", count),
      },
    ),
    selection: described(
      "What the user asked for. An empty list means no restriction.",
      object({ suites: texts, drafts: texts, only: texts }, { role: text, profiles: texts }),
    ),
    catalogue: described(
      "Reports with the same digest were judged by the same checks against the same requirements.",
      object({ digest: text, checks: count }),
    ),
    settings: described("The target file, with secrets and keys replaced.", anyObject),
    notes: texts,
    summary: named("summary", summary),
    suites: listOf(named("suite", suite)),
    results: listOf(named("result", result)),
    coverage: listOf(named("coverage", coverage)),
  },
  {
    traffic: object(
      { requests: count, signIns: count, resent: count, restarted: count },
      { received: described("Requests that came to a mock.", count), programRuns: count },
    ),
    hooks: described(
      "Those that did a part of the work, and in how many checks.",
      listOf(object({ name: text, does: text, checks: count })),
    ),
    baseline: object({ stale: listOf(object({ id: text, draft: text, reason: text })) }),
    signature: described("A detached JWS over the RFC 8785 form of the rest of the report.", text),
  },
);

export const reportSchema: JsonObject = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "oauth-conformance report",
  description:
    "Later releases may add members without changing schemaVersion. Readers pass over those they do not know.",
  ...report,
  definitions: { level, summary, exchange, result, suite, coverage },
};
