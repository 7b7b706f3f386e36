import { isHttpUrl } from "../protocol/well-known.ts";
import type { Exchange } from "./report.ts";
import { quoted } from "./shell.ts";

/** What stands in a report in place of a secret or a JWT. */
export const PLACEHOLDER = /(\[redacted\]|\[JWT \d+\])/;
/** RFC 9110 section 5.6.2. curl would read a header that starts with `@` from a file. */
const TOKEN = /^[!#$%&'*+.^_`|~\w-]+$/;
/** curl sets these itself. */
const AUTOMATIC = ["content-length", "host", "user-agent", "connection", "transfer-encoding"];

export interface Curl {
  command: string;
  /** The shell variables to set first. A report of an early release does not say where they came from. */
  variables: { name: string; origin?: string; setting?: string }[];
  /** The report holds only the start of the request. */
  isCut: boolean;
}

/** The texts of a request in which placeholders may stand, in the order of its `variables`. */
export function textsOf({ url, headers, body = "" }: Exchange["request"]): string[] {
  return [url, ...Object.values(headers), body];
}

/** What a variable is named after: "REFRESH_TOKEN". */
export function wordBefore(text: string): string {
  return (/([A-Za-z][\w-]{0,40})\W{1,4}$/.exec(text.slice(-50))?.[1] ?? "secret").replaceAll("-", "_").toUpperCase();
}

/** The prefix keeps a target from choosing a variable that the user's environment happens to have. */
function variableFor(placeholder: string, before: string, taken: Curl["variables"]): string {
  const jwt = /\d+/.exec(placeholder)?.[0];
  if (jwt) return `OAUTH_JWT_${jwt}`;
  const name = `OAUTH_${wordBefore(before)}`;
  const earlier = taken.filter((other) => other.name.replace(/_\d+$/, "") === name).length;
  return earlier > 0 ? `${name}_${earlier + 1}` : name;
}

export function curlMethod(method: string): string {
  return method === "HEAD" ? "--head" : `--request ${quoted(method)}`;
}

/** Whether a command has to give this header. */
export function isForCurl(name: string): boolean {
  return TOKEN.test(name) && !AUTOMATIC.includes(name.toLowerCase());
}

/** The request as a command. There is none for a request that a mock received, or for the run of a program. */
export function curlOf({
  direction,
  request,
  variables: named = [],
  clientCertificate = false,
}: Exchange): Curl | undefined {
  const { method, url, headers, body } = request;
  if (direction !== "sent" || !isHttpUrl(url) || !TOKEN.test(method)) return undefined;
  const variables: Curl["variables"] = [];
  const word = (text: string): string => {
    const parts = text.split(PLACEHOLDER).map((part, at, all) => {
      if (at % 2 === 0) return part && quoted(part);
      const given = named[variables.length];
      const variable =
        given && /^OAUTH_\w+$/.test(given.name) ? given : { name: variableFor(part, all[at - 1] ?? "", variables) };
      variables.push(variable);
      return `"$${variable.name}"`;
    });
    return parts.join("");
  };
  const lines = [
    `curl --include --globoff --path-as-is ${curlMethod(method)}`,
    `--url ${word(url)}`,
    ...Object.entries(headers).flatMap(([name, value]) => {
      const field = word(value.trim() ? `${name}: ${value.replace(/[\r\n]/g, " ")}` : `${name};`);
      return isForCurl(name) ? `--header ${field}` : [];
    }),
    ...(clientCertificate ? ['--cert "$OAUTH_CERT_FILE" --key "$OAUTH_KEY_FILE"'] : []),
    ...(body && !("content-type" in headers) ? ["--header content-type:"] : []),
    ...(body ? [`--data-raw ${word(body)}`] : []),
  ];
  const files = Object.entries({ OAUTH_CERT_FILE: "certificate", OAUTH_KEY_FILE: "key" });
  for (const [name, what] of clientCertificate ? files : [])
    variables.push({ name, origin: `a PEM file with the client's ${what}`, setting: what });
  const isCut = [url, body ?? ""].some((text) =>
    /\[(?:cut(?:; \d+ in all)?|\d+ bytes that are not UTF-8)\]$/.test(text),
  );
  return {
    command: lines.join(" \\\n  "),
    variables: [...new Map(variables.map((one) => [one.name, one])).values()],
    isCut,
  };
}

/** Why the command cannot show the finding by itself, if it cannot. `isEmbedded`: the target was the embedded reference. */
export function whyNotAlone({ variables, isCut }: Curl, isEmbedded: boolean): string | undefined {
  if (isEmbedded) return "the embedded reference ended with its run";
  if (isCut) return "the report holds only the start of the request";
  return variables.some(({ setting }) => !setting) ? "it needs values that only a run can get or make" : undefined;
}
