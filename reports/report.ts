/** The shape of `report.json`. Every text in it is already free of secrets, and none of it is safe as markup. */

export type Status = "pass" | "fail" | "warn" | "skip" | "blocked";
export type Verdict = "conformant" | "nonconformant" | "incomplete" | "unsupported";
export type Level = "MUST" | "SHOULD";
export type Summary = Record<Status, number>;

export interface Message {
  /** Names are in lower case. A repeated header is joined with ", ". */
  headers: Record<string, string>;
  /** Text, or a short description of binary content. Long bodies are cut. */
  body?: string;
}

/** A JWT that stood in an exchange, where `label` now stands in its place. The signature is never kept. */
export interface DecodedToken {
  label: string;
  header: Record<string, unknown>;
  claims: Record<string, unknown>;
}

export interface Exchange {
  /** `received` where a mock of the harness was the server. */
  direction: "sent" | "received";
  request: Message & { method: string; url: string };
  response?: Message & { status: number };
  /** Why no response came. */
  error?: string;
  durationMs: number;
  tokens?: DecodedToken[];
  /** Of one that proves its result: what it is, and what came of it. */
  caption?: string;
  /** The headers, claims or members in it that are wrong. */
  marks?: string[];
}

export interface Result {
  id: string;
  suite: string;
  draft: string;
  /** The party that the check judges. */
  role: string;
  title: string;
  level: Level;
  status: Status;
  message: string;
  expected?: string;
  actual?: string;
  /** The likely cause, where the wire shows it. */
  cause?: string;
  /** For a skip: the extra setting that would let the check run. */
  missing?: string;
  requirements: { id: string; section: string; url: string }[];
  exchanges: Exchange[];
  /** Of a failure or a warning: the positions in `exchanges` of the one to five that prove it. */
  decisive?: number[];
  /** Of a failure or a warning: the command that runs its check again. */
  rerun?: string;
  /** How many other exchanges were left out to keep the report small. */
  omittedExchanges?: number;
  durationMs: number;
  /** Set where the baseline knows this result. */
  baseline?: { reason: string };
}

export interface SuiteResult {
  id: string;
  draft: string;
  title: string;
  /** The exact text that was tested against. */
  text: { name: string; url: string };
  verdict: Verdict;
  /** The parties of this draft that were judged. */
  roles: string[];
  summary: Summary;
  /** Ids of the MUST requirements that apply but were not exercised. Shown beside the verdict. */
  notExercised: string[];
}

/**
 * - `met`, `broken`, `warned`: judged by its checks.
 * - `not-exercised`: it applies, but a check was blocked or lacked an extra setting.
 * - `not-applicable`: the target lacks the optional feature, or is not the party that it binds.
 * - `not-selected`: the selection left out its checks.
 * - `untestable`: no outside observer can see it.
 */
export type CoverageStatus =
  "met" | "broken" | "warned" | "not-exercised" | "not-applicable" | "not-selected" | "untestable";

export interface Coverage {
  id: string;
  suite: string;
  draft: string;
  level: Level;
  role: string;
  section: string;
  url: string;
  text: string;
  status: CoverageStatus;
  checks: string[];
  untestable?: string;
}

export interface Run {
  /** True where checks were left out with `--only`, or the run was interrupted. */
  partial: boolean;
  interrupted: boolean;
  /** True where the target was reached over plain http on loopback. */
  development: boolean;
  /** True where the target was this tool's own reference server. */
  embedded: boolean;
  /** The faults that were put into the embedded reference. */
  faults: string[];
}

export interface Traffic {
  requests: number;
  signIns: number;
  /** Requests that were sent again, after a 429, 502, 503, 504 or a broken connection. They count in `requests` too. */
  resent: number;
  /** Checks, shared steps and sign-ins that started again for such a reason. */
  restarted: number;
}

export interface Report {
  schemaVersion: 1;
  tool: { name: "oauth-conformance"; version: string };
  target: { name: string; issuer?: string };
  startedAt: string;
  durationMs: number;
  seed: number;
  run: Run;
  /** What the user asked for. An empty list means no restriction. `drafts` are written `SUITE=REV`. */
  selection: { suites: string[]; drafts: string[]; only: string[]; role?: string };
  /** Two reports with the same digest were judged by the same checks against the same requirements. */
  catalogue: { digest: string; checks: number };
  /** The target file, with secrets and keys replaced. */
  settings: Record<string, unknown>;
  /** What bears on the whole run, such as a skewed clock, or the last request before the target went down. */
  notes: string[];
  /** Absent in older reports. */
  traffic?: Traffic;
  summary: Summary;
  suites: SuiteResult[];
  results: Result[];
  coverage: Coverage[];
  /** Set where a baseline was applied. A stale entry names a check that now does better, or does not exist. */
  baseline?: { stale: { id: string; draft: string; reason: string }[] };
  /** A detached JWS over the rest of the report. */
  signature?: string;
}
