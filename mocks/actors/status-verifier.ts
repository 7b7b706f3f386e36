import { COSE_MAC0_TAG, COSE_SIGN1_TAG } from "../../protocol/cose.ts";
import { messageOf } from "../../protocol/errors.ts";
import { isText } from "../../protocol/json.ts";
import { hasType, isNumericDate } from "../../protocol/jwt.ts";
import type { VerificationKey } from "../../protocol/keys.ts";
import { decodeStatusList } from "../../protocol/status-list/codec.ts";
import type { StatusList } from "../../protocol/status-list/list.ts";
import { type Reference, referenceOf } from "../../protocol/status-list/reference.ts";
import { MEDIA_TYPES, STATUS_TRAITS, type StatusDraft, TOKEN_TYPES } from "../../protocol/status-list/revisions.ts";
import {
  algorithmOf,
  decodeToken,
  type EncodedToken,
  isTokenSignedBy,
  type Token,
} from "../../protocol/status-list/token.ts";
import { mediaTypeOf } from "../../protocol/text.ts";
import type { Fetch } from "../net/handler.ts";
import { type Steps, soundSteps } from "../net/steps.ts";

const MAX_REDIRECTS = 5;
const MAX_BODY_BYTES = 64 * 1024 * 1024;
const MAX_CACHED_LISTS = 64;
/** Section 11.5: an issuer's `ttl` and `exp` are kept within bounds of our own. */
const MAX_CACHE_SECONDS = 86_400;

/** No statement about the token's status can be made, so it is refused. */
export class Rejection extends Error {
  override name = "Rejection";
}

function demand(condition: unknown, otherwise: string): asserts condition {
  if (!condition) throw new Rejection(otherwise);
}

export interface VerifierOptions {
  draft: StatusDraft;
  fetch: Fetch;
  /** The keys of the issuer and of the status issuer. */
  keys(): Promise<readonly VerificationKey[]>;
  /** Refuses a list at an http URI, as section 7.1 of revision 00 demands. */
  tlsOnly?: boolean;
  /** In seconds. */
  now?: () => number;
  /** Gives a group of steps with any replacements applied. */
  steps?: Steps;
}

/** A Status List Token as it was fetched. */
export interface Fetched {
  token: Token;
  headers: Headers;
  fetchedAt: number;
}

/** Section 8.3: the referenced token is validated first, and its status is not looked up if that fails. */
export const referencedTokenSteps = {
  async checkSignature(token: Token, keys: readonly VerificationKey[]): Promise<void> {
    demand(await isTokenSignedBy(token, keys), "the referenced token's signature does not verify");
  },
  checkLifetime({ claims: { exp, nbf } }: Token, now: number): void {
    demand(exp === undefined || (isNumericDate(exp) && now < exp), "the referenced token has expired");
    demand(nbf === undefined || (isNumericDate(nbf) && now >= nbf), "the referenced token is not valid yet");
  },
  reference: (token: Token, draft: StatusDraft): Reference => referenceOf(token.claims, draft),
};

/** Sections 8.1, 8.2, 8.4 and 11.4. */
export const retrievalSteps = {
  checkScheme(uri: string): void {
    demand(/^https:/i.test(uri), "the list's uri is not https");
  },
  pastUrl(uri: string, time: number): string {
    const url = new URL(uri);
    url.searchParams.set("time", String(time));
    return url.href;
  },
  request(fetch: Fetch, url: string, draft: StatusDraft): Promise<Response> {
    return fetch(url, {
      headers: { accept: STATUS_TRAITS[draft].formats.map((format) => MEDIA_TYPES[format]).join(", ") },
    });
  },
  /** Where to go next, if the response is a redirect. */
  redirectTarget(response: Response, url: string): string | undefined {
    const location = response.status >= 300 && response.status < 400 ? response.headers.get("location") : null;
    if (location === null) return undefined;
    const next = new URL(location, url).href;
    demand(next.startsWith("https:") || url.startsWith("http:"), "the list redirects away from https");
    return next;
  },
  limitRedirects(count: number): void {
    demand(count <= MAX_REDIRECTS, `the list redirects more than ${MAX_REDIRECTS} times`);
  },
  checkStatus(response: Response): void {
    demand(response.ok, `the list could not be fetched: HTTP ${response.status}`);
  },
  async readToken(response: Response, draft: StatusDraft): Promise<Token> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      demand(size <= MAX_BODY_BYTES, "the list's response is too large");
      chunks.push(chunk);
    }
    const body = Buffer.concat(chunks);
    const cwt = mediaTypeOf(response.headers.get("content-type")) === MEDIA_TYPES.cwt;
    return decodeToken(cwt && STATUS_TRAITS[draft].formats.includes("cwt") ? body : body.toString().trim());
  },
};

