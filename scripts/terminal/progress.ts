import type { Status, Summary } from "../../reports/report.ts";
import { keyOf } from "../../reports/suite.ts";
import { countsText } from "../../reports/wording.ts";
import type { Finished, Progress } from "../../suites/harness/run/progress.ts";
import { isLive } from "./colour.ts";

const REDRAW_MS = 80;
const CLEAR_LINE = "\r\u001b[2K";
/** Shorter waits, and estimates from a shorter time, would only flicker. */
const WORTH_SHOWING_MS = 500;
const ESTIMATE_AFTER_MS = 3000;
/** Where the line cannot be redrawn, it is printed after this much silence, so that CI does not take the run for hung. */
const SILENCE_MS = 15_000;

interface Wait {
  what: string;
  since: number;
  until: number;
}

function now(): number {
  return performance.now();
}

function durationText(ms: number): string {
  return ms < 90_000 ? `${Math.ceil(ms / 1000)} s` : `${Math.round(ms / 60_000)} min`;
}

/** On a terminal, one line that is redrawn. Anywhere else, a plain line for each check that applies. */
export function showProgress(stream: NodeJS.WriteStream): Progress & { end(): void } {
  const live = isLive(stream);
  const summary: Summary = { pass: 0, fail: 0, warn: 0, skip: 0, blocked: 0 };
  const waits = new Set<Wait>();
  const statuses = new Map<string, Status>();
  const started = now();
  let [total, done, latest, pending, printedAt] = [0, 0, "", "", started];

  const line = (): string => {
    const [wait] = [...waits].filter(({ since }) => now() - since >= WORTH_SHOWING_MS);
    const elapsed = now() - started;
    // Skips take no time, so they say nothing of the pace.
    const judged = done - summary.skip;
    const isKnown = elapsed >= ESTIMATE_AFTER_MS && judged > 0 && done < total;
    const left = isKnown ? `  about ${durationText((elapsed / judged) * (total - done))} left` : "";
    const limit = wait && wait.until > now() ? ` (up to ${durationText(wait.until - now())})` : "";
    return `${done}/${total}${left}  ${wait ? `waiting for ${wait.what}${limit}` : `${countsText(summary)}  ${latest}`}`;
  };
  const draw = (): void => {
    if (total === 0) return;
    if (live) stream.write(CLEAR_LINE + line().slice(0, (stream.columns || 80) - 1));
    else if (pending || now() - printedAt >= SILENCE_MS) {
      stream.write(pending || `${line()}\n`);
      [pending, printedAt] = ["", now()];
    }
  };
  const count = (result: Finished): void => {
    const earlier = statuses.get(keyOf(result));
    if (earlier) summary[earlier]--;
    summary[result.status]++;
    statuses.set(keyOf(result), result.status);
    [done, latest] = [statuses.size, result.id];
  };
  const timer = setInterval(draw, REDRAW_MS);
  return {
    planned(count) {
      total += count;
    },
    tried: count,
    finished(result) {
      const { id, draft, status, missing } = result;
      count(result);
      if (!live && (status !== "skip" || missing)) pending += `${status.padEnd(8)}${id} (${draft})\n`;
    },
    waiting(what, seconds) {
      const wait = { what, since: now(), until: now() + seconds * 1000 };
      waits.add(wait);
      return () => void waits.delete(wait);
    },
    end() {
      clearInterval(timer);
      stream.write(live ? CLEAR_LINE : pending);
    },
  };
}
