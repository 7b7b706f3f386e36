import { isHttpUrl } from "../protocol/well-known.ts";
import type { Exchange } from "./report.ts";
import { quoted } from "./shell.ts";

/** What stands in a report in place of a secret or a JWT. */
const PLACEHOLDER = /(\[redacted\]|\[JWT \d+\])/;
/** RFC 9110 section 5.6.2. curl would read a header that starts with `@` from a file. */
const TOKEN = /^[!#$%&'*+.^_`|~\w-]+$/;
/** curl sets these itself. */
const AUTOMATIC = ["content-length", "host", "user-agent", "connection", "transfer-encoding"];

export interface Curl {
  command: string;
  /** The shell variables to set first. */
  variables: string[];
  /** The report holds only the start of the request. */
  isCut: boolean;
}

/**
 * A variable is named after the text before it. The prefix keeps a target from choosing one that the user's
 * environment happens to have.
 */
function variableFor(placeholder: string, before: string, taken: string[]): string {
  const jwt = /\d+/.exec(placeholder)?.[0];
  if (jwt) return `OAUTH_JWT_${jwt}`;
  const word = /([A-Za-z][\w-]{0,40})\W{1,4}$/.exec(before.slice(-50))?.[1] ?? "secret";
  const name = `OAUTH_${word.replaceAll("-", "_").toUpperCase()}`;
  const earlier = taken.filter((other) => other.replace(/_\d+$/, "") === name).length;
  return earlier > 0 ? `${name}_${earlier + 1}` : name;
}

/** The request as a command. There is none for a request that a mock received, or for the run of a program. */
export function curlOf({ direction, request: { method, url, headers, body } }: Exchange): Curl | undefined {
  if (direction !== "sent" || !isHttpUrl(url) || !TOKEN.test(method)) return undefined;
  const variables: string[] = [];
  const word = (text: string): string => {
    const parts = text.split(PLACEHOLDER).map((part, at, all) => {
      if (at % 2 === 0) return part && quoted(part);
      const name = variableFor(part, all[at - 1] ?? "", variables);
      variables.push(name);
      return `"$${name}"`;
    });
    return parts.join("");
  };
  const fields = Object.entries(headers)
    .filter(([name]) => TOKEN.test(name) && !AUTOMATIC.includes(name.toLowerCase()))
    .map(([name, value]) => (value.trim() ? `${name}: ${value.replace(/[\r\n]/g, " ")}` : `${name};`));
  if (body && !("content-type" in headers)) fields.push("content-type:");
  const lines = [
    `curl --include --globoff --path-as-is ${method === "HEAD" ? "--head" : `--request ${quoted(method)}`}`,
    `--url ${word(url)}`,
    ...fields.map((field) => `--header ${word(field)}`),
    ...(body ? [`--data-raw ${word(body)}`] : []),
  ];
  const isCut = [url, body ?? ""].some((text) =>
    /\[(?:cut(?:; \d+ in all)?|\d+ bytes that are not UTF-8)\]$/.test(text),
  );
  return { command: lines.join(" \\\n  "), variables: [...new Set(variables)], isCut };
}