/** Sections 5.1, 5.2 and 8.3; in revision 00, section 4.1. */
export const listSteps = {
  checkEnvelope(list: Token): void {
    demand(list.header.crit === undefined, "the list has a critical header that is not understood");
    if (list.format === "jwt") return;
    const tag = algorithmOf(list)?.family === "mac" ? COSE_MAC0_TAG : COSE_SIGN1_TAG;
    demand(list.cose.tags.join() === String(tag), `the list is not tagged ${tag} alone`);
  },
  checkType({ format, header }: Token, draft: StatusDraft): void {
    const right = format === "jwt" ? hasType(header, TOKEN_TYPES.jwt) : header.typ === TOKEN_TYPES.cwt;
    demand(right || !STATUS_TRAITS[draft].typRequired, "the list has the wrong typ");
  },
  checkAlgorithm(list: Token, draft: StatusDraft): void {
    demand(STATUS_TRAITS[draft].macAllowed || algorithmOf(list)?.family !== "mac", "the list is secured with a MAC");
  },
  async checkSignature(list: Token, keys: readonly VerificationKey[]): Promise<void> {
    demand(await isTokenSignedBy(list, keys), "the list's signature does not verify");
  },
  checkSubject(list: Token, uri: string): void {
    demand(list.claims.sub === uri, "the list's sub is not the token's uri");
  },
  checkIssuer({ claims: { iss } }: Token, referenced: Token, draft: StatusDraft): void {
    const same = isText(iss) && iss === referenced.claims.iss;
    demand(same || !STATUS_TRAITS[draft].sharedIssuer, "the list's iss is not the token's");
  },
  checkIssuedAt(list: Token): void {
    demand(isNumericDate(list.claims.iat), "the list has no iat");
  },
  checkLifetime({ claims: { exp, nbf } }: Token, now: number): void {
    demand(exp === undefined || (isNumericDate(exp) && now < exp), "the list has expired");
    demand(nbf === undefined || (isNumericDate(nbf) && now >= nbf), "the list is not valid yet");
  },
  /** Section 8.4: a static host ignores the query, and sends today's list. */
  checkHeldAt({ claims: { iat, exp } }: Token, time: number): void {
    const held = isNumericDate(iat) && iat <= time && (exp === undefined || (isNumericDate(exp) && time < exp));
    demand(held, "the list did not hold at the requested time");
  },
  checkTtl({ claims: { ttl } }: Token, draft: StatusDraft): void {
    const right = ttl === undefined || (typeof ttl === "number" && ttl > 0);
    demand(right || !STATUS_TRAITS[draft].ttl, "the list's ttl is not a positive number");
  },
  decode: (list: Token, draft: StatusDraft): StatusList =>
    decodeStatusList(list.claims.status_list, draft, list.format),
  read(list: StatusList, idx: number): number {
    const status = list.get(idx);
    demand(status !== undefined, `index ${idx} is outside the list`);
    return status;
  },
};

