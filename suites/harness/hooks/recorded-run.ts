import { messageOf } from "../../../protocol/errors.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import type { Exchange } from "../../../reports/report.ts";
import type { Http } from "../http/client.ts";
import { show } from "../outcome.ts";

/** Runs a program or a hook in its turn, and keeps its input and its output as an exchange. */
export function recordedRun(
  http: Http,
  { url, hook }: { url: string; hook?: string },
  input: JsonObject,
  run: () => Promise<JsonObject>,
): Promise<JsonObject> {
  const request = { method: "RUN", url, headers: {}, body: JSON.stringify(input) };
  return http.inTurn(async () => {
    const started = performance.now();
    const record = (end: Pick<Exchange, "response" | "error">, answer?: JsonObject): void =>
      http.record(
        {
          direction: "sent",
          ...(hook && { hook }),
          request,
          ...end,
          durationMs: Math.round(performance.now() - started),
        },
        answer,
      );
    try {
      const answer = await run();
      record({ response: { status: 0, headers: {}, body: show(answer) } }, answer);
      return answer;
    } catch (error) {
      record({ error: messageOf(error) });
      throw error;
    }
  });
}
