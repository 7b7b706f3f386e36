import { isIP } from "node:net";
import { bareHost } from "../../protocol/address.ts";
import { mediaTypeOf } from "../../protocol/text.ts";

/** Who can reach the page. */
export interface Reach {
  /** The address that it listens on. */
  host: string;
  publicUrl?: string;
  /** `--expose-page`. */
  isExposed: boolean;
}

/** Not `classOfHost`: a connection to 0.0.0.0 stays on this machine, but a listener there hears everybody. */
const LOOPBACK = /^(?:127(?:\.\d+){3}|::1|localhost)$/i;

/** A tunnel or a proxy on this machine adds one of these, even where it rewrites `Host`. */
const FORWARDING = ["forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"];

export const LOCKED =
  "This server can be reached beyond loopback, so its page shows no secret and runs nothing. To allow both, start `serve` with `--expose-page`.";

export function isLocked({ host, publicUrl, isExposed }: Reach, { headers }: Request): boolean {
  if (isExposed) return false;
  return !LOOPBACK.test(host) || publicUrl !== undefined || FORWARDING.some((name) => headers.has(name));
}

/** Another site can point a name of its own at this address (DNS rebinding), but it cannot own an address or our names. */
function isOwnHost({ host, publicUrl }: Reach, header: string | null): boolean {
  if (!header || !URL.canParse(`http://${header}`)) return false;
  const { hostname } = new URL(`http://${header}`);
  const names = ["localhost", host.toLowerCase(), publicUrl && new URL(publicUrl).hostname];
  return isIP(bareHost(hostname)) !== 0 || names.includes(hostname);
}

function isOwnOrigin({ publicUrl }: Reach, { url, headers }: Request): boolean {
  const origin = headers.get("origin");
  return origin === new URL(url).origin || (publicUrl !== undefined && origin === new URL(publicUrl).origin);
}

export type Objection = [status: number, reason: string];

export function objectionToReading(reach: Reach, { headers }: Request): Objection | undefined {
  if (!isOwnHost(reach, headers.get("host"))) {
    return [
      403,
      "The page is not served under this name. Use the URL that `serve` printed, or give it `--public-url`.",
    ];
  }
  // A link may lead here, since the linking site sees nothing of what follows.
  const isOwn = ["same-origin", "none", null].includes(headers.get("sec-fetch-site"));
  return isOwn || headers.get("sec-fetch-dest") === "document"
    ? undefined
    : [403, "Another site may not load the page."];
}

export function objectionToActing(reach: Reach, request: Request): Objection | undefined {
  const { method, headers } = request;
  if (isLocked(reach, request)) return [403, LOCKED];
  const objection = objectionToReading(reach, request);
  if (objection) return objection;
  if (method !== "POST") return [405, "Use POST."];
  if (!isOwnOrigin(reach, request) || !["same-origin", null].includes(headers.get("sec-fetch-site"))) {
    return [403, "Only the front page itself may ask for this."];
  }
  // A form cannot send it, and a script of another origin must first ask, which is never granted.
  return mediaTypeOf(headers.get("content-type")) === "application/json" ? undefined : [415, "Send application/json."];
}
