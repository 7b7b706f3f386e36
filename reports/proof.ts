import type { Exchange, Result } from "./report.ts";

/** The exchanges that prove a finding. A report from before they were marked has its last one taken. */
export function decisiveOf({ status, decisive, exchanges }: Result): Exchange[] {
  if (decisive) return decisive.flatMap((at) => exchanges[at] ?? []);
  return status === "fail" || status === "warn" ? exchanges.slice(-1) : [];
}

/** The run of a client program or of a hook stands in a report as an exchange, with its input and its output. */
export function isProgramRun({ request }: Exchange): boolean {
  return request.method === "RUN";
}

/** "POST /token". */
export function requestText(exchange: Exchange): string {
  const { method, url } = exchange.request;
  if (exchange.hook) return `call ${exchange.hook}`;
  if (isProgramRun(exchange)) return "run the program";
  return `${method} ${URL.canParse(url) ? new URL(url).pathname : url}`;
}

/** "400", or what stands in place of a status. */
export function answerText(exchange: Exchange): string {
  if (!exchange.response) return "no answer";
  return isProgramRun(exchange) ? "its output" : String(exchange.response.status);
}

/** The proof in short, as pairs of label and text. */
export function proofOf(result: Result): [string, string][] {
  return decisiveOf(result).map((exchange, at, all) => {
    const wire = `${requestText(exchange)} -> ${answerText(exchange)}`;
    return [all[1] ? `Proof ${at + 1}` : "Proof", exchange.caption ? `${exchange.caption} (${wire})` : wire];
  });
}
