/**
 * The values in an answer that a later request may use, each under a path such as `json/access_token`.
 * A script has this as its own source text, so it uses nothing from outside itself.
 */
export function valuesIn(headers: [string, string][], body: string): Map<string, string | number> {
  const values = new Map<string, string | number>();
  const parsed = (text: string): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  };
  const add = (path: string, value: unknown): void => {
    if (typeof value === "object") for (const [name, item] of Object.entries(value ?? {})) add(`${path}/${name}`, item);
    if (typeof value === "number" || typeof value === "string") values.set(path, value);
    if (typeof value !== "string") return;
    const [, header = "", claims = ""] = /^(ey[\w-]+)\.([\w-]+)\./.exec(value) ?? [];
    for (const [name, part] of Object.entries({ header, claims }))
      add(`${path}/${name}`, part ? parsed(String(Buffer.from(part, "base64url"))) : undefined);
    const query = /^(?:[\w+.-]+:|\/)[^\s?#]*[?#](\S+)$/.exec(value)?.[1];
    for (const [name, item] of new URLSearchParams(query))
      add(`${path}/${name}`, parsed(/^\{/.test(item) ? item : "") ?? item);
  };
  for (const [name, value] of headers) {
    const [, cookie, content] = /^([^=]+)=([^;]*)/.exec(value) ?? [];
    if (name === "set-cookie") add(`cookie/${cookie}`, content);
    else if (/^(location|etag|last-modified|dpop-nonce)$/.test(name)) add(name, value);
  }
  add("json", parsed(body));
  const counts: Record<string, number> = {};
  for (const [tag, kind = ""] of body.matchAll(/<(input|form|a)\s[^<>]*>/gi)) {
    const attribute = (name: string): string | undefined =>
      new RegExp(`\\s${name}=("[^"]*"|'[^']*'|[^\\s>]+)`, "i")
        .exec(tag)?.[1]
        ?.replace(/^["']|["']$/g, "")
        .replaceAll("&amp;", "&");
    counts[kind] = (counts[kind] ?? 0) + 1;
    add(`${kind}/${attribute("name") ?? counts[kind]}`, attribute("value") ?? attribute("action") ?? attribute("href"));
  }
  return values;
}
