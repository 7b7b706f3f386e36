import { curlOf } from "../../reports/curl.ts";
import { messageText } from "../../reports/message-text.ts";
import { plainText } from "../../reports/plain-text.ts";
import { isProgramRun, requestText } from "../../reports/proof.ts";
import type { DecodedToken, Exchange, Message } from "../../reports/report.ts";
import { indented } from "./requirement.ts";

const PAGE_LENGTH = 300;
const DULL_HEADER = /^(date|connection|keep-alive|content-length|transfer-encoding|user-agent)$/;

function brief<M extends Message>(message: M): M {
  const { headers, body } = message;
  const isLongPage = headers["content-type"]?.includes("html") && body && body.length > PAGE_LENGTH;
  return {
    ...message,
    headers: Object.fromEntries(Object.entries(headers).filter(([name]) => !DULL_HEADER.test(name))),
    body: isLongPage ? `${body.slice(0, PAGE_LENGTH)}… [cut]` : body,
  };
}

function tokenLine({ label, header, claims }: DecodedToken): string {
  return `${label} ${JSON.stringify(header)} ${JSON.stringify(claims)}`;
}

/** With `asCurl`, the request is a command, and where each of its variables came from stands under it. */
export function exchangeText(exchange: Exchange, asCurl = false): string {
  const { direction, request, response, error, tokens = [] } = exchange;
  const curl = asCurl ? curlOf(exchange) : undefined;
  const isRun = isProgramRun(exchange);
  const line = isRun
    ? requestText(exchange)
    : `${direction === "received" ? "To a mock: " : ""}${request.method} ${request.url}${exchange.clientCertificate ? ", with a client certificate" : ""}`;
  const asked = curl
    ? [curl.command, ...curl.variables.map(({ name, origin }) => `# $${name}: ${origin}`)]
    : [messageText(line, brief(request))];
  const answer = response
    ? messageText(isRun ? "Its output:" : `HTTP ${response.status}`, brief(response))
    : `No answer: ${error}`;
  return plainText(
    [...asked, ...indented([...answer.split("\n").map((text) => `< ${text}`.trim()), ...tokens.map(tokenLine)])].join(
      "\n",
    ),
  );
}
