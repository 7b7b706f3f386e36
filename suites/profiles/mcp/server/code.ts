import { newPkce } from "../../../../protocol/oauth.ts";
import {
  atServerOf,
  namedServers,
  serverDocuments,
} from "../../../drafts/discovery/drivers/server/authorization-servers.ts";
import {
  fetchDocument,
  memberNearby,
  objectOf,
  proofOfDocument,
} from "../../../drafts/discovery/drivers/server/metadata.ts";
import { lacksGrant } from "../../../drafts/discovery/drivers/server/token-requests.ts";
import { requireAccepted } from "../../../drafts/discovery/drivers/server/tokens.ts";
import { callResource, eachResource, isAccepted, resourcesOf } from "../../../drafts/discovery/drivers/server.ts";
import type { Form } from "../../../kit/http.ts";
import {
  blockedBy,
  broken,
  type Check,
  judgeEach,
  mapAll,
  orNothing,
  proves,
  type Reply,
  show,
} from "../../../kit/index.ts";
import { type Authorization, clientOf, optionalEndpoint, requestToken } from "../../../kit/oauth.ts";
import type { Client } from "../../../kit/settings.ts";
import {
  type BadFlow,
  CODE_FLOW,
  type CodeFlows,
  codeFlows,
  endOf,
  expectFlowsRefused,
  isGranted,
  redirectTo,
  seenOf,
  usualToken,
} from "./code-flows.ts";

const UNKNOWN_CLIENT = "unknown-client";
const STRANGER = "stranger.example.test";

export function withoutPkce(flows: CodeFlows, client?: Client): BadFlow[] {
  const redeemedWith = (verifier: (challenge: string) => string | undefined) => async (): Promise<Reply> => {
    const { challenge } = newPkce();
    return flows.redeem(await flows.getCode({ code_challenge: challenge }, client), {
      code_verifier: verifier(challenge),
    });
  };
  // OAuth 2.1 lets a confidential client rely on the nonce of OpenID Connect instead, so none is sent.
  const unchallenged = (more: Form) => async (): Promise<Authorization | Reply> => {
    const authorization = await flows.ask(
      { code_challenge: undefined, code_challenge_method: undefined, nonce: undefined },
      client,
    );
    return authorization.code === undefined ? authorization : flows.redeem(authorization, more);
  };
  const marks = ["code_verifier"];
  return [
    { what: "a code with another verifier", marks, send: redeemedWith(() => newPkce().verifier) },
    { what: "a code with no verifier", marks, send: redeemedWith(() => undefined) },
    { what: "a code with its challenge as the verifier", marks, send: redeemedWith((challenge) => challenge) },
    { what: "a code flow with no PKCE", send: unchallenged({ code_verifier: undefined }) },
    { what: "a verifier for a code that had no challenge", marks, send: unchallenged({}) },
  ];
}

