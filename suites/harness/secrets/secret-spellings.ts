/** Passwords of test accounts that are also words of every report, and what login forms take beside a password. */
const EVERYDAY =
  /^(?:.{1,2}|\d{3}|pass(?:word)?|secret|client|tokens?|test(?:ing)?|users?|admin|demo|example|oauth|conformance|default|login|local(?:host)?|server|resource|workload|bearer|basic|key|app|api|jwt|the|and|not|one|two|yes|true|false|none|null|allow|accept|read|write|openid|email)$/i;

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

function literal(text: string): string {
  return text.replace(/\W/g, unicodeEscape);
}

/** The usual ways in which a URL, JSON or HTML holds a value. */
export function spellings(secret: string): string[] {
  if (/^[\w.-]*$/.test(secret)) return [secret];
  const wellFormed = Buffer.from(secret).toString();
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inHtml = secret.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const inUrl = [encodeURIComponent(wellFormed), new URLSearchParams({ "": wellFormed }).toString().slice(1)];
  return [
    ...[secret, inJson, inJson.replaceAll("/", "\\/"), inJson.replace(/[=+]/g, unicodeEscape)],
    inHtml.replaceAll('"', "&quot;"),
    ...inUrl.flatMap((encoded) => [encoded, encoded.replace(/%../g, (hex) => hex.toLowerCase())]),
  ];
}

/** Every encoder escapes another set of characters, in its own way, and one encoding may wrap another. */
function anyEscapeOf(character: string): string {
  if (/[A-Za-z\d]/.test(character)) return character;
  const eitherCase = (hex: string): string => hex.replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
  const percent = Buffer.from(character).toString("hex").replace(/../g, "%(?:25){0,2}$&");
  const units = character.split("").map((unit) => `\\\\{1,4}u${eitherCase(unicodeEscape(unit).slice(2))}`);
  const ways = [`\\\\{0,3}${literal(character)}`, eitherCase(percent), units.join(""), "&(?:amp;)?#?\\w{2,8};"];
  if (/\s/.test(character)) ways.push("\\+", "%2[Bb]", "\\\\{1,4}[nrt]");
  return `(?:${ways.join("|")})`;
}

export function isEveryday(secret: string): boolean {
  return EVERYDAY.test(secret);
}

/** Finds a secret however it is escaped. */
export function anywhere(secret: string): RegExp {
  return new RegExp([...secret].map(anyEscapeOf).join(""), "g");
}

/** For a short secret: as a word of its own, and not as a part of `as.example.test` or `client_secret_basic`. */
export function asWord(secret: string): RegExp {
  const start = String.raw`(?:(?<![A-Za-z\d]|[A-Za-z\d][._-])|(?<=%[\dA-Fa-f]{2}|\\[nrt]))`;
  return new RegExp(String.raw`${start}${anywhere(secret).source}(?![A-Za-z\d]|[._@-][A-Za-z\d])`, "g");
}

/** For an everyday word: only where it is a value, and no part of a sentence. Elsewhere a gap would give it away. */
export function asValue(secret: string): RegExp {
  const start = String.raw`(?<=^|[=:] ?|%3[AaDd]|(?<!\b(?:type|name|id|for|class)=\\?)["'])`;
  return new RegExp(String.raw`${start}${anywhere(secret).source}(?=$|[&;,)<\n]|%26|\.(?!\w)|\\?["'](?!\s*:))`, "g");
}
