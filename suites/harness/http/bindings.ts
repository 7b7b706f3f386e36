import type { TlsIdentity } from "../../../mocks/net/handler.ts";
import { mockCa } from "../../../mocks/net/mock-ca.ts";
import { parseBearer } from "../../../protocol/basic-auth.ts";
import { dpopProof } from "../../../protocol/dpop.ts";
import { asList, isText, type JsonObject, textOf } from "../../../protocol/json.ts";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { generateSigningKey, type SigningKey } from "../../../protocol/keys.ts";
import { mutualTlsAlias } from "../../../protocol/mutual-tls.ts";
import { Inconclusive } from "../outcome.ts";
import {
  challengesOnlyDpop,
  type Holder,
  proofError,
  type ResourceTerms,
  termsOfResource,
  WAYS,
  type Way,
  wayNamedBy,
  waysThatMayCure,
} from "./binding-demands.ts";
import type { Reply } from "./reply.ts";
import { type HttpRequest, methodOf } from "./request.ts";

/** What has to go with a token. With neither a key nor a certificate, it is a bearer token. */
interface Binding {
  key?: SigningKey;
  identity?: TlsIdentity;
  /** Its issuer's, for the aliases of RFC 8705 section 5. */
  metadata?: JsonObject;
}

class ProofRefused extends Inconclusive {}

type Make = () => Promise<HttpRequest>;
type Exchange = (request: HttpRequest) => Promise<Reply>;

const ALGORITHMS = ["ES256", "PS256", "RS256", "EdDSA", "Ed25519", "ES384", "ES512"];
/** A server may change its nonce with every answer, and other requests may be under way. */
const MOST_NONCES = 4;

