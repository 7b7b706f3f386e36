import { FormatError, ifWellFormed } from "../../protocol/errors.ts";
import { parameterOf } from "../../protocol/http-grammar.ts";
import type { JsonObject } from "../../protocol/json.ts";
import { nowInSeconds, signJwt, unsignedJwt } from "../../protocol/jwt.ts";
import { generateSigningKey } from "../../protocol/keys.ts";
import { randomToken } from "../../protocol/oauth.ts";
import { bearerChallenge, type Challenge, parseChallenges } from "../../protocol/www-authenticate.ts";
import { blocked, broken, type Context, orNothing, type Reply, sharedBy } from "../kit/index.ts";
import { callResource, isDraft01 } from "./resources.ts";

/** A request that a resource has to refuse, and its answer. */
export interface Probe {
  /** Completes "Given ...". */
  sent: string;
  reply: Reply;
}

export const withoutToken = sharedBy(
  async (context, url): Promise<Probe> => ({ sent: "no token", reply: await callResource(context, url) }),
);

/** As near to a real token as can be had without credentials. */
function forgedClaims({ target }: Context, url: string): JsonObject {
  const { issuer = new URL(url).origin, client } = target.settings;
  const iat = nowInSeconds();
  const claims = { iss: issuer, sub: "nobody", aud: url, client_id: client?.id, scope: client?.scope };
  return { ...claims, jti: randomToken(), iat, exp: iat + 300 };
}

export const withBadTokens = sharedBy(async (context, url): Promise<Probe[]> => {
  const [claims, header] = [forgedClaims(context, url), { typ: "at+jwt" }];
  const tokens = {
    "a made-up token": randomToken(),
    "a damaged JWT": `eyJ${randomToken()}.${randomToken()}.${randomToken()}`,
    "a JWT signed by an unknown key": await signJwt(claims, await generateSigningKey(), header),
    "a JWT with no signature": unsignedJwt(claims, header),
  };
  const probes: Probe[] = [];
  for (const [sent, token] of Object.entries(tokens)) {
    probes.push({ sent, reply: await callResource(context, url, token) });
  }
  return probes;
});

/** Those of all the probes that were refused as unauthorized, whatever their headers. */
export async function refusals(context: Context, url: string): Promise<[Probe, ...Probe[]]> {
  const anonymous = await withoutToken(context, url);
  const probes = [anonymous, ...((await orNothing(withBadTokens(context, url))) ?? [])];
  const [first, ...more] = probes.filter(({ reply }) => reply.status === 401 || isChallenge(reply));
  if (!first) blocked(`${url} answered ${anonymous.reply.summary} and no challenge. See discovery/challenge/no-token.`);
  return [first, ...more];
}

export function isChallenge(reply: Reply): boolean {
  return [400, 401, 403].includes(reply.status) && Boolean(reply.header("www-authenticate"));
}

export function describe({ sent, reply }: Probe): string {
  return `Given ${sent}, ${reply.url} answered`;
}

/** A gateway's error says that the resource was never reached. */
export function requireReached(reply: Reply): void {
  if (reply.status === 502 || reply.status === 504) {
    blocked(`${reply.url} answered ${reply.status}. Check that the server behind the gateway is up.`);
  }
}

function causeOf(reply: Reply): string | undefined {
  if (reply.ok) return "The resource does not verify tokens, or this URL is not protected.";
  if (reply.location) return "It redirects, as for a browser. An OAuth client needs the challenge.";
  if (reply.status >= 500) return "An error from token validation is not caught.";
  return undefined;
}

/** Judges the status and the presence of a challenge, and leaves its syntax to another check. */
export function requireChallenge(context: Context, probe: Probe): void {
  const { reply } = probe;
  requireReached(reply);
  const expected = "401 with a Bearer challenge in WWW-Authenticate";
  const field = reply.header("www-authenticate");
  if (!isChallenge(reply) || (isDraft01(context) && reply.status !== 401)) {
    const actual = `${reply.status} and ${field ? "a" : "no"} challenge`;
    broken(`${describe(probe)} with ${actual}.`, { expected, actual, cause: causeOf(reply) });
  }
  // RFC 9728 section 5.1 allows any scheme, and 01 only that of RFC 6750.
  const schemes = isDraft01(context) ? /(^|,)\s*Bearer\b/i : /(^|,)\s*(Bearer|DPoP)\b|resource_metadata/i;
  if (!schemes.test(field ?? "")) {
    broken(`${describe(probe)} with no challenge for an access token.`, { expected, actual: field ?? "" });
  }
}

export function challengesOf(probe: Probe): Challenge[] {
  const actual = probe.reply.header("www-authenticate") ?? "";
  try {
    return parseChallenges(actual);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    broken(`${describe(probe)} with a malformed WWW-Authenticate: ${error.message}.`, {
      expected: 'a scheme, a space, then name="value" pairs between commas',
      actual,
      cause: /=\s*https?:/.test(actual) ? "A URL is no token, so it needs quotes." : undefined,
    });
  }
}

/** A parameter of the Bearer challenge, where there is one that can be read. */
export function bearerParameter(reply: Reply, name: string): string | undefined {
  const bearer = bearerChallenge(ifWellFormed(() => parseChallenges(reply.header("www-authenticate") ?? "")) ?? []);
  return bearer && parameterOf(bearer, name);
}

/**
 * Whether a request got past the token check. A resource may then still redirect, or object to the method or the body
 * as an MCP server does to a plain GET. That counts only where a request without a token is stopped earlier, with 401.
 */
export async function isAdmitted(context: Context, url: string, reply: Reply): Promise<boolean> {
  if (reply.ok) return true;
  const goesOn = [301, 302, 303, 307, 308, 400, 404, 405, 406, 415, 422].includes(reply.status);
  if (!goesOn || reply.header("www-authenticate") || /token|auth|audience/i.test(String(reply.json?.error ?? "")))
    return false;
  const probes = [await withoutToken(context, url), ...(await withBadTokens(context, url))];
  return probes[0]?.reply.status === 401 && probes.every((probe) => probe.reply.status !== reply.status);
}
