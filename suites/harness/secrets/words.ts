import { folded } from "./pieces.ts";

/** Passwords of test accounts that are also words of every report, and what login forms take beside a password. */
const EVERYDAY =
  /^(?:.{1,2}|\d{3}|pass(?:word)?|secret|client|tokens?|test(?:ing)?|users?|admin|demo|example|oauth|conformance|default|login|local(?:host)?|server|resource|workload|bearer|basic|key|app|api|jwt|the|and|not|one|two|yes|true|false|none|null|allow|accept|read|write|openid|email)$/i;

export function isEveryday(secret: string): boolean {
  return EVERYDAY.test(secret);
}

function literal(text: string): string {
  return folded(text).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** For a short secret: as a word of its own, and not as a part of `as.example.test` or `client_secret_basic`. */
export function asWord(secret: string): RegExp {
  return new RegExp(String.raw`(?<![a-z\d]|[a-z\d][._-])${literal(secret)}(?![a-z\d]|[._@-][a-z\d])`, "g");
}

/** For an everyday word: only where it is a value, and no part of a sentence. Elsewhere a gap would give it away. */
export function asValue(secret: string): RegExp {
  const start = String.raw`(?<=^|[=:] ?|(?<!\b(?:type|name|id|for|class)=\\?)["'])`;
  return new RegExp(String.raw`${start}${literal(secret)}(?=$|[&;,)<\n]|\.(?!\w)|["'](?!\s*:))`, "g");
}

/** For the path and query of a URL: after its own origin or none, since another server may have the same path. */
export function asPath({ host, pathname, search }: URL): RegExp {
  const path = pathname === "/" ? String.raw`(?=\?)` : literal(pathname.slice(1));
  const query = search && `(?:${literal(search)})${pathname === "/" ? "" : "?"}`;
  return new RegExp(String.raw`(?<=(?:^|[^\w.:/~-]|${literal(host)})/)${path}${query}(?![\w/-])`, "g");
}
