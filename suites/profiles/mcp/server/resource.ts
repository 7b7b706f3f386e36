import { withQuery } from "../../../../protocol/oauth.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import {
  requireSameScope,
  takesForeignTokens,
  tokenPairsAt,
} from "../../../drafts/discovery/drivers/server/foreign-tokens.ts";
import { otherIdentifiers } from "../../../drafts/discovery/drivers/server/identifier.ts";
import {
  atWellKnown,
  memberNearby,
  objectOf,
  proofOfDocument,
  servedDocuments,
} from "../../../drafts/discovery/drivers/server/metadata.ts";
import {
  acceptedToken,
  eachResourceWithTokens,
  requireSomeAccepted,
} from "../../../drafts/discovery/drivers/server/token-source.ts";
import {
  audienceOf,
  isSameAudience,
  isTaken,
  type Observed,
  proofOfIssueAndUse,
} from "../../../drafts/discovery/drivers/server/tokens.ts";
import { tokenForUnrelated, UNRELATED } from "../../../drafts/discovery/drivers/server/unrelated.ts";
import {
  BAD_TOKEN,
  eachResource,
  NO_TOKEN,
  proofOfCall,
  type ResourceCall,
  requireReached,
  requireRightUrl,
  resourceRequest,
  withBadTokens,
  withoutToken,
  wrongAnswer,
} from "../../../drafts/discovery/drivers/server.ts";
import {
  attempt,
  blocked,
  broken,
  type Check,
  type Context,
  judgeEach,
  listed,
  Outcome,
  orNothing,
  proves,
  show,
  skip,
} from "../../../kit/index.ts";

const AUDIENCE = "discovery/audience/other-resource";

function require401(call: ResourceCall, explainedBy = call.explainedBy): void {
  if (call.reply.status === 401) return;
  requireReached(call.reply);
  wrongAnswer(call, String(call.reply.status), {
    expected: "401",
    actual: call.reply.summary,
    cause: "An MCP client begins to authorize only on 401.",
    explainedBy,
  });
}

/** Where the server names the made-up resource in the token, or the target has a second one, the draft's check decides. */
async function judgeUnrelated(context: Context, url: string): Promise<string> {
  const [own] = (await requireSomeAccepted(context, url)) as [Observed];
  const token = (await tokenForUnrelated(context, url)) ?? skip(`The server gave no token for ${UNRELATED}.`);
  if (!isTaken(token, own)) return `${url} refused a token that was asked for ${UNRELATED}.`;
  const audience = audienceOf(token);
  const message = `${url} accepted a token that was asked for ${UNRELATED}`;
  if (!audience)
    blocked(
      `${message}, whose audience cannot be seen. Set discovery.introspection, or name a resource of the same server in discovery.otherResources.`,
    );
  // RFC 8707 lets a server know its resource by another name.
  if (audience[0] && !audience.includes(UNRELATED) && isSameAudience(audience, audienceOf(own)))
    skip("The server ignores resource, and gives every token this server's audience.");
  broken(`${message}, and ${audience[0] ? `has aud ${show(audience)}` : "names no audience"}.`, {
    expected: "401 invalid_token",
    actual: token.use.summary,
    cause: audience[0]
      ? "It may not check the audience."
      : "The authorization server has to set aud, and the MCP server has to check it.",
    proof: proofOfIssueAndUse(token),
  });
}

