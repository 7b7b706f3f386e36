import { parseRevision } from "../protocol/draft.ts";
import { ALL_DRAFTS } from "../protocol/drafts.ts";
import { FormatError, messageOf } from "../protocol/errors.ts";
import { isObject } from "../protocol/json.ts";
import { parseSavedJson } from "../protocol/saved-json.ts";
import { isPartial } from "./caveats.ts";
import { plainLine } from "./plain-text.ts";
import type { Report, Result, Status } from "./report.ts";
import { keyOf } from "./suite.ts";

const EXCUSABLE = ["warn", "blocked", "fail"] as const;
type Excusable = (typeof EXCUSABLE)[number];

interface Entry {
  id: string;
  draft: string;
  status: Excusable;
  reason: string;
}

export interface Baseline {
  entries: Entry[];
}

const VERSION = 1;
const MEMBERS = ["id", "draft", "status", "reason"];

function isExcusable(status: unknown): status is Excusable {
  return EXCUSABLE.includes(status as Excusable);
}

function trimmed(value: unknown): string {
  return typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
}

function parseEntry(value: unknown): Entry {
  if (!isObject(value)) throw new FormatError('an entry is not an object; give it "id", "draft" and "reason"');
  const unknown = Object.keys(value).find((name) => !MEMBERS.includes(name));
  if (unknown !== undefined) throw new FormatError(`an entry has no member "${unknown}"; use ${MEMBERS.join(", ")}`);
  const [id, draft, reason] = [trimmed(value.id), trimmed(value.draft), trimmed(value.reason)];
  if (!id) throw new FormatError('an entry lacks "id"; name a check, as `list checks` prints it');
  if (!draft) throw new FormatError(`${id} lacks "draft"; name the revision at which it is known`);
  if (!reason) throw new FormatError(`${id} lacks "reason"; say why the result is accepted`);
  const status = value.status === undefined ? "fail" : trimmed(value.status).toLowerCase();
  if (!isExcusable(status)) throw new FormatError(`${id} has a "status" that is not known; use fail, blocked or warn`);
  // An id outside every suite is not refused here: it names no check, so the run reports it as stale.
  const suite = ALL_DRAFTS.find((known) => id.startsWith(`${known.id}/`));
  return { id, draft: suite ? parseRevision(suite, draft) : draft, status, reason };
}

export function parseBaseline(text: string): Baseline {
  const { value, places } = parseSavedJson(text);
  const version = isObject(value) ? Number(trimmed(value.baselineVersion ?? VERSION)) : 0;
  if (version > VERSION) {
    throw new FormatError(`it has baselineVersion ${version}, and this release reads ${VERSION}; upgrade the tool`);
  }
  if (!isObject(value) || version !== VERSION || !Array.isArray(value.entries)) {
    throw new FormatError(
      `it is not a baseline, which has "baselineVersion": ${VERSION} and a list of "entries"; make one with --write-baseline`,
    );
  }
  const entries = new Map<string, Entry>();
  const mistakes: string[] = [];
  value.entries.forEach((written, at) => {
    try {
      const entry = parseEntry(written);
      if (entries.has(keyOf(entry))) throw new FormatError(`${entry.id} at ${entry.draft} is listed twice; keep one`);
      entries.set(keyOf(entry), entry);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      mistakes.push(plainLine(`line ${places.get(`/entries/${at}`)?.line}: ${messageOf(error)}`));
    }
  });
  if (mistakes.length > 0) throw new FormatError(mistakes.join(".\n"));
  return { entries: [...entries.values()] };
}

/** A blocked check may hide a failure, so only a known failure covers it. */
function excuses(entry: Entry, status: Status): boolean {
  return status === entry.status || (status === "blocked" && entry.status === "fail");
}

/** An entry that outlived its defect would excuse that defect's return. */
function outgrown(entry: Entry, status?: Status): boolean {
  return status === "pass" || (status === "warn" && entry.status !== "warn");
}

/** Without the catalogue, a check is known to be gone only where a full run of its suite makes no mention of it. */
function staleness(report: Report, catalogue?: Iterable<string>): (entry: Entry) => boolean {
  const statuses = new Map(report.results.map((result) => [keyOf(result), result.status]));
  const existing = new Set(catalogue ?? report.coverage.flatMap(({ checks }) => checks));
  for (const { id } of report.results) existing.add(id);
  const ranInFull = ({ id, draft }: Entry): boolean =>
    !isPartial(report) &&
    report.selection.role === undefined &&
    (!ALL_DRAFTS.some((suite) => id.startsWith(`${suite.id}/`)) ||
      report.suites.some((suite) => id.startsWith(`${suite.id}/`) && suite.draft === draft));
  return (entry) =>
    existing.has(entry.id) ? outgrown(entry, statuses.get(keyOf(entry))) : catalogue !== undefined || ranInFull(entry);
}

/** Statuses and verdicts stay as they are. `catalogue` holds the id of every check, of every role. */
export function applyBaseline(report: Report, baseline: Baseline, catalogue?: Iterable<string>): Report {
  const entries = new Map(baseline.entries.map((entry) => [keyOf(entry), entry]));
  const results = report.results.map(({ baseline: _earlier, ...result }): Result => {
    const entry = entries.get(keyOf(result));
    return entry && excuses(entry, result.status) ? { ...result, baseline: { reason: entry.reason } } : result;
  });
  const stale = baseline.entries
    .filter(staleness(report, catalogue))
    .map(({ id, draft, reason }) => ({ id, draft, reason }));
  return { ...report, results, baseline: { stale } };
}

/** A baseline that excuses this run. It keeps earlier reasons, and the entries on which this run says nothing. */
export function baselineText(report: Report, previous?: Baseline, catalogue?: Iterable<string>): string {
  const isStale = staleness(report, catalogue);
  const entries = new Map(previous?.entries.filter((entry) => !isStale(entry)).map((entry) => [keyOf(entry), entry]));
  for (const { id, draft, status, message, title } of report.results) {
    if (!isExcusable(status)) continue;
    const earlier = entries.get(keyOf({ id, draft }));
    // A blocked check neither disproves a known failure nor, where the run was cut short, says anything of the target.
    if (status === "blocked" && (report.run.interrupted || earlier?.status === "fail")) continue;
    const reason = earlier?.reason ?? `Not yet explained. ${message || title}`.trim();
    entries.set(keyOf({ id, draft }), { id, draft, status, reason });
  }
  const sorted = [...entries].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry);
  return `${JSON.stringify({ baselineVersion: VERSION, entries: sorted }, null, 2)}\n`;
}
