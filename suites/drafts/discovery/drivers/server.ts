import { FormatError, ifWellFormed } from "../../../../protocol/errors.ts";
import { parameterOf, repeatedNames } from "../../../../protocol/http-grammar.ts";
import { asList, isObject, isStringArray, type JsonObject } from "../../../../protocol/json.ts";
import { nowInSeconds, signJwt, unsignedJwt } from "../../../../protocol/jwt.ts";
import { generateSigningKey } from "../../../../protocol/keys.ts";
import { MCP_PING } from "../../../../protocol/mcp.ts";
import { randomToken } from "../../../../protocol/oauth.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import { type Challenge, hasScheme, parseChallenges } from "../../../../protocol/www-authenticate.ts";
import type { HttpRequest } from "../../../kit/http.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  judgeEach,
  mapAll,
  needsExtra,
  orNothing,
  type Proof,
  proves,
  type Reply,
  seenInRun,
  sharedBy,
  show,
} from "../../../kit/index.ts";
import { isConfigured, settingsOf, traitsOf } from "../settings.ts";

/** An issuer may list hundreds. Two are enough for every check. */
const ADVERTISED_LIMIT = 2;

export function advertisedResources({ issuer }: Context): string[] {
  const listed = issuer.metadata?.protected_resources;
  return isStringArray(listed) ? listed.filter(isHttpUrl).slice(0, ADVERTISED_LIMIT) : [];
}

/** No resource is known, so only what any issuer has can be judged. */
export function isIssuerAlone(context: Context): boolean {
  return !isConfigured(context) && advertisedResources(context).length === 0;
}

