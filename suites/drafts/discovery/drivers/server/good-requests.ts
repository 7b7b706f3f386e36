import { asList } from "../../../../../protocol/json.ts";
import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import {
  type BadRequest,
  type Context,
  type GoodRequests,
  type Handled,
  type Outcome,
  orNothing,
  type Party,
} from "../../../../kit/index.ts";
import { endpoint } from "../../../../kit/oauth.ts";
import { callResource, isAccepted } from "../server.ts";
import { atServerOf } from "./authorization-servers.ts";
import { clientGrant, userGrants } from "./grants.ts";
import { identifierOf } from "./identifier.ts";
import {
  askAsClient,
  hasCrashed,
  refresh,
  type Step,
  summaryOf,
  type TokenResponse,
  whyNoMoreCodeFlows,
} from "./token-requests.ts";
import { userFlow } from "./token-source.ts";
import { isObserved, isTaken, type Observed, type Presented, present, proofOfUse, requireAccepted } from "./tokens.ts";

async function handled(context: Context, url: string, identifier: string, answer: TokenResponse): Promise<Handled> {
  const seen = {
    actual: answer.accessToken ? "a token" : summaryOf(answer),
    seen: answer.reply ?? answer.redirect,
    crashed: hasCrashed(answer),
  };
  if (!answer.accessToken) return seen;
  const claims = decodeIfJwt(answer.accessToken)?.claims;
  if (claims) return { ...seen, result: { aud: asList(claims.aud).map(String).sort() } };
  const token = await present(context, url, identifier, answer);
  return { ...seen, result: { "whether the resource takes it": token.accepted }, proof: [proofOfUse(token)] };
}

/** Good requests for a token for one resource, for `expectAlike`: of each grant that the resource takes a token of. */
export async function goodTokenRequests(context: Context, url: string): Promise<Partial<Record<Step, GoodRequests>>> {
  const identifier = await identifierOf(context, url);
  const there = await atServerOf(context, url);
  const works = (token: Observed | Outcome | undefined): token is Observed => isObserved(token) && token.accepted;
  const parties: Partial<Record<Step, GoodRequests>> = {};
  const add = (step: Step, ask: (context: Context) => Promise<TokenResponse>): void => {
    parties[step] = {
      name: "The authorization server",
      what: `the ${step} for ${identifier}`,
      url: endpoint(there, step === "authorization request" ? "authorization" : "token"),
      send: async (own) => handled(context, url, identifier, await ask(own)),
    };
  };
  if (works(await orNothing(clientGrant(context, url))))
    add("client_credentials grant", (own) => askAsClient(own, url, identifier));
  const { signIn, refreshed } = await userGrants(context, url);
  if (!works(signIn) || whyNoMoreCodeFlows(context)) return parties;

  const flow = await userFlow(context);
  let refreshToken: string | undefined;
  const kept = (answer: TokenResponse): TokenResponse => {
    refreshToken = answer.refreshToken ?? refreshToken;
    return answer;
  };
  const codeFlow = async (own: Context): Promise<TokenResponse> =>
    kept(await (await flow.within(own).requestCode(url, identifier, signIn.requestedScope))(identifier));
  add("authorization request", codeFlow);
  add("authorization_code grant", codeFlow);
  if (!works(refreshed)) return parties;
  add("refresh_token grant", async (own) => {
    if (!refreshToken) await codeFlow(context);
    const answer = await refresh(own, url, refreshToken ?? "", identifier);
    // A refusal may have ended the grant.
    if (!answer.accessToken) refreshToken = undefined;
    return kept(answer);
  });
  return parties;
}

/** Requests to a resource with a token that it takes. */
export function goodCalls(url: string, token: string): GoodRequests {
  return {
    name: url,
    what: "a request with a good token",
    url,
    async send(context) {
      const reply = await callResource(context, url, token);
      const result = (await isAccepted(context, url, reply)) && reply.status !== 431 ? {} : undefined;
      return { actual: reply.summary, seen: reply, crashed: reply.status >= 500, result };
    },
  };
}

export interface BadCall extends BadRequest {
  token: string;
}

/** A resource, for `expectRefused`. `own` is a token that it takes. */
export function resourceParty(url: string, own: Presented): Party<BadCall> {
  return {
    name: url,
    expected: "401 invalid_token",
    async send(context, { token, isLarge }) {
      const use = await callResource(context, url, token);
      // What turns a large request away may give the status that the resource gives to a good one.
      const accepted =
        (await isAccepted(context, url, use)) && (isLarge ? use.ok : isTaken({ ...own, accepted: true, use }, own));
      return { accepted, actual: use.summary, seen: use, crashed: use.status >= 500 };
    },
    control: async (context) => requireAccepted(await present(context, url, own.identifier, own)),
  };
}