/** RFC 8252 section 7.3 lets the port vary on loopback, so it stays. */
function nearMisses(registered: string): Record<string, string> {
  const { protocol, host, hostname, port, pathname, search } = new URL(registered);
  const base = registered.replace(/[?#].*/s, "");
  return {
    "on another host": `https://${STRANGER}${pathname}`,
    "whose host only starts like the registered one": `${protocol}//${hostname.replace(/\W/g, (sign) => (sign === "." ? sign : "-"))}.${STRANGER}${port && `:${port}`}${pathname}`,
    "with a longer path": `${base.replace(/\/$/, "")}/more`,
    "with more letters at its end": pathname.length > 1 ? `${base}x` : `${protocol}//${host}/x`,
    "with a further parameter": `${registered}${search ? "&" : "?"}next=more`,
  };
}

/** Code flows of the target's client, each with one thing wrong. */
export const codeChecks: Check[] = [
  {
    id: CODE_FLOW,
    title: "The code flow gives a token that the MCP server accepts",
    requirements: ["mcp:code-flow"],
    run: eachResource(async (context, url) => {
      const there = await atServerOf(context, url);
      const { metadata, log } = there.issuer;
      if (metadata && (lacksGrant(there, "authorization_code") || !optionalEndpoint(there, "authorization")))
        broken("The authorization server offers no code flow, so no user can authorize a client.", {
          expected: "authorization_endpoint, and authorization_code in any grant_types_supported",
          actual: show(metadata.grant_types_supported),
          explainedBy: ["discovery/server-metadata/members"],
          proof: [proves(log.exchanges.at(-1), "the server's metadata", "grant_types_supported")],
        });
      requireAccepted(await usualToken(context, url));
      return `${url} accepted a token from the code flow.`;
    }),
  },
  {
    id: "discovery/mcp/pkce-advertised",
    title: "The authorization server's metadata offers PKCE with S256",
    requirements: ["mcp:pkce-advertised"],
    async run(context) {
      const named = await mapAll(context, resourcesOf(context), (url) => orNothing(namedServers(context, url)));
      const servers = named.flatMap((some) => some ?? []);
      const documents = (await mapAll(context, servers, (server) => serverDocuments(context, server))).flat();
      // Where the resource names no server, the target file's is the one that it should name.
      if (!servers[0])
        documents.push(
          await fetchDocument(
            context,
            context.issuer.location ??
              blockedBy("discovery/mcp/authorization-servers", "No authorization server is known."),
          ),
        );
      return judgeEach(context, [...new Set(documents)], (reply) => {
        const methods = objectOf(reply).code_challenge_methods_supported;
        if (Array.isArray(methods) && methods.includes("S256")) return `${reply.url} lists S256.`;
        broken(`The metadata at ${reply.url} does not offer PKCE with S256, so every MCP client has to stop.`, {
          expected: 'code_challenge_methods_supported, with "S256"',
          actual: show(methods),
          cause: methods === undefined ? memberNearby("code_challenge_methods_supported", objectOf(reply)) : undefined,
          proof: proofOfDocument(reply, "code_challenge_methods_supported"),
        });
      });
    },
  },
  {
    id: "discovery/mcp/pkce-enforced",
    title: "No token is issued without the right code verifier",
    requirements: ["mcp:pkce-enforced"],
    async run(context) {
      const flows = await codeFlows(context);
      return expectFlowsRefused(flows, "an error, and no token", withoutPkce(flows));
    },
  },
  {
    id: "discovery/mcp/code-bound",
    title: "A code works once, and only for its client",
    requirements: ["mcp:code-bound"],
    async run(context) {
      const flows = await codeFlows(context);
      const { secondClient } = context.target.settings;
      const redeemedBy = (other: Client) => async (): Promise<Reply> => {
        const { verifier: code_verifier, challenge } = newPkce();
        const { code, client } = await flows.getCode({ code_challenge: challenge });
        const form = {
          grant_type: "authorization_code",
          code,
          code_verifier,
          redirect_uri: client.redirectUri,
          resource: flows.usual.identifier,
        };
        return requestToken(flows.context, form, other);
      };
      const twice = async (): Promise<Reply> => {
        const authorization = await flows.getCode();
        await flows.redeem(authorization);
        return flows.redeem(authorization);
      };
      return expectFlowsRefused(flows, "an error, and no token", [
        { what: "a code that was used before", marks: ["code"], send: twice },
        {
          what: "a code from an unknown client",
          marks: ["client_id"],
          send: redeemedBy({ id: UNKNOWN_CLIENT, method: "none" }),
        },
        ...(secondClient ? [{ what: "a code from another client", send: redeemedBy(secondClient) }] : []),
        {
          what: "a code with another redirect_uri",
          marks: ["redirect_uri"],
          doubt: "OAuth 2.1 leaves that to PKCE, but RFC 6749 has the two compared.",
          send: async () => flows.redeem(await flows.getCode(), { redirect_uri: `https://${STRANGER}/cb` }),
        },
      ]);
    },
  },
  {
    id: "discovery/mcp/exact-redirect-uri",
    title: "The browser is sent only to a redirect URI that is exactly a registered one",
    requirements: ["mcp:exact-redirect-uri"],
    async run(context) {
      const flows = await codeFlows(context);
      const client = clientOf(context);
      const misses = Object.entries(nearMisses(client.redirectUri as string));
      return expectFlowsRefused(flows, "an error page, and no redirect to that URI", [
        ...misses.map(([how, uri]) => redirectTo(flows, `a redirect URI ${how}`, uri)),
        redirectTo(flows, "the redirect URI of an unknown client", `https://${STRANGER}/cb`, {
          id: UNKNOWN_CLIENT,
          method: "none",

          redirectUri: client.redirectUri,
        }),
      ]);
    },
  },
  {
    id: "discovery/mcp/resource-in-upper-case",
    title: "A resource is accepted with its scheme and host in upper case",
    requirements: ["mcp:resource-in-upper-case"],
    async run(context) {
      const flows = await codeFlows(context);
      const resource = flows.usual.identifier.replace(/^[^/]*\/\/[^/?]*/, (start) => start.toUpperCase());
      const authorization = await flows.ask({ resource });
      const reply = authorization.code === undefined ? undefined : await flows.redeem(authorization, { resource });
      const use =
        reply && isGranted(reply)
          ? await callResource(context, flows.url, String(reply.json?.access_token))
          : undefined;
      if (use && (await isAccepted(context, flows.url, use))) return `A token for ${resource} was accepted.`;
      requireAccepted(flows.usual);
      broken(`With the resource ${resource}, the client got no token that works.`, {
        expected: `the same as for ${flows.usual.identifier}`,
        actual: use ? `a token that gets ${use.summary}` : (reply?.summary ?? endOf(authorization)),
        proof: [
          proves(reply ?? seenOf(context, authorization), "the request with that resource", "resource"),
          ...(use ? [proves(use, "its token")] : []),
        ],
      });
    },
  },
];
