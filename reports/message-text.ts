import { ifWellFormed } from "../protocol/errors.ts";
import { parseJson } from "../protocol/json.ts";
import type { Message } from "./report.ts";

/** Only white space is added, so that a repeated member or an odd number stays as it came. */
function indentedJson(text: string): string {
  let depth = 0;
  const line = (change: number): string => {
    depth += change;
    return `\n${"  ".repeat(depth)}`;
  };
  return text.replace(/"(?:[^"\\]|\\.)*"|\{\s*\}|\[\s*\]|[{}[\],:]|\s+/g, (part) => {
    if (part === "{" || part === "[") return part + line(1);
    if (part === "}" || part === "]") return line(-1) + part;
    return part === "," ? part + line(0) : part === ":" ? ": " : part.trim();
  });
}

function bodyText({ headers, body = "" }: Message): string {
  if (/^\s*[{[]/.test(body) && ifWellFormed(() => parseJson(body)) !== undefined) return indentedJson(body);
  if (!headers["content-type"]?.startsWith("application/x-www-form-urlencoded")) return body;
  return [...new URLSearchParams(body)].map(([name, value]) => `${name}: ${value.replaceAll("\n", " ")}`).join("\n");
}

/** For reading: a form is decoded, and JSON indented. A curl command has the request as it was sent. */
export function messageText(firstLine: string, message: Message): string {
  const head = [firstLine, ...Object.entries(message.headers).map(([name, value]) => `${name}: ${value}`)].join("\n");
  return message.body ? `${head}\n\n${bodyText(message)}`.trimStart() : head;
}
