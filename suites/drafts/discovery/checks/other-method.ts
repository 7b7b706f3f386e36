import { randomToken } from "../../../../protocol/oauth.ts";
import type { HttpRequest } from "../../../kit/http.ts";
import {
  attempt,
  type Check,
  type Context,
  expectRefused,
  Outcome,
  orNothing,
  type Party,
  skip,
} from "../../../kit/index.ts";
import { tokenPairsAt } from "../drivers/server/foreign-tokens.ts";
import { requireLinks } from "../drivers/server/links.ts";
import { requireSomeAccepted } from "../drivers/server/token-source.ts";
import {
  describe,
  eachResource,
  isUnauthorized,
  proofOfCall,
  requireChallenge,
  requireReached,
  resourceRequest,
  withBadTokens,
  withoutToken,
  withToken,
} from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

/** GET where the resource is called by another method, and otherwise a POST of an empty form. */
async function otherRequest(context: Context, url: string): Promise<HttpRequest> {
  const { method, headers } = await resourceRequest(context, url);
  return method === "GET" ? { url, headers, method: "POST", form: {} } : { url, headers, method: "GET" };
}

/** The control of these tokens is the usual method: it refused each of them, and accepted its own. */
async function refusedTokens(context: Context, url: string): Promise<{ what: string; token: string }[]> {
  const pairs = (await orNothing(tokenPairsAt(context, url))) ?? [];
  const foreign = pairs.map(({ foreign }) => foreign).filter(({ use }) => use.status === 401);
  const [madeUp] = await withBadTokens(context, url);
  return [
    ...(madeUp && isUnauthorized(madeUp.reply) ? [{ what: madeUp.sent, token: randomToken() }] : []),
    ...foreign.map(({ identifier, accessToken }) => ({ what: `a token for ${identifier}`, token: accessToken })),
  ];
}

/** The resource is called by the other method: with no token, a made-up one, and those of other resources. */
export const otherMethodChecks: Check[] = [
  {
    id: "discovery/challenge/other-method",
    title: "GET and POST are protected alike",
    requirements: [
      "discovery:challenge-sent",
      "discovery:link-header",
      "discovery:resource-uri-verified",
      "discovery:other-audience-refused",
    ],
    run: eachResource(async (context, url) => {
      const usual = await withoutToken(context, url);
      requireChallenge(context, usual);
      const request = await otherRequest(context, url);
      const call = { sent: `no token in a ${request.method}`, reply: await context.http.send(request) };
      const { reply } = call;
      requireReached(reply);
      // One method may be public on purpose, as a page for people is.
      if (reply.ok && reply.mediaType !== "text/html") {
        const message = `${describe(call)} with ${reply.status}. Make sure that this method is meant to be public.`;
        context.warn(message, { proof: [...proofOfCall(usual), ...proofOfCall(call)] });
        return message;
      }
      if (!isUnauthorized(reply))
        skip(`${url} does not ask for a token with ${request.method}: it answered ${reply.status}.`);
      requireChallenge(context, call);
      if (traitsOf(context).links && !((await attempt(() => requireLinks(usual))) instanceof Outcome))
        requireLinks(call);
      const resource: Party<{ what: string; token: string }> = {
        name: `In a ${request.method}, ${url}`,
        expected: "401, as by the other method",
        async send(_, { token }) {
          const seen = await context.http.send(withToken(request, token));
          return { accepted: seen.ok, actual: seen.summary, seen };
        },
        control: () => requireSomeAccepted(context, url),
      };
      return expectRefused(context, resource, await refusedTokens(context, url));
    }),
  },
];