export const cacheSteps = {
  /** Section 8.2: `ttl` and `exp` outrank HTTP caching. Revision 00 has no `ttl`, and goes by `Cache-Control`. */
  freshUntil({ token: { claims }, headers, fetchedAt }: Fetched, draft: StatusDraft): number {
    const maxAge = Number(/\bmax-age=(\d+)/i.exec(headers.get("cache-control") ?? "")?.[1] ?? 0);
    const ttl = STATUS_TRAITS[draft].ttl && typeof claims.ttl === "number" ? claims.ttl : maxAge;
    const exp = isNumericDate(claims.exp) ? claims.exp : Number.POSITIVE_INFINITY;
    return Math.min(fetchedAt + Math.min(ttl, MAX_CACHE_SECONDS), exp);
  },
};

export const outcomeSteps = {
  /** Section 8.3: where any step fails, the token has no status. */
  onFailure(error: unknown): number {
    throw error instanceof Rejection ? error : new Rejection(messageOf(error));
  },
};

export interface StatusVerifier {
  /** The status of a referenced token, now or at a past time. Rejects with a `Rejection` where it has none. */
  statusOf(token: EncodedToken, time?: number): Promise<number>;
}

interface Resolved {
  token: Token;
  list: StatusList;
  freshUntil: number;
}

/** A relying party, with a cache. */
export function createStatusVerifier(options: VerifierOptions): StatusVerifier {
  const { draft, fetch, now = () => Date.now() / 1000, steps = soundSteps } = options;
  const [referenced, retrieval, rules] = [steps(referencedTokenSteps), steps(retrievalSteps), steps(listSteps)];
  const [caching, outcome] = [steps(cacheSteps), steps(outcomeSteps)];
  const cache = new Map<string, Resolved>();

  async function retrieve(url: string, redirects = 0): Promise<Fetched> {
    retrieval.limitRedirects(redirects);
    const fetchedAt = now();
    const response = await retrieval.request(fetch, url, draft);
    try {
      const next = retrieval.redirectTarget(response, url);
      if (next) return await retrieve(next, redirects + 1);
      retrieval.checkStatus(response);
      return { token: await retrieval.readToken(response, draft), headers: response.headers, fetchedAt };
    } finally {
      // An unread body would hold its connection.
      if (!response.bodyUsed) response.body?.cancel().catch(() => undefined);
    }
  }

  async function load(uri: string, time?: number): Promise<Resolved> {
    if (options.tlsOnly) retrieval.checkScheme(uri);
    const fetched = await retrieve(time === undefined ? uri : retrieval.pastUrl(uri, time));
    const { token } = fetched;
    rules.checkEnvelope(token);
    rules.checkType(token, draft);
    rules.checkAlgorithm(token, draft);
    await rules.checkSignature(token, await options.keys());
    rules.checkSubject(token, uri);
    rules.checkIssuedAt(token);
    if (time === undefined) rules.checkLifetime(token, now());
    else rules.checkHeldAt(token, time);
    rules.checkTtl(token, draft);
    return { token, list: rules.decode(token, draft), freshUntil: caching.freshUntil(fetched, draft) };
  }

  async function resolve(uri: string): Promise<Resolved> {
    const cached = cache.get(uri);
    if (cached && now() < cached.freshUntil) return cached;
    const resolved = await load(uri);
    cache.delete(uri);
    cache.set(uri, resolved);
    if (cache.size > MAX_CACHED_LISTS) cache.delete(cache.keys().next().value as string);
    return resolved;
  }

  async function lookUp(encoded: EncodedToken, time?: number): Promise<number> {
    const token = decodeToken(encoded);
    await referenced.checkSignature(token, await options.keys());
    referenced.checkLifetime(token, now());
    const { uri, idx } = referenced.reference(token, draft);
    const resolved = await (time === undefined ? resolve(uri) : load(uri, time));
    rules.checkIssuer(resolved.token, token, draft);
    return rules.read(resolved.list, idx);
  }

  return { statusOf: (encoded, time) => lookUp(encoded, time).catch((error) => outcome.onFailure(error)) };
}
