import { INVALID } from "../../../../protocol/status-list/list.ts";
import {
  attempt,
  type BadRequest,
  blocked,
  blockedBy,
  broken,
  type Context,
  expectRefused,
  type Fixture,
  Outcome,
  poll,
  proves,
  type Reaction,
  type Reply,
  requireEndpoint,
  valueOrThrow,
} from "../../../kit/index.ts";
import { settingsOf, settleOf } from "../settings.ts";
import { LIST_SIZE, type MockIssuer, type MockList, serveMockIssuer } from "./resource-server/mock-issuer.ts";
/** The resource server under test, with the mock as its issuer. */
export interface ResourceServer extends MockIssuer {
  /** Sends a GET with this bearer token. */
  present(token: string): Promise<Reply>;
  /** A token that is VALID in a sound list. Blocks the check unless it is accepted. */
  control(list?: MockList, idx?: number): Promise<string>;
}

export const IDX = 5;

export function isRefused({ status }: Reply): boolean {
  return status === 400 || status === 401 || status === 403;
}

async function connect(context: Context): Promise<ResourceServer> {
  const issuer = await serveMockIssuer(context);
  const url = settingsOf(context).resourceServer?.url ?? "";
  const present = (token: string): Promise<Reply> =>
    context.http.send({ url, headers: { authorization: `Bearer ${token}` } });
  const control = async (list = issuer.newList(), idx = IDX): Promise<string> => {
    const token = await issuer.accessToken(list, idx);
    const reply = await present(token);
    if (reply.ok) return token;
    requireEndpoint(reply, "statusList.resourceServer.url");
    const [did, suspects] =
      list.fetches > 0
        ? ["did", "key, ttl and claims"]
        : ["did not", "issuer, key, audience, claims, publicUrl and tls"];
    blocked(
      `The resource server answered a good token with ${reply.summary}, and ${did} fetch its list. Check ${suspects} in statusList.resourceServer.`,
    );
  };
  return { ...issuer, present, control };
}

const fetchesLists: Fixture<boolean> = async (context) => {
  const server = await connect(context);
  const list = server.newList();
  await server.control(list);
  return list.fetches > 0;
};

/** The server, once it has accepted a good token, whether or not it fetched that token's list. */
export async function anyResourceServer(context: Context): Promise<ResourceServer> {
  const server = await connect(context);
  await context.use(fetchesLists);
  return server;
}

export async function resourceServer(context: Context): Promise<ResourceServer> {
  const server = await anyResourceServer(context);
  if (await context.use(fetchesLists)) return server;
  blockedBy("status-list/resource-server/invalid-entry", "The resource server fetches no list.");
}

/** Every entry has the status, so that a server which reads the wrong one still gets the right answer. */
export function fill({ statuses }: MockList, status: number): void {
  for (let idx = 0; idx < statuses.size; idx++) statuses.set(idx, status);
}

/** A token that differs from the control in one thing about its list. */
export interface BadToken extends BadRequest {
  spoil?(list: MockList, server: ResourceServer): unknown;
  idx?: number;
}

async function reactionTo(
  context: Context,
  server: ResourceServer,
  list: MockList,
  token: string,
  { what, idx = IDX }: BadToken,
): Promise<Reaction> {
  // A token whose index is malformed can be refused as it is.
  const needsFetch = Number.isInteger(idx) && idx >= 0;
  const mark = context.http.log.count;
  const reply = await attempt(() => server.present(token));
  const seen = reply instanceof Outcome ? undefined : reply;
  if (seen?.ok) return { accepted: true, actual: seen.summary, seen };
  // A 5xx is a way to refuse only where the server could not get the list. A 503 ends as an outcome, after its retries.
  const { status = 0 } =
    seen ?? context.http.log.since(mark).findLast(({ direction }) => direction === "sent")?.response ?? {};
  if (list.failWith && list.fetches > 0 && status >= 500) return { accepted: false, actual: String(status), seen };
  const { summary } = valueOrThrow(reply);
  if (list.fetches === 0 && needsFetch)
    blocked(`The answer to ${what} was ${summary}, but its list was never fetched. Make the server fetch any list.`);
  if (!isRefused(valueOrThrow(reply)))
    blocked(`The answer to ${what} was ${summary}, which proves nothing. Refuse it with 401.`);
  return { accepted: false, actual: summary, seen };
}

/**
 * The token is refused, and refused again after the same user's good token was accepted. The second time a server may
 * go by its cache, which is another way through its code.
 */
export async function refusesToken(context: Context, bad: BadToken, given?: ResourceServer): Promise<string> {
  const server = given ?? (await resourceServer(context));
  const list = server.newList();
  await bad.spoil?.(list, server);
  const token = await server.accessToken(list, bad.idx ?? IDX);
  const send = (): Promise<Reaction> => reactionTo(context, server, list, token, bad);
  const party = {
    name: "The resource server",
    expected: "401",
    send,
    control: (): Promise<string> => server.control(),
  };
  return expectRefused(context, party, [{ ...bad, sentTwice: true }]);
}

/** Revokes a token that was accepted. Gives `undefined` if it was refused in time, and else the last answer. */
export async function acceptedAfterChange(
  context: Context,
  server: ResourceServer,
  list: MockList,
  seconds: number,
): Promise<Reply | undefined> {
  const token = await server.control(list);
  const { fetches, statuses } = list;
  // Also where a reversed bit order would look, as that defect has a check of its own.
  for (const idx of [IDX, statuses.mirrorOf(IDX)]) statuses.set(idx, INVALID);
  let reply: Reply | undefined;
  const refuses = async (): Promise<boolean> => {
    reply = await server.present(token);
    return isRefused(reply);
  };
  const what = "the resource server to refuse a revoked token";
  // A server that refreshes in the background may have asked for the list only just now.
  if (
    (await poll(context, seconds, refuses, what)) ||
    (list.fetches > fetches && (await poll(context, settleOf(context), refuses, what)))
  ) {
    await server.control(list, LIST_SIZE - 1);
    return undefined;
  }
  if (!reply?.ok) blocked(`The revoked token got ${reply?.summary}, which proves nothing. Refuse it with 401.`);
  if (list.fetches === fetches) return reply;
  broken("The server fetched the list in which the token is INVALID, and went on accepting the token.", {
    expected: "401",
    actual: reply.summary,
    cause: "The new list may not replace the one in its cache, or it may remember its verdict on the token.",
    proof: [
      proves(list.lastRequest, "its fetch of the changed list"),
      proves(reply, "the revoked token, still accepted"),
    ],
  });
}
