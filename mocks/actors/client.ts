import { ifWellFormed } from "../../protocol/errors.ts";
import { parameterOf } from "../../protocol/http-grammar.ts";
import { scopesOf } from "../../protocol/oauth.ts";
import { bearerChallenge, parseChallenges } from "../../protocol/www-authenticate.ts";
import { soundSteps } from "../net/steps.ts";
import { discover } from "./client-discovery.ts";
import { send } from "./client-http.ts";
import { type ClientOptions, type ClientSession, type Discovered, refuse } from "./client-session.ts";
import { clientToken, obtainTokens, type Tokens } from "./client-token.ts";

export interface Access extends Tokens {
  /** The identifier that the token was asked for. */
  resource: string;
  /** The resource's answer to the request with the token. */
  response: Response;
}

export const clientAccess = {
  /** Distributed OAuth section 2; RFC 9728 section 5. */
  askWithoutToken(session: ClientSession): Promise<Response> {
    return send(session, session.url);
  },

  /** Distributed OAuth section 5: in the header, and nowhere else. */
  presentToken(session: ClientSession, accessToken: string): Promise<Response> {
    const { identity } = session.credentials;
    return send(session, session.url, { headers: { authorization: `Bearer ${accessToken}` }, identity });
  },

  /** RFC 6750 section 3.1. Gives the scope to ask for next: what it had and what it lacks, unless that is no more. */
  stepUp(had: string | undefined, { status, headers }: Response): string | undefined {
    const challenge = bearerChallenge(ifWellFormed(() => parseChallenges(headers.get("www-authenticate") ?? "")) ?? []);
    if (status !== 403 || !challenge || parameterOf(challenge, "error") !== "insufficient_scope") return undefined;
    const lacking = scopesOf(parameterOf(challenge, "scope")).filter((scope) => !scopesOf(had).includes(scope));
    return lacking[0] && [...scopesOf(had), ...lacking].join(" ");
  },

  /** RFC 9728 section 5.2: a new challenge may mean that the metadata has changed. */
  shouldDiscoverAgain({ status, headers }: Response): boolean {
    return status === 401 && /resource_metadata/i.test(headers.get("www-authenticate") ?? "");
  },
};

async function answerChallenge(session: ClientSession, challenge: Response): Promise<Access> {
  await challenge.arrayBuffer();
  // RFC 6750 section 3 puts a challenge on 400 and 403 as well.
  if (challenge.status < 400 || (challenge.status !== 401 && !challenge.headers.has("www-authenticate"))) {
    refuse(`${session.url} answered ${challenge.status}, which is no challenge`);
  }
  const found = await discover(session, challenge);
  return fetchWithToken(session, found);
}

async function fetchWithToken(session: ClientSession, found: Discovered): Promise<Access> {
  const s = session.steps(clientAccess);
  const tokens = await obtainTokens(session, found);
  const response = await s.presentToken(session, tokens.accessToken);
  const scope = s.stepUp(session.steps(clientToken).chooseScope(session, found).scope, response);
  if (scope === undefined) return { ...tokens, resource: found.resource, response };
  await response.arrayBuffer();
  return fetchWithToken({ ...session, scope }, found);
}

/** Fetches a protected resource, knowing nothing but its URL. Throws a `ClientRefusal` where it will not go on. */
export async function fetchResource(url: string, options: ClientOptions): Promise<Access> {
  const session: ClientSession = { ...options, url, steps: options.steps ?? soundSteps, registered: new Map() };
  const s = session.steps(clientAccess);
  const access = await answerChallenge(session, await s.askWithoutToken(session));
  return s.shouldDiscoverAgain(access.response) ? answerChallenge(session, access.response) : access;
}
