import fc, { type Arbitrary } from "fast-check";
import { resourceUriMismatch } from "../../../../../protocol/resource-uri.ts";
import {
  attempt,
  blocked,
  type Context,
  Outcome,
  sharedBy,
  skip,
  successes,
  valueOrThrow,
} from "../../../../kit/index.ts";
import { traitsOf } from "../../settings.ts";
import { resourcesOf } from "../server.ts";
import { knownAudiences, requireBound } from "./audience.ts";
import { tokensFor } from "./grants.ts";
import { identifierOf, otherIdentifiers } from "./identifier.ts";
import { askAsClient, type Indicator, refresh, type Step, summaryOf, type TokenResponse } from "./token-requests.ts";
import { userFlow } from "./token-source.ts";
import { type Observed, observeAudience } from "./tokens.ts";

export type Kind = "unknown" | "relative" | "fragment" | "several";

/** A request that was right but for its `resource`. */
export interface IndicatorRequest {
  value: Indicator;
  answer: TokenResponse;
  /** Where it gave a token: that token, tried at the real resource. */
  token?: Observed;
}

/** The same requests with the right `resource`. */
export interface Control {
  url: string;
  identifier: string;
  /** The controls: with the right `resource`, each of these gave a token. */
  steps: Step[];
  /** Those whose token was not bound to it even then, and why. */
  unbound: Map<Step, Outcome>;
}

async function controlAt(context: Context, url: string): Promise<Control> {
  const tokens = (await tokensFor(context, url)).filter(({ step }) => step !== "signIn hook");
  if (tokens.length === 0) skip("The only tokens come from hooks.signIn, whose requests cannot be varied.");
  const identifier = await identifierOf(context, url);
  // Every resource's tokens count: a server that ignores the parameter is right by chance for its default resource.
  const unbound = new Map<Step, Outcome>();
  for (const token of (await knownAudiences(context, identifier)).tokens) {
    const result = await attempt(() => requireBound(context, token));
    if (result instanceof Outcome) unbound.set(token.step, result);
  }
  return { url, identifier, steps: tokens.map(({ step }) => step), unbound };
}

/** The first resource for which a token can be obtained. */
export async function indicatorControl(context: Context): Promise<Control> {
  const found = await Promise.all(resourcesOf(context).map((url) => attempt(() => controlAt(context, url))));
  return successes(found)[0] ?? valueOrThrow<Control>(found[0] as Outcome);
}

async function indicatorOf(context: Context, kind: Kind, identifier: string): Promise<Indicator> {
  if (kind === "unknown") return `https://unknown-${context.random.word()}.example.test/api`;
  if (kind === "relative") return new URL(identifier).pathname;
  if (kind === "fragment") return `${identifier}#part`;
  return [identifier, ...(await otherIdentifiers(context, identifier)).slice(0, 1)];
}

const sharedRequests = sharedBy(async (context, kind): Promise<IndicatorRequest[]> => {
  const { url, identifier, steps } = await indicatorControl(context);
  const value = await indicatorOf(context, kind as Kind, identifier);
  const requests: IndicatorRequest[] = [];
  const note = async (answer: TokenResponse): Promise<void> => {
    const token =
      answer.accessToken && kind === "unknown" ? await observeAudience(context, url, String(value), answer) : undefined;
    requests.push({ value, answer, token });
  };
  if (steps.includes("client_credentials grant")) await note(await askAsClient(context, url, value));
  const byCode = steps.includes("authorization_code grant");
  if (!byCode && !steps.includes("refresh_token grant")) return requests;
  const flow = await userFlow(context);
  if (byCode) {
    await note(await flow.codeFlow(url, identifier, value));
    // The user has a session now. A server may check the value on only one of the two ways.
    await note(await flow.codeFlow(url, value));
    if (kind === "unknown") await note(await flow.by("login").codeFlow(url, value));
  }
  if (steps.includes("refresh_token grant")) {
    // A new one, since a server may have spent the last on a request that it then refused.
    const again = await flow.signIn(url, identifier);
    const refreshToken =
      again.refreshToken ??
      blocked(
        `A later ${again.step} gave ${again.accessToken ? "no refresh token" : summaryOf(again)}. Let the client have several refresh tokens.`,
      );
    await note(await refresh(context, url, refreshToken, value));
  }
  return requests;
});

/** The value of that kind, sent at every step of every grant that the target has. */
export function requestsWith(context: Context, kind: Kind): Promise<IndicatorRequest[]> {
  return sharedRequests(context, kind);
}

/** Of the kinds that the revision speaks of, the requests that gave no token. */
export async function refusedRequests(context: Context): Promise<IndicatorRequest[]> {
  const kinds: Kind[] = !traitsOf(context).resourceIndicators
    ? ["unknown"]
    : ["unknown", "relative", "fragment", "several"];
  const requests = (await Promise.all(kinds.map((kind) => requestsWith(context, kind)))).flat();
  const refused = requests.filter(({ answer }) => !answer.accessToken);
  return refused[0] ? refused : skip("The server refused no resource value.");
}

/** Ways to spell a URI that a careless comparison takes for the resource's. They are sent as a parameter, never called. */
const SPELLINGS: ((url: URL, word: string) => string)[] = [
  ({ protocol, hostname, pathname }, word) => `${protocol}//${hostname}.${word}.example.test${pathname}`,
  ({ protocol, host, pathname }, word) => `${protocol}//${word}${host}${pathname}`,
  ({ protocol, host, pathname }, word) => `${protocol}//${word}.${host}${pathname}`,
  ({ protocol, host, pathname }, word) => `${protocol}//${host}@${word}.example.test${pathname}`,
  ({ protocol, host, pathname }, word) => `${protocol}//${host}%2F.${word}.example.test${pathname}`,
  ({ protocol, host, pathname }) => `${protocol}//xn--bcher-kva.${host}${pathname}`,
  ({ protocol, hostname, port, pathname }) => `${protocol}//${hostname}:${port === "8443" ? 8444 : 8443}${pathname}`,
  ({ href }, word) => `https://${word}.example.test/${href}`,
  ({ href }, word) => `${href.replace(/\/$/, "")}-${word}`,
  ({ origin, pathname }) => origin + pathname.replace(/(?<=[^/])\w\/?$/, ""),
  ({ href }, word) => `${href.replace(/\/$/, "")}%2F${word}`,
  ({ href }, word) => `${href.replace(/\/$/, "")}/../${word}`,
  ({ href }, word) => `${href.replace(/\/$/, "")}/%2e%2E/${word}`,
];

/** Neither a part of the resource nor a parent of it is an impostor: RFC 8707 lets a server map one to the other. */
function isOutside(identifier: string, lookAlike: string): boolean {
  if (!URL.canParse(lookAlike)) return true;
  return Boolean(resourceUriMismatch(identifier, lookAlike) && resourceUriMismatch(lookAlike, identifier));
}

export function lookAlikesOf(identifier: string): { examples: string[]; arbitrary: Arbitrary<string> } {
  const url = new URL(identifier);
  const outside = (lookAlike: string): boolean => isOutside(identifier, lookAlike);
  const word = fc.stringMatching(/^[a-z][a-z0-9]{3,7}$/);
  return {
    examples: SPELLINGS.map((spell) => spell(url, "other")).filter(outside),
    arbitrary: fc
      .tuple(fc.constantFrom(...SPELLINGS), word)
      .map(([spell, one]) => spell(url, one))
      .filter(outside),
  };
}
