import { asList, isText, textOf } from "../../../../protocol/json.ts";
import { scopesOf } from "../../../../protocol/oauth.ts";
import { proofOfDocument, usableMetadata } from "../../../drafts/discovery/drivers/server/metadata.ts";
import {
  audienceOf,
  isSameAudience,
  type Observed,
  observeAudience,
  requireAccepted,
} from "../../../drafts/discovery/drivers/server/tokens.ts";
import {
  challengeParameters,
  challengesOf,
  describe,
  eachResource,
  NO_TOKEN,
  proofOfCall,
  type ResourceCall,
  refusals,
  requireReached,
  wrongAnswer,
} from "../../../drafts/discovery/drivers/server.ts";
import { broken, type Check, type Context, listed, needsExtra, orNothing, show, skip } from "../../../kit/index.ts";
import { codeFlows, firstResource, isGranted } from "./code-flows.ts";

const FOR_USERS = ["openid", "offline_access"];

async function challengedScopes(context: Context, url: string): Promise<{ call: ResourceCall; scopes: string[] }> {
  const [call] = await refusals(context, url);
  challengesOf(call);
  return { call, scopes: scopesOf(challengeParameters(call.reply).scope) };
}

async function supportedScopes(context: Context, url: string): Promise<unknown[]> {
  return asList((await orNothing(usableMetadata(context, url)))?.members.scopes_supported);
}

/** How the first resource refused a token for itself that has none of its scopes, and whether its challenge says enough. */
async function tooLittleScope(context: Context): Promise<{ call: ResourceCall; suffices?: boolean }> {
  const url = firstResource(context);
  const needed = [...(await challengedScopes(context, url)).scopes, ...(await supportedScopes(context, url))].filter(
    (scope) => !FOR_USERS.includes(String(scope)),
  );
  const flows = await codeFlows(context);
  requireAccepted(flows.usual);
  const tokenWith = async (scope: string): Promise<Observed | undefined> => {
    const authorization = await flows.ask({ scope, nonce: undefined });
    const reply = authorization.code === undefined ? undefined : await flows.redeem(authorization);
    if (!reply || !isGranted(reply)) return undefined;
    const { access_token, scope: granted = scope } = reply.json ?? {};
    return observeAudience(context, url, flows.usual.identifier, {
      ...flows.usual,
      reply,
      accessToken: textOf(access_token),
      scope: textOf(granted),
    });
  };
  const others = [
    ...asList(flows.context.issuer.metadata?.scopes_supported),
    ...scopesOf(flows.usual.requestedScope),
  ].filter(isText);
  for (const scope of [...new Set(others)].filter((one) => !needed.includes(one)).slice(0, 3)) {
    const token = await tokenWith(scope);
    if (!token || scopesOf(token.scope).some((one) => needed.includes(one))) continue;
    if (token.accepted)
      skip(`${url} serves this request whatever the scope. To try one that needs a scope, set discovery.request.`);
    // A token for signing in alone may be for another audience, and then 401 is right.
    if (token.use.status !== 403 && !isSameAudience(audienceOf(token), audienceOf(flows.usual))) continue;
    const named = challengeParameters(token.use).scope;
    const call = { sent: `a token with only the scope ${scope}`, reply: token.use };
    return { call, suffices: named === undefined ? undefined : (await tokenWith(named))?.accepted };
  }
  needsExtra(
    "client.scope",
    "a scope with one more value, which the client may ask for and the MCP server does not need",
  );
}

/** They judge what the MCP server says about scopes, to a request with no token and to one with too little scope. */
export const scopeChecks: Check[] = [
  {
    id: "discovery/mcp/scope-in-challenge",
    title: "The challenge of a 401 names the scope that is needed",
    requirements: ["mcp:scope-in-401"],
    run: eachResource(async (context, url) => {
      const { call, scopes } = await challengedScopes(context, url);
      if (scopes[0]) return `${url} names the scope ${scopes.join(" ")}.`;
      wrongAnswer(call, "a challenge that names no scope", {
        expected: 'scope="..."',
        actual: show(call.reply.header("www-authenticate")),
        cause: "A client then asks for all of scopes_supported.",
        explainedBy: [NO_TOKEN],
      });
    }),
  },
  {
    id: "discovery/mcp/no-offline-access",
    title: "The MCP server does not ask for offline_access",
    requirements: ["mcp:no-offline-access"],
    run: eachResource(async (context, url) => {
      const [{ call, scopes }, { reply, members }] = [
        await challengedScopes(context, url),
        await usableMetadata(context, url),
      ];
      const inChallenge = scopes.includes("offline_access");
      if (!inChallenge && !asList(members.scopes_supported).includes("offline_access"))
        return `${url} names it in neither its challenge nor its metadata.`;
      broken(
        `${url} names offline_access in its ${inChallenge ? "challenge" : "metadata"}. A refresh token is the client's need.`,
        {
          expected: "only the scopes that the resource needs",
          actual: show(inChallenge ? scopes : members.scopes_supported),
          proof: inChallenge ? proofOfCall(call) : proofOfDocument(reply, "scopes_supported"),
        },
      );
    }),
  },
  {
    id: "discovery/mcp/status-403",
    title: "A token with too little scope gets 403",
    requirements: ["mcp:status-403"],
    async run(context) {
      const { call } = await context.use(tooLittleScope);
      requireReached(call.reply);
      if (call.reply.status === 403) return `${describe(call)} with 403.`;
      wrongAnswer(call, String(call.reply.status), {
        expected: "403",
        actual: call.reply.summary,
        cause: "On 401, a client gets the same token again and again.",
      });
    },
  },
  {
    id: "discovery/mcp/scope-challenge",
    title: "The 403 has a challenge with insufficient_scope, resource_metadata and all the scope that is needed",
    requirements: ["mcp:scope-challenge"],
    explainedBy: ["discovery/mcp/status-403"],
    async run(context) {
      const { call, suffices } = await context.use(tooLittleScope);
      const { error, scope, resource_metadata } = challengeParameters(call.reply);
      const actual = show(call.reply.header("www-authenticate"));
      const expected = 'Bearer error="insufficient_scope", scope="...", resource_metadata="..."';
      const lacking = Object.entries({
        insufficient_scope: error === "insufficient_scope",
        scope,
        resource_metadata,
      }).flatMap(([name, value]) => (value ? [] : name));
      if (lacking[0]) wrongAnswer(call, `a challenge that lacks ${listed(lacking)}`, { expected, actual });
      if (suffices === false)
        wrongAnswer(call, "a scope that is not enough either", {
          expected: "all that the request needs, in one challenge",
          actual,
        });
      return `The challenge names the scope ${scope}${suffices ? ", which was enough" : ""}.`;
    },
  },
];
