import type { Summary } from "../../reports/report.ts";
import { countsText } from "../../reports/wording.ts";
import type { Progress } from "../../suites/harness/run/runner.ts";
import { isLive } from "./colour.ts";

const REDRAW_MS = 80;
const CLEAR_LINE = "\r\u001b[2K";

/** On a terminal, one line that is redrawn. Anywhere else, a plain line for each check that applies. */
export function showProgress(stream: NodeJS.WriteStream): Progress & { end(): void } {
  const live = isLive(stream);
  const summary: Summary = { pass: 0, fail: 0, warn: 0, skip: 0, blocked: 0 };
  let [total, done, latest, pending] = [0, 0, "", ""];
  const draw = (): void => {
    const line = `${done}/${total}  ${countsText(summary)}  ${latest}`;
    if (live && total > 0) stream.write(CLEAR_LINE + line.slice(0, (stream.columns || 80) - 1));
    else if (pending) stream.write(pending);
    pending = "";
  };
  const timer = setInterval(draw, REDRAW_MS);
  return {
    planned(count) {
      total += count;
    },
    finished({ id, draft, status, missing }) {
      summary[status]++;
      done++;
      latest = id;
      if (!live && (status !== "skip" || missing)) pending += `${status.padEnd(8)}${id} (${draft})\n`;
    },
    end() {
      clearInterval(timer);
      stream.write(live ? CLEAR_LINE : pending);
    },
  };
}
