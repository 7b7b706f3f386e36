import { namedServers, serverDocument } from "../../drafts/discovery/drivers/server/authorization-servers.ts";
import { identifierOf } from "../../drafts/discovery/drivers/server/identifier.ts";
import { UserFlow } from "../../drafts/discovery/drivers/server/token-requests.ts";
import { advertisedResources, resourcesOf } from "../../drafts/discovery/drivers/server.ts";
import { settingsOf as discoverySettings } from "../../drafts/discovery/settings.ts";
import { ENDPOINT, settleSeconds } from "../../drafts/revocation/drivers/server/endpoint.ts";
import { type EventStream, openEventStream } from "../../drafts/revocation/drivers/server/event-stream.ts";
import { eventObservation, isAbout } from "../../drafts/revocation/drivers/server/events.ts";
import { provesRevocation } from "../../drafts/revocation/drivers/server/request.ts";
import { signInUser, unlessRefused } from "../../drafts/revocation/drivers/server/sign-in.ts";
import { type Account, takeAccount } from "../../drafts/revocation/drivers/server.ts";
import { isConfigured, revisionOf, traitsOf } from "../../drafts/revocation/settings.ts";
import { isActive } from "../../drafts/status-list/drivers/provider/changes.ts";
import { blockIfMaybeCached, secondsToShow, snapshot } from "../../drafts/status-list/drivers/provider/statuses.ts";
import { readIssued } from "../../drafts/status-list/drivers/provider/tokens.ts";
import {
  attempt,
  blocked,
  type Context,
  Inconclusive,
  isOutcome,
  Outcome,
  type Proof,
  poll,
  pollSignIn,
  proves,
  type Reply,
  skip,
  valueOrThrow,
} from "../../kit/index.ts";
import { canSignIn } from "../../kit/oauth.ts";
import { chainPart, exchangePart, type Part, resourcePart, statusPart } from "./parts.ts";

export type PartName = "resource" | "status list" | "token service" | "call chain";

export interface OldToken {
  /** Whether the old token still worked there at the deadline. */
  oldWorks: boolean;
  /** How the old token was answered, the last time. */
  reply?: Reply;
  /** The revocation, and the last try of the old token. */
  proof: Proof[];
}

/** One user's way through every part that the target has. An `Outcome` stands where a part could not be judged. */
export interface Scenario {
  oldToken: Record<PartName, OldToken | Outcome>;
  /** What introspection shows of the access token. It is "revoked" only if it was seen to be active before. */
  introspection: "active" | "revoked" | "unknown";
  eventCame: boolean | Outcome;
  /** The revocation, and the last look at the stream. */
  eventProof: Proof[];
  /** The parts at which a fresh sign-in's token was tried, and those that refused it. */
  newToken: { tried: PartName[]; refusing: PartName[]; proof: Proof[] } | Outcome;
}

/** A part that refuses is for its own suite to report, and as good as absent here. One that crashes is not. */
async function orSkip<T>(work: () => T | Promise<T>): Promise<T | Outcome> {
  const result = await attempt(work);
  if (!(result instanceof Outcome) || result instanceof Inconclusive || isOutcome(result, "skip")) return result;
  return new Outcome("skip", `A part of the scenario is missing. ${(result as Outcome).message}`);
}

/** As a client would: from the resource's URL alone to an authorization server, which must be the one under test. */
async function discover(context: Context): Promise<{ url: string; identifier: string }> {
  if (!discoverySettings(context).resources && !advertisedResources(context)[0])
    skip("The target has no protected resource.");
  const [url = ""] = resourcesOf(context);
  for (const server of await namedServers(context, url)) {
    const { json } = await serverDocument(context, server);
    if (json?.issuer === (context.issuer.metadata?.issuer ?? context.target.settings.issuer))
      return { url, identifier: await identifierOf(context, url) };
  }
  return skip(`${url} does not lead to the issuer under test.`);
}

/** Looks at the stream only when the suite's own look is over, so that neither takes the other's events. */
async function eventStream(context: Context): Promise<() => Promise<EventStream>> {
  if (!traitsOf(context).events) skip(`Revision ${revisionOf(context)} has no events.`);
  const { namesUser, mayNameUser } = await context.use(eventObservation);
  if (!namesUser && mayNameUser) skip("The target file cannot tell whom an event is about.");
  return () => openEventStream(context);
}

