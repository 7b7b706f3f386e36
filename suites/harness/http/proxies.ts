import { BlockList, isIP } from "node:net";

/** As curl reads it: the name in lower case comes first, and an empty variable is none. */
function variable(name: string): string {
  return process.env[name]?.trim() || process.env[name.toUpperCase()]?.trim() || "";
}

/** Either variable counts for https. */
export function isProxySet(): boolean {
  return Boolean(variable("https_proxy") || variable("http_proxy"));
}

function isInRange(address: string, range: string): boolean {
  const [network = "", bits] = range.split("/");
  const [family, width] = isIP(network) === 6 ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
  const prefix = bits === undefined ? width : Number(/^\d+$/.exec(bits)?.[0]);
  if (isIP(address) !== isIP(network) || !(prefix <= width)) return false;
  const list = new BlockList();
  list.addSubnet(network, prefix, family);
  return list.check(address, family);
}

/** An entry of NO_PROXY is `*`, a domain with all below it, an address or a CIDR range; each may have a port. */
function isNamedBy(entry: string, { protocol, hostname, port }: URL): boolean {
  const [, written = entry, onlyPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (onlyPort && onlyPort !== (port || (protocol === "https:" ? "443" : "80"))) return false;
  const [host, name] = [hostname, written].map((one) => one.replace(/[[\]]|\.$/g, "").toLowerCase()) as [
    string,
    string,
  ];
  if (isIP(name.split("/")[0] ?? "")) return isInRange(host, name);
  return name === "*" || `.${host}`.endsWith(name.replace(/^\*?\.?/, "."));
}

/** The proxies of the environment, as they are when it is made. */
export class Proxies {
  readonly #http = variable("http_proxy");
  readonly #https = variable("https_proxy") || this.#http;
  readonly #exceptions = variable("no_proxy")
    .split(/[\s,]+/)
    .filter(Boolean);

  /** Their URLs. `host:port` means http. */
  get all(): string[] {
    return [this.#http, this.#https].filter(Boolean).map(withScheme);
  }

  for(url: URL): string | undefined {
    const proxy = url.protocol === "https:" ? this.#https : this.#http;
    return proxy && !this.#exceptions.some((entry) => isNamedBy(entry, url)) ? withScheme(proxy) : undefined;
  }
}

function withScheme(proxy: string): string {
  return proxy.includes("://") ? proxy : `http://${proxy}`;
}