/** The URLs to call. A fragment is never sent, so it is no part of one. */
export function resourcesOf(context: Context): string[] {
  const urls = settingsOf(context).resources ?? advertisedResources(context);
  if (isIssuerAlone(context))
    needsExtra("discovery.resources", "the URL of a protected resource, or give that URL to run");
  if (urls.length === 0) blocked("Set discovery.resources to the URLs of two protected resources.");
  return [...new Set(urls.map((url) => url.replace(/#.*/s, "")))];
}

/** The `run` of a check that holds for each resource. */
export function eachResource(judge: (context: Context, url: string) => Promise<string>): Check["run"] {
  return (context) => judgeEach(context, resourcesOf(context), (url) => judge(context, url));
}

export function withToken(request: HttpRequest, token: string): HttpRequest {
  return { ...request, headers: { ...request.headers, authorization: `Bearer ${token}` } };
}

export function isChallenge(reply: Reply): boolean {
  return [400, 401, 403].includes(reply.status) && Boolean(reply.header("www-authenticate"));
}

export function isUnauthorized(reply: Reply): boolean {
  return reply.status === 401 || isChallenge(reply);
}

/** The request that the target file describes, or else GET; or an MCP request, where only that is challenged. */
const firstCall = sharedBy(async (context, url): Promise<{ request: HttpRequest; reply: Reply }> => {
  const { method, headers = {}, body } = settingsOf(context).request ?? {};
  const named = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
  const request = {
    url,
    method: method ?? (body ? "POST" : "GET"),
    json: body,
    headers: { accept: "application/json", ...named },
  };
  const first = { request, reply: await context.http.send(request) };
  if (method || body || isUnauthorized(first.reply) || first.reply.status >= 500) return first;
  // A GET that is served with no token and refused with a bad one is protected, but wrongly.
  if (first.reply.status < 400 && isUnauthorized(await context.http.send(withToken(request, randomToken()))))
    return first;
  const ping = { url, ...MCP_PING, headers: { ...named, ...MCP_PING.headers } };
  const reply = await orNothing(context.http.send(ping));
  return reply && isUnauthorized(reply) ? { request: ping, reply } : first;
});

/** The request with which the resource is called, without a token. */
export async function resourceRequest(context: Context, url: string): Promise<HttpRequest> {
  return (await firstCall(context, url)).request;
}

/** Every answer of a resource that turned a token away. */
export const refusedCalls = seenInRun<ResourceCall & { isMalformed: boolean }>();

export async function callResource(context: Context, url: string, token: string): Promise<Reply> {
  const reply = await context.http.send(withToken(await resourceRequest(context, url), token));
  const isMalformed = !/^[\w.~+/-]+=*$/.test(token);
  if (isUnauthorized(reply))
    refusedCalls(context).push({
      sent: isMalformed ? "a malformed token" : "a token that it does not take",
      reply,
      isMalformed,
    });
  return reply;
}

/** A request that a resource has to refuse, and its answer. */
export interface ResourceCall {
  /** Completes "Given ...". */
  sent: string;
  reply: Reply;
  /** The checks that would report an answer like this one as no challenge. */
  explainedBy?: string[];
}

export const NO_TOKEN = "discovery/challenge/no-token";
export const BAD_TOKEN = "discovery/challenge/bad-token";

export async function withoutToken(context: Context, url: string): Promise<ResourceCall> {
  return { sent: "no token", reply: (await firstCall(context, url)).reply, explainedBy: [NO_TOKEN] };
}

/** As similar to a real token as is possible without credentials. */
function forgedClaims({ target }: Context, url: string): JsonObject {
  const { issuer = new URL(url).origin, client } = target.settings;
  const iat = nowInSeconds();
  const claims = { iss: issuer, sub: "nobody", aud: url, client_id: client?.id, scope: client?.scope };
  return { ...claims, jti: randomToken(), iat, exp: iat + 300 };
}

export const withBadTokens = sharedBy(async (context, url): Promise<ResourceCall[]> => {
  const [claims, header] = [forgedClaims(context, url), { typ: "at+jwt" }];
  const tokens = {
    "a made-up token": randomToken(),
    "a damaged JWT": `eyJ${randomToken()}.${randomToken()}.${randomToken()}`,
    "a JWT signed by an unknown key": await signJwt(claims, await generateSigningKey(), header),
    "a JWT with no signature": unsignedJwt(claims, header),
  };
  const anonymous = await withoutToken(context, url);
  return mapAll(context, Object.entries(tokens), async ([sent, token]) => {
    const reply = await callResource(context, url, token);
    return { sent, reply, explainedBy: reply.status === anonymous.reply.status ? [NO_TOKEN, BAD_TOKEN] : [BAD_TOKEN] };
  });
});

/** The calls that were refused as unauthorized, whatever their headers. */
export async function refusals(context: Context, url: string): Promise<[ResourceCall, ...ResourceCall[]]> {
  const anonymous = await withoutToken(context, url);
  const calls = [anonymous, ...((await orNothing(withBadTokens(context, url))) ?? [])];
  const [first, ...more] = calls.filter(({ reply }) => isUnauthorized(reply));
  if (!first) blockedBy(NO_TOKEN, `${url} answered ${anonymous.reply.summary} and no challenge.`);
  return [first, ...more];
}

/** The error that a body reports, whatever the status. */
function errorIn({ json, text }: Reply): string | undefined {
  const { error, errors } = json ?? {};
  const first = error || asList(errors)[0];
  if (first) return show(isObject(first) ? (first.code ?? "error") : first);
  return /^.{0,200}\b(invalid|unauthori[sz]ed|denied)/is.exec(text.slice(0, 256))?.[1];
}

/**
 * Whether a request got past the token check. A 2xx with the error that bad tokens get says that it did not. A resource may then still redirect, or object to the method or the body
 * as an MCP server does to a plain GET. That counts only where a request without a token is stopped earlier, with 401.
 */
export async function isAccepted(context: Context, url: string, reply: Reply): Promise<boolean> {
  if (reply.ok)
    return (
      !errorIn(reply) ||
      !(await withBadTokens(context, url)).some((call) => call.reply.ok && errorIn(call.reply) === errorIn(reply))
    );
  const goesOn = [301, 302, 303, 307, 308, 400, 404, 405, 406, 415, 422].includes(reply.status);
  if (!goesOn || reply.header("www-authenticate") || /token|auth|audience/i.test(String(reply.json?.error ?? "")))
    return false;
  const calls = [await withoutToken(context, url), ...(await withBadTokens(context, url))];
  return calls[0]?.reply.status === 401 && calls.every((call) => call.reply.status !== reply.status);
}

export function describe({ sent, reply }: ResourceCall): string {
  return `Given ${sent}, ${reply.url} answered`;
}

/** `mark` is the header or parameter that is wrong. */
export function proofOfCall({ sent, reply }: ResourceCall, mark = "www-authenticate"): Proof[] {
  return [proves(reply, `a request with ${sent}, answered ${reply.status}`, mark)];
}

/** `what` completes "Given no token, the resource answered with". */
export function wrongAnswer(
  call: ResourceCall,
  what: string,
  detail: Parameters<typeof broken>[1],
  mark?: string,
): never {
  broken(`${describe(call)} with ${what}.`, { ...detail, proof: proofOfCall(call, mark) });
}

/** A gateway's error says that the resource was never reached. */
export function requireReached(reply: Reply): void {
  if (reply.status === 502 || reply.status === 504) {
    blocked(`${reply.url} answered ${reply.status}. Check that the server behind the gateway is up.`);
  }
}

/** These answers say that the target file is wrong, not the resource. */
export function requireRightUrl(reply: Reply): void {
  if ([404, 405, 406, 410, 415].includes(reply.status)) {
    blocked(
      `${reply.url} answered ${reply.status}. Correct discovery.resources, or describe the call in discovery.request.`,
    );
  }
  const bare = (url: string): string => url.replace(/^https?:/, "").replace(/\/$/, "");
  if (reply.location && (bare(reply.location) === bare(reply.url) || [301, 308].includes(reply.status))) {
    blocked(`${reply.url} has moved to ${reply.location}. Give that URL in discovery.resources.`);
  }
}

function causeOf({ ok, location, status, headers, json }: Reply): string | undefined {
  if (ok) return "The resource may not verify tokens, or this URL may not be protected.";
  if (location) return "It redirects, as for a browser. An OAuth client needs the challenge.";
  if (status >= 500) return "An error from token validation may not be caught.";
  const renamed = foundNearby("www-authenticate", { "the headers": headers, "the body": json });
  return renamed && `${renamed} A gateway may have renamed it.`;
}

/** Judges the status and the presence of a challenge, and leaves its syntax to another check. */
export function requireChallenge(context: Context, call: ResourceCall): void {
  const { reply, explainedBy } = call;
  requireReached(reply);
  if (explainedBy?.includes(NO_TOKEN)) requireRightUrl(reply);
  const expected = "401 with a Bearer or DPoP challenge in WWW-Authenticate";
  const field = reply.header("www-authenticate") ?? "";
  if (!isChallenge(reply) || (traitsOf(context).alwaysInvalidToken && reply.status !== 401)) {
    const actual = `${reply.status} and ${field ? "a" : "no"} challenge`;
    wrongAnswer(call, actual, { expected, actual, cause: causeOf(reply), explainedBy });
  }
  // RFC 9728 section 5.1 allows any scheme.
  const pointsToMetadata = !traitsOf(context).links && /resource_metadata/i.test(field);
  if (!/(^|,)\s*(Bearer|DPoP)\b/i.test(field) && !pointsToMetadata) {
    wrongAnswer(call, "no challenge for an access token", { expected, actual: field, explainedBy });
  }
}

export function challengesOf(call: ResourceCall): Challenge[] {
  const actual = call.reply.header("www-authenticate") ?? "";
  try {
    return parseChallenges(actual);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    wrongAnswer(call, `a malformed WWW-Authenticate: ${error.message}`, {
      explainedBy: ["discovery/challenge/syntax"],
      expected: 'a scheme, a space, then name="value" pairs between commas',
      actual,
      cause: /=\s*https?:/.test(actual) ? "A URL has to be in quotes." : undefined,
    });
  }
}

/** Those of the Bearer and DPoP challenges, where they can be read. Bearer comes first. */
export function challengeParameters(reply: Reply): Record<string, string> {
  const challenges = ifWellFormed(() => parseChallenges(reply.header("www-authenticate") ?? "")) ?? [];
  const ordered = ["Bearer", "DPoP"].flatMap((scheme) => challenges.filter((one) => hasScheme(one, scheme)));
  return Object.fromEntries(ordered.flatMap(({ parameters }) => parameters).reverse());
}

export function requireInvalidToken(call: ResourceCall): void {
  const { reply } = call;
  const parameters = challengeParameters(reply);
  if (reply.status === 401 && parameters.error === "invalid_token") return;
  const actual = `${reply.status} and ${parameters.error === undefined ? "no error" : `the error ${show(parameters.error)}`}`;
  const cause =
    parameters.error === undefined && reply.json?.error
      ? 'There is "error" in the body. It belongs in the challenge too.'
      : undefined;
  wrongAnswer(call, actual, {
    explainedBy: ["discovery/challenge/invalid-token-error"],
    expected: '401 with error="invalid_token"',
    actual,
    cause,
  });
}

/** RFC 6750 section 3. */
const CHARACTERS = {
  scope: /^[ !#-[\]-~]*$/,
  error: /^[ !#-[\]-~]*$/,
  error_description: /^[ !#-[\]-~]*$/,
  error_uri: /^[!#-[\]-~]*$/,
};

export function requireWellFormed(call: ResourceCall): void {
  const actual = call.reply.header("www-authenticate") ?? "";
  const malformed = (what: string, expected: string): never =>
    wrongAnswer(call, what, { explainedBy: ["discovery/challenge/syntax"], expected, actual });
  for (const challenge of challengesOf(call)) {
    const [repeated] = repeatedNames(challenge.parameters);
    if (repeated) malformed(`a challenge that repeats ${repeated}`, "each parameter once");
    if (!hasScheme(challenge, "Bearer") && !hasScheme(challenge, "DPoP")) continue;
    if (challenge.token68) malformed(`a ${challenge.scheme} challenge that has no parameters`, 'name="value" pairs');
    for (const [name, allowed] of Object.entries(CHARACTERS)) {
      if (allowed.test(parameterOf(challenge, name) ?? "")) continue;
      malformed(`a character in ${name} that is not allowed there`, "printable ASCII, without quotes or backslashes");
    }
  }
}