/** Waits for the old token to stop working. A part that relies on the token's list may keep it for its `ttl`. */
async function watchOldToken(account: Account, part: Part, token: string): Promise<OldToken> {
  const { context } = account;
  const since = Date.now() / 1000;
  const { reference } = readIssued(token);
  const list = reference ? await orSkip(() => snapshot(context, reference.uri)) : undefined;
  const cached = list instanceof Outcome ? undefined : list;
  const seconds = Math.max(settleSeconds(context), cached ? secondsToShow(context, cached) : 0);
  const oldWorks = !(await poll(context, seconds, async () => !(await part.takes(token))));
  if (oldWorks && cached)
    blockIfMaybeCached(context, cached, await snapshot(context, cached.uri), since, "The revoked token still works");
  const lastTry = proves(part.reply, `${part.what}, ${oldWorks ? "still" : "no longer"} good after the revocation`);
  return { oldWorks, reply: part.reply, proof: [provesRevocation(account.reply), lastTry] };
}

async function awaitEvent({ context, user }: Account, stream: EventStream): Promise<boolean> {
  return poll(context, settleSeconds(context), async () =>
    (await stream()).some((event) => isAbout(context, event, user)),
  );
}

async function signInAgain(
  context: Context,
  signIn: () => Promise<string | undefined>,
  parts: { name: PartName; part: Part | Outcome }[],
): Promise<Scenario["newToken"]> {
  const working = parts.flatMap(({ name, part }) =>
    isOutcome(part, "skip") ? [] : { name, part: valueOrThrow(part) },
  );
  const fresh = await unlessRefused(() => pollSignIn(context, signIn));
  const refusing: PartName[] = [];
  const proof: Proof[] = [];
  for (const { name, part } of working) {
    if (fresh && (await poll(context, settleSeconds(context), () => part.takes(fresh)))) continue;
    refusing.push(name);
    if (fresh) proof.push(proves(part.reply, `the token of the new sign-in, refused by the ${name}`));
  }
  return { tried: working.map(({ name }) => name), refusing, proof };
}

export async function scenario(context: Context): Promise<Scenario> {
  const { settings } = context.target;
  if (!isConfigured(context) && !context.issuer.metadata?.[ENDPOINT])
    skip("The target has no Global Token Revocation.");
  if (!canSignIn(context)) skip("The target gives users no access tokens.");
  const found = await orSkip(() => discover(context));
  const events = await orSkip(() => eventStream(context));
  const account = await orSkip(() => takeAccount(context));
  if (account instanceof Outcome) throw account;

  const resource = found instanceof Outcome ? undefined : found;
  const signIn = async (): Promise<string | undefined> =>
    (resource
      ? await new UserFlow(context, account.user, "login").signIn(resource.url, resource.identifier)
      : await signInUser(context, account.user)
    ).accessToken;
  const items = await account.signIn();
  const token = await orSkip(
    async () => (await pollSignIn(context, signIn)) ?? skip("Signing in gives no access token."),
  );
  if (token instanceof Outcome) throw token;

  const makers: Record<PartName, () => Part> = {
    resource: () => (found instanceof Outcome ? skip(found.message) : resourcePart(context, found.url)),
    "status list": () => statusPart(context),
    "token service": () => exchangePart(context),
    "call chain": () => chainPart(context),
  };
  const names = Object.keys(makers) as PartName[];
  const reach = async (name: PartName): Promise<Part> => {
    const part = makers[name]();
    return (await part.takes(token))
      ? part
      : blocked(`The ${name} does not take the user's access token even before the revocation.`);
  };
  const parts = await Promise.all(names.map((name) => orSkip(() => reach(name))));
  const stream = events instanceof Outcome ? events : await events();
  if (!(stream instanceof Outcome)) await stream();

  const issued = { ...readIssued(token), holder: { user: account.user, client: settings.client } };
  const wasActive = await isActive(context, issued);
  await account.control(items);
  const [eventCame, ...oldToken] = await Promise.all([
    stream instanceof Outcome ? stream : attempt(() => awaitEvent(account, stream)),
    ...parts.map((part) => (part instanceof Outcome ? part : attempt(() => watchOldToken(account, part, token)))),
  ]);
  const active = await isActive(context, issued);
  const present = names.map((name, at) => ({ name, part: parts[at] as Part | Outcome }));
  return {
    oldToken: Object.fromEntries(names.map((name, at) => [name, oldToken[at]])) as Scenario["oldToken"],
    introspection: active ? "active" : wasActive && active === false ? "revoked" : "unknown",
    eventCame,
    eventProof: [
      provesRevocation(account.reply),
      proves(stream instanceof Outcome ? undefined : stream.reply, "the stream, with no event"),
    ],
    newToken: await attempt(() => signInAgain(context, signIn, present)),
  };
}