function endpointOf(url: string): string {
  return url.replace(/[?#].*/s, "");
}

function isWithin(url: string, resource: string): boolean {
  return `${endpointOf(url)}/`.startsWith(`${endpointOf(resource).replace(/\/$/, "")}/`);
}

function bearerOf({ headers, raw }: HttpRequest): string | undefined {
  return raw ? undefined : parseBearer(textOf(headers?.authorization));
}

/** The bound tokens of one run. A check writes `Bearer TOKEN`, and the token goes out with its proof or certificate. */
export class Bindings {
  readonly #tokens = new Map<string, Binding>();
  /** By the claim `cnf`, so that a forgery of a bound token is not refused merely for want of a proof. */
  readonly #confirmations = new Map<string, Binding>();
  /** By endpoint and client: the ways in which it has got a token there. */
  readonly #settled = new Map<string, Way[]>();
  readonly #resources = new Map<string, ResourceTerms>();
  readonly #takeUnbound = new Set<string>();
  readonly #nonces = new Map<string, string>();
  readonly #keys = new Map<string, Promise<SigningKey>>();
  #certificate: TlsIdentity | Promise<TlsIdentity> | undefined;

  /** `certificate` is the one that the target file presents everywhere. */
  constructor(certificate?: TlsIdentity) {
    this.#certificate = certificate;
  }

  /** `make` is called for each sending. Only a `repeatable` request is sent again on a guess. */
  async send(make: Make, exchange: Exchange, repeatable: boolean): Promise<Reply> {
    const request = await make();
    if (request.holder) return this.#asClient(request, request.holder, make, exchange, repeatable);
    const token = bearerOf(request);
    const binding = token === undefined ? {} : await this.#bindingOf(token, request.url);
    const reply = await this.#sendBound(request, binding, make, exchange);
    const [resource, terms] = termsOfResource(reply) ?? [];
    // A resource that takes both schemes answers a DPoP request with a DPoP challenge alone.
    if (resource && !binding.key) this.#resources.set(resource, { ...this.#resources.get(resource), ...terms });
    if (token !== undefined && !binding.identity && this.#tokens.has(token)) this.#learnFromUnbound(reply);
    if (token !== undefined && !binding.key && this.#tokens.has(token) && challengesOnlyDpop(reply)) {
      const cure = 'Set "dpop": true beside the client\'s id.';
      throw new Inconclusive(`${endpointOf(reply.url)} takes only DPoP, and the token was issued as Bearer. ${cure}`);
    }
    return reply;
  }

  /** A resource that supports certificate-bound tokens may demand them. Only its answer to another token shows that. */
  #learnFromUnbound({ url, ok, status }: Reply): void {
    const [resource = "", terms] =
      [...this.#resources].find(([one, { supportsCertificates }]) => supportsCertificates && isWithin(url, one)) ?? [];
    if (!terms || this.#takeUnbound.has(resource)) return;
    if (ok) this.#takeUnbound.add(resource);
    if (status !== 401 || terms.demands === "dpop") return;
    terms.demands = "certificateBound";
    const cure = 'Set "certificateBound": true beside the client\'s id.';
    throw new Inconclusive(
      `${endpointOf(url)} refused a token that is bound to no certificate, and may demand that. ${cure}`,
    );
  }

  async #bindingOf(token: string, url: string): Promise<Binding> {
    const known = this.#tokens.get(token);
    if (known) return known;
    const cnf = this.#confirmations.size > 0 && decodeIfJwt(token)?.claims.cnf;
    const confirmed = cnf ? this.#confirmations.get(JSON.stringify(cnf)) : undefined;
    if (confirmed) return confirmed;
    // A made-up token is to be refused for what it is, so it too goes as the resource demands.
    const ways = [...this.#resources].flatMap(([resource, { demands }]) => (isWithin(url, resource) && demands) || []);
    return this.#bindingFor(ways, {});
  }

  async #bindingFor(ways: Way[], { metadata }: Holder, own?: TlsIdentity | null): Promise<Binding> {
    const binding: Binding = { metadata, identity: own ?? undefined };
    if (ways.includes("dpop")) {
      const offered = asList(metadata?.dpop_signing_alg_values_supported);
      const usable = ALGORITHMS.filter((one) => offered.length === 0 || offered.includes(one));
      const fitsResources = (one: string): boolean =>
        [...this.#resources.values()].every(({ dpopAlgorithms }) => dpopAlgorithms?.includes(one) ?? true);
      const alg = usable.find(fitsResources) ?? usable[0] ?? "ES256";
      const key = this.#keys.get(alg) ?? generateSigningKey(alg);
      this.#keys.set(alg, key);
      binding.key = await key;
    }
    if (ways.includes("certificateBound") && own === undefined) {
      // RFC 8705 section 4: a certificate that only binds tokens needs no CA that the server knows.
      this.#certificate ??= mockCa("stranger").then((ca) => ca.issue("client.example.test"));
      binding.identity = await this.#certificate;
    }
    return binding;
  }

  #isWanted(way: Way, { form = {} }: HttpRequest, holder: Holder, settled: Way[] = []): boolean {
    if (holder[way] === false) return false;
    if (settled.includes(way)) return true;
    if (form.grant_type === undefined) return false;
    const earlier = this.#tokens.get(String(form.refresh_token));
    const named = asList(form.resource).filter(isText);
    const isDemanded = ([resource, { demands }]: [string, ResourceTerms]): boolean =>
      demands === way && (!named[0] || named.some((one) => isWithin(resource, one) || isWithin(one, resource)));
    const isAccessToken = form.requested_token_type === undefined;
    const wasBound = Boolean(way === "dpop" ? earlier?.key : earlier?.identity);
    return holder[way] === true || wasBound || (isAccessToken && [...this.#resources].some(isDemanded));
  }

  async #asClient(
    first: HttpRequest,
    holder: Holder,
    make: Make,
    exchange: Exchange,
    repeatable: boolean,
  ): Promise<Reply> {
    const client = `${endpointOf(first.url)} ${holder.id}`;
    const settled = this.#settled.get(client);
    const wanted = WAYS.filter((way) => this.#isWanted(way, first, holder, settled));
    const attempt = async (request: HttpRequest, more: Way[]): Promise<Reply> => {
      const binding = await this.#bindingFor([...wanted, ...more], holder, request.identity);
      const reply = await this.#sendBound(request, binding, make, exchange);
      if (reply.ok && isText(reply.json?.access_token)) {
        // A code that is asked for anew shows the way as much as a second sending does.
        const ways = [...(this.#settled.get(client) ?? []), ...more, ...WAYS.filter((way) => holder[way])];
        // A proof that was sent for a resource's sake does not show whether the server would have done without.
        if (ways[0] || !wanted[0]) this.#settled.set(client, [...new Set(ways)]);
        this.#remember(reply.json, binding);
      }
      return reply;
    };
    const reply = await attempt(first, []);
    const isTokenRequest = first.form?.grant_type !== undefined;
    const named = isTokenRequest || proofError(reply) ? wayNamedBy(reply) : undefined;
    const guessed = isTokenRequest && repeatable && !settled ? waysThatMayCure(reply, holder) : [];
    const isOpen = (way: Way): boolean =>
      holder[way] === undefined && !wanted.includes(way) && (way === "dpop" || first.identity === undefined);
    for (const way of (named ? [named] : guessed).filter(isOpen)) {
      const again = await attempt(await make(), [way]).catch((error: unknown) => {
        if (named || !(error instanceof ProofRefused)) throw error;
        return reply;
      });
      // invalid_grant may mean only that the first sending used the code up.
      if (
        again.ok ||
        (!(again.json?.error === "invalid_grant" && first.form?.code) && (named || guessed.length === 1))
      ) {
        return again;
      }
      reply.mayWant.push(way);
    }
    return reply;
  }

  #remember(response: JsonObject, binding: Binding): void {
    const { access_token, refresh_token, token_type } = response;
    // RFC 9449 section 5: a server that was sent a proof may still issue a bearer token.
    const ofAccess = /^dpop$/i.test(String(token_type)) ? binding : { ...binding, key: undefined };
    if (token_type !== "N_A") this.#tokens.set(String(access_token), ofAccess);
    if (isText(refresh_token)) this.#tokens.set(refresh_token, binding);
    const cnf = (ofAccess.key ?? ofAccess.identity) && decodeIfJwt(access_token)?.claims.cnf;
    if (cnf) this.#confirmations.set(JSON.stringify(cnf), ofAccess);
  }

  async #sendBound(first: HttpRequest, binding: Binding, make: Make, exchange: Exchange): Promise<Reply> {
    const { key, identity, metadata } = binding;
    const secured = (request: HttpRequest): HttpRequest =>
      identity && request.identity === undefined
        ? { ...request, identity, url: mutualTlsAlias(metadata, request.url) }
        : request;
    if (!key) return exchange(secured(first));
    const endpoint = endpointOf(first.url);
    const proven = async (request: HttpRequest, nonce: string | undefined): Promise<Reply> => {
      const accessToken = bearerOf(request);
      const dpop = await dpopProof(key, { method: methodOf(request), url: request.url, accessToken }, nonce);
      const scheme = accessToken === undefined ? {} : { authorization: `DPoP ${accessToken}` };
      const reply = await exchange({ ...request, headers: { ...request.headers, ...scheme, dpop } });
      const next = reply.header("dpop-nonce");
      if (next) this.#nonces.set(endpoint, next);
      return reply;
    };
    let used = this.#nonces.get(endpoint);
    let reply = await proven(secured(first), used);
    for (let tries = 1; tries < MOST_NONCES; tries++) {
      // Sections 8 and 9. Some servers call a nonce that has lapsed an invalid proof.
      const nonce = proofError(reply) && reply.header("dpop-nonce");
      if (!nonce || nonce === used) break;
      used = nonce;
      reply = await proven(secured(await make()), nonce);
    }
    const error = proofError(reply);
    if (!error) return reply;
    const cure = "Check that the server knows its public URL, that its clock is right, and that its nonces last.";
    throw new ProofRefused(
      `${endpoint} refused the DPoP proof with ${error}, which says nothing of the token. ${cure}`,
    );
  }
}
