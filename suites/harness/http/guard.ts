import { type LookupAddress, lookup, promises as resolver } from "node:dns";
import type { LookupFunction } from "node:net";
import { type AddressClass, classOfHost, isExampleName, mayLeadTo } from "../../../protocol/address.ts";
import { blocked } from "../outcome.ts";

type Resolve = (hostname: string) => Promise<LookupAddress[]>;

export interface GuardOptions {
  /** Every URL in the target file that the harness may call. */
  configured: string[];
  /** Those of them that say where the target itself is. */
  home: string[];
  allowPrivate: boolean;
  resolve?: Resolve;
}

/** Keeps URLs that the target supplies from steering the harness, or drawing its credentials. */
export class Guard {
  readonly #options: GuardOptions;
  readonly #configured: Set<string>;
  readonly #trusted: Set<string>;
  readonly #allowed = new Set<string>();
  readonly #own = new Set<string>();
  readonly #addresses = new Map<string, Promise<LookupAddress[]>>();

  constructor(options: GuardOptions) {
    this.#options = options;
    this.#configured = new Set(options.configured.map((url) => new URL(url).origin));
    this.#trusted = new Set(this.#configured);
  }

  /** For an endpoint in the configured issuer's validated metadata. An https issuer cannot vouch for plain http. */
  trust(endpoint: string, issuer: string): void {
    const { origin, protocol } = new URL(endpoint);
    if (protocol === "https:" || new URL(issuer).protocol === "http:") this.#trusted.add(origin);
  }

  /** Those that may get credentials. */
  get trusted(): string[] {
    return [...this.#trusted];
  }

  /** For a mock that the harness itself serves. */
  own(origin: string): void {
    this.#own.add(origin);
    this.#configured.add(origin);
    this.#trusted.add(origin);
  }

  isOwn({ origin }: URL): boolean {
    return this.#own.has(origin);
  }

  /** Ends the check as blocked unless the request may be sent. */
  async allow(url: URL, withCredentials: boolean): Promise<void> {
    if (url.protocol !== "https:" && url.protocol !== "http:") blocked(`${url} is not an http or https URL.`);
    if (withCredentials && !this.#trusted.has(url.origin)) {
      blocked(
        `Credentials were not sent to ${url.origin}: neither the target file nor the issuer's metadata names it` +
          `${url.protocol === "http:" ? " with TLS" : ""}. If it is yours, add it to http.trustedOrigins.`,
      );
    }
    if (this.#configured.has(url.origin) || this.#allowed.has(url.origin)) return;
    const homeHosts = this.#options.home.map((home) => new URL(home).hostname);
    if (isExampleName(url.hostname) && !homeHosts.some(isExampleName)) {
      blocked(`The target points to ${url.origin}, a name reserved for examples. Correct the server's public URL.`);
    }
    if (!this.#options.allowPrivate) {
      const home = new Set((await Promise.all(homeHosts.map((host) => this.#classes(host)))).flat());
      // A target that only hooks describe is on this machine, for all that is known.
      if (homeHosts.length === 0) home.add("loopback");
      const refused = (await this.#classes(url.hostname)).find((found) => !mayLeadTo(home, found));
      if (refused) {
        blocked(
          `The target points to ${url.origin}, a ${refused} address, which was not called. ` +
            "If that is meant, set http.allowPrivate, or add it to http.trustedOrigins.",
        );
      }
    }
    this.#allowed.add(url.origin);
  }

  async #classes(hostname: string): Promise<AddressClass[]> {
    const literal = classOfHost(hostname);
    if (literal) return [literal];
    const resolve: Resolve = this.#options.resolve ?? ((name) => resolver.lookup(name, { all: true }));
    // Behind a proxy a name may not resolve here at all. Without one, `lookup` then refuses it.
    const addresses = this.#addresses.get(hostname) ?? resolve(hostname).catch(() => []);
    this.#addresses.set(hostname, addresses);
    return (await addresses).map(({ address }) => classOfHost(address) ?? "public");
  }

  /** Connects to the addresses that were judged, so that a name cannot resolve to another one in between. */
  readonly lookup: LookupFunction = (hostname, options, callback) => {
    const judged = this.#addresses.get(hostname);
    if (!judged) return lookup(hostname, options, callback);
    return void judged.then(([first, ...rest]) => {
      if (!first) callback(new Error(`${hostname} does not resolve`), []);
      else if (options.all) callback(null, [first, ...rest]);
      else callback(null, first.address, first.family);
    });
  };
}