/** They judge what the MCP server itself answers: its metadata, and its refusals. */
export const resourceChecks: Check[] = [
  {
    id: "discovery/mcp/metadata-found",
    title: "The metadata is where the challenge says, at the well-known URL for the path, or at the root",
    requirements: ["mcp:metadata-found"],
    explainedBy: ["discovery/resource-metadata/in-challenge"],
    run: eachResource(async (context, url) => {
      const [found] = (await orNothing(servedDocuments(context, url))) ?? [];
      if (found) return `The metadata is at ${found.url}.`;
      const [call, reply] = [await withoutToken(context, url), await atWellKnown(context, url)];
      requireRightUrl(call.reply);
      requireReached(reply);
      broken(`A client finds no metadata for ${url}.`, {
        expected: `resource_metadata in the challenge, or a document at ${reply.url} or at the root`,
        actual: reply.summary,
        proof: [...proofOfCall(call), ...proofOfDocument(reply)],
      });
    }),
  },
  {
    id: "discovery/mcp/authorization-servers",
    title: "The metadata names an authorization server",
    requirements: ["mcp:authorization-servers"],
    explainedBy: ["discovery/resource-metadata/members"],
    run: eachResource(async (context, url) =>
      judgeEach(context, await servedDocuments(context, url), (reply) => {
        const servers = objectOf(reply).authorization_servers;
        if (Array.isArray(servers) && servers.some(isHttpUrl))
          return `The metadata of ${url} names ${listed(servers)}.`;
        broken(`The metadata at ${reply.url} names no authorization server, so no client can get a token.`, {
          expected: "authorization_servers, with at least one issuer",
          actual: show(servers),
          cause: servers === undefined ? memberNearby("authorization_servers", objectOf(reply)) : undefined,
          proof: proofOfDocument(reply, "authorization_servers"),
        });
      }),
    ),
  },
  {
    id: "discovery/mcp/status-401",
    title: "No token, a bad token and a token for another resource each get 401",
    requirements: ["mcp:status-401"],
    run: eachResourceWithTokens(async (context, url) => {
      const anonymous = await withoutToken(context, url);
      requireRightUrl(anonymous.reply);
      for (const call of [anonymous, ...(await withBadTokens(context, url))]) require401(call);
      for (const pair of (await orNothing(tokenPairsAt(context, url))) ?? []) {
        const { own, foreign } = pair;
        // One that lacks scope too may get 403 for that.
        if (isTaken(foreign, own) || (await attempt(() => requireSameScope(pair))) instanceof Outcome) continue;
        require401({ sent: `a token for ${foreign.identifier}`, reply: foreign.use }, [
          "discovery/challenge/other-audience",
        ]);
      }
      await requireSomeAccepted(context, url);
      return `${url} answered each with 401, and accepted a good token.`;
    }),
  },
  {
    id: "discovery/mcp/unrelated-audience",
    title: "A token that was asked for a made-up resource is refused",
    requirements: ["mcp:audience-checked"],
    explainedBy: [AUDIENCE, NO_TOKEN, BAD_TOKEN],
    run: eachResourceWithTokens(async (context, url) => {
      const { identifier } = (await requireSomeAccepted(context, url))[0] as Observed;
      const isShown = (await otherIdentifiers(context, identifier))[0] && (await orNothing(tokenPairsAt(context, url)));
      if (isShown && !(await takesForeignTokens(context, url)))
        return `${url} refused the tokens for the target's other resources.`;
      return judgeUnrelated(context, url);
    }),
  },
  {
    id: "discovery/mcp/token-in-query",
    title: "A token in the query is not accepted",
    requirements: ["mcp:query-token-ignored"],
    explainedBy: [NO_TOKEN],
    run: eachResourceWithTokens(async (context, url) => {
      const { accessToken, use } = await acceptedToken(context, url);
      const request = await resourceRequest(context, url);
      const reply = await context.http.send({ ...request, url: withQuery(request.url, { access_token: accessToken }) });
      if (reply.status >= 500)
        blocked(`${url} answered ${reply.status} to a token in the query, which is not a refusal. Make it answer 401.`);
      if (!reply.ok && reply.status !== use.status)
        return `${url} answered ${reply.status}, and accepted the same token in the header.`;
      broken(`${url} accepts a token in the query.`, {
        expected: "401",
        actual: reply.summary,
        proof: [proves(reply, `a token in the query, answered ${reply.status}`, "access_token")],
      });
    }),
  },
];
