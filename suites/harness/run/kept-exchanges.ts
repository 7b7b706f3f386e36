import type { Exchange, Message, Result, Status } from "../../../reports/report.ts";
import type { ExchangeLog } from "../http/log.ts";
import { byTime, type Proof } from "../proof.ts";

const MOST_DECISIVE = 5;
const MOST_OF_A_PASS = 2;
/** How many of the last exchanges are kept beside those. */
const LAST: Record<Status, number> = { fail: 10, warn: 6, blocked: 4, pass: 0, skip: 0 };

const BRIEF_LENGTH = 64;
/** They are on nearly every message, and say little. */
const USUAL_HEADER =
  /^(?:user-agent|date|connection|keep-alive|content-length|transfer-encoding|accept|server|vary|(?:set-)?cookie|origin|referer)$/;

/** Where a check names no proof, it is taken to have stopped at what it saw last. */
function captioned(proof: Proof[], { exchanges }: ExchangeLog, most: number): Map<Exchange, Omit<Proof, "exchange">> {
  const named = new Map<Exchange, Omit<Proof, "exchange">>();
  for (const { exchange, caption, marks } of proof) {
    if (exchange && !named.has(exchange) && named.size < most) named.set(exchange, { caption, marks });
  }
  const last = exchanges.at(-1);
  return named.size > 0 || !last ? named : named.set(last, { caption: "the last exchange of the check", marks: [] });
}

/** Those that prove the result are always among them. */
export function keptExchanges(
  status: Status,
  proof: Proof[],
  log: ExchangeLog,
  all = false,
): Pick<Result, "exchanges" | "decisive" | "omittedExchanges"> {
  const isFinding = status === "fail" || status === "warn";
  const proving = captioned(proof, log, isFinding ? MOST_DECISIVE : MOST_OF_A_PASS);
  const last = all
    ? log.exchanges
    : log.exchanges.slice(log.exchanges.length - Math.min(LAST[status], log.exchanges.length));
  const kept = [...new Set([...(status === "skip" ? [] : proving.keys()), ...last])].sort(byTime);
  const exchanges = kept.map((exchange) => {
    const { caption, marks = [] } = ((isFinding || proof[0]) && proving.get(exchange)) || {};
    return caption ? { ...exchange, caption, ...(marks[0] && { marks }) } : exchange;
  });
  return {
    exchanges,
    ...(isFinding && { decisive: kept.flatMap((exchange, at) => (proving.has(exchange) ? [at] : [])) }),
    ...(log.count > kept.length && { omittedExchanges: log.count - kept.length }),
  };
}

function cut(text: string, length = BRIEF_LENGTH): string {
  return text.length > length ? `${text.slice(0, length)}… [cut]` : text;
}

function briefMessage<M extends Message>(message: M): M {
  const telling = Object.entries(message.headers).filter(([name]) => !USUAL_HEADER.test(name));
  const headers = Object.fromEntries(telling.slice(0, 3).map(([name, value]) => [name, cut(value)]));
  return { ...message, headers, body: message.body && cut(message.body) };
}

/** A report has hundreds of passes. Text is cut only here, once its secrets are out. */
export function inBrief({ tokens: _, request, response, ...rest }: Exchange): Exchange {
  const { "content-type": __, ...headers } = request.headers;
  return {
    ...rest,
    // A caption says more than the start of a body, and the body shows its own type.
    request: {
      ...briefMessage({ ...request, headers, body: rest.caption ? undefined : request.body }),
      url: cut(request.url, 2 * BRIEF_LENGTH),
    },
    response: response && briefMessage(response),
  };
}
