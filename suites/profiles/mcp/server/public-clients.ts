import { isText, textOf } from "../../../../protocol/json.ts";
import { atServerOf } from "../../../drafts/discovery/drivers/server/authorization-servers.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  needsExtra,
  orNothing,
  proves,
  type Reply,
  skip,
} from "../../../kit/index.ts";
import { optionalEndpoint, requestToken, withReason } from "../../../kit/oauth.ts";
import type { Client } from "../../../kit/settings.ts";
import { withoutPkce } from "./code.ts";
import {
  type BadFlow,
  type CodeFlows,
  codeFlows,
  expectFlowsRefused,
  firstResource,
  isGranted,
  redirectTo,
} from "./code-flows.ts";
import { clientWithDocument, takesDocuments } from "./documents.ts";

const PLAIN_HTTP = "http://client.example.test/cb";

function isPublic(client: Client | undefined): client is Client {
  return client?.redirectUri !== undefined && !(client.secret ?? client.key ?? client.cert);
}

/** Checks share it, since a server may not let it be deleted. */
async function registeredPublicClient(outer: Context): Promise<Client> {
  const context = await atServerOf(outer, firstResource(outer));
  const register = context.registerClient ?? needsExtra("secondClient", "a public client, or add --register");
  const answer = await register(context, { method: "none" });
  return "id" in answer && isPublic(answer)
    ? answer
    : needsExtra("secondClient", "a public client: the server registered none");
}

/** One of the target's, else one with a document, else one that is registered for this. */
async function publicClient(flows: CodeFlows): Promise<Client> {
  const { context } = flows;
  const { client, secondClient } = context.target.settings;
  const own = [client, secondClient].find(isPublic) ?? (await orNothing(clientWithDocument(flows)))?.client;
  return own ?? context.use(registeredPublicClient);
}

async function judgeRotation(flows: CodeFlows, client: Client): Promise<string> {
  const refresh = (reply: Reply): Promise<Reply> =>
    requestToken(
      flows.context,
      {
        grant_type: "refresh_token",
        refresh_token: textOf(reply.json?.refresh_token),
        resource: flows.usual.identifier,
      },
      client,
    );
  const replaced = async (old: Reply): Promise<Reply> => {
    const reply = await refresh(old);
    if (!isGranted(reply))
      blockedBy("discovery/grant/refresh-token", `A refresh by the public client got ${withReason(reply)}.`);
    const next = reply.json?.refresh_token;
    if (isText(next) && next !== old.json?.refresh_token) return reply;
    broken("A public client's refresh token is not replaced when it is used.", {
      expected: "a new refresh_token in the response",
      actual: next === undefined ? "none" : "the same one",
      proof: [proves(reply, "the refresh", "refresh_token")],
    });
  };
  const first = await flows.redeem(await flows.getCode({}, client));
  if (!isGranted(first)) blocked(`The public client's code was answered with ${withReason(first)}. Check that client.`);
  if (!first.json?.refresh_token)
    skip("The public client gets no refresh token. If one needs offline_access, add that to client.scope.");
  // Many servers keep a token until its successor is used, in case the answer was lost.
  const third = await replaced(await replaced(first));
  const again = await refresh(first);
  if (again.status >= 500)
    blocked(`An old refresh token got ${again.summary}, which is not a refusal. Make the server answer invalid_grant.`);
  if (!isGranted(again)) return `Each refresh gave a new refresh token, and the first then got ${again.summary}.`;
  broken("A public client's refresh token still works after it has been replaced twice.", {
    expected: "400 invalid_grant",
    actual: "a token",
    proof: [
      proves(third, "the second refresh"),
      proves(again, "the first refresh token again, answered with a token", "refresh_token"),
    ],
  });
}

/** Most MCP clients are public, and are not known to the server beforehand. */
export const publicClientChecks: Check[] = [
  {
    id: "discovery/mcp/refresh-rotation",
    title: "A public client's refresh token is replaced at each use",
    requirements: ["mcp:refresh-rotation"],
    async run(context) {
      const flows = await codeFlows(context);
      return judgeRotation(flows, await publicClient(flows));
    },
  },
  {
    id: "discovery/mcp/pkce-for-public-clients",
    title: "A public client gets no token without the right code verifier",
    requirements: ["mcp:pkce-enforced"],
    explainedBy: ["discovery/mcp/pkce-enforced"],
    async run(context) {
      const flows = await codeFlows(context);
      const client = await publicClient(flows);
      return expectFlowsRefused(flows, "an error, and no token", withoutPkce(flows, client), client);
    },
  },
  {
    id: "discovery/mcp/secure-redirect-uri",
    title: "A new client cannot have a redirect URI with plain http, except on localhost",
    requirements: ["mcp:secure-redirect-uri"],
    async run(outer) {
      const flows = await codeFlows(outer);
      const { context } = flows;
      const bad: BadFlow[] = [];
      const seen: string[] = [];
      const documented = await orNothing(clientWithDocument(flows));
      if (documented) {
        const { client } = await context.clientDocuments.publish({ ...documented.client, redirectUri: PLAIN_HTTP });
        bad.push(redirectTo(flows, "a redirect URI with plain http from a document", PLAIN_HTTP, client));
      }
      const register = optionalEndpoint(context, "registration") ? context.registerClient : undefined;
      const answer = await register?.(context, { redirectUri: PLAIN_HTTP });
      if (answer && "id" in answer)
        bad.push(redirectTo(flows, "a registered redirect URI with plain http", PLAIN_HTTP, answer));
      else if (answer) {
        const control = await register?.(context, { redirectUri: PLAIN_HTTP.replace("http", "https") });
        if (control && "id" in control) seen.push(`The registration was refused, and accepted with https.`);
      }
      if (bad[0]) seen.push(await expectFlowsRefused(flows, "an error, and no redirect to that URI", bad));
      if (seen[0]) return seen.join(" ");
      if (!optionalEndpoint(context, "registration") && !takesDocuments(context))
        skip("No client can bring a redirect URI of its own.");
      needsExtra("register", "true, or to what the server needs to register a client with an https redirect URI");
    },
  },
];
