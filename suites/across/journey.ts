import { namedServers, serverDocument } from "../discovery/drivers/server/authorization-servers.ts";
import { identifierOf } from "../discovery/drivers/server/identifier.ts";
import { UserFlow } from "../discovery/drivers/server/token-requests.ts";
import { advertisedResources, resourcesOf } from "../discovery/drivers/server.ts";
import { settingsOf as discoverySettings } from "../discovery/settings.ts";
import { NetworkError } from "../harness/http/transport.ts";
import { canSignIn } from "../harness/oauth/sign-in.ts";
import { attempt, blocked, type Context, isOutcome, Outcome, poll, type Reply, skip } from "../kit/index.ts";
import { ENDPOINT, settleSeconds } from "../revocation/drivers/server/endpoint.ts";
import { type EventStream, openEventStream } from "../revocation/drivers/server/event-stream.ts";
import { eventObservation, isAbout } from "../revocation/drivers/server/events.ts";
import { retrySignIn, signInUser, unlessRefused } from "../revocation/drivers/server/sign-in.ts";
import { type Account, takeAccount } from "../revocation/drivers/server.ts";
import { isConfigured } from "../revocation/settings.ts";
import { isActive } from "../status-list/drivers/provider/changes.ts";
import { excuseCache, patienceFor, snapshot } from "../status-list/drivers/provider/statuses.ts";
import { readIssued } from "../status-list/drivers/provider/tokens.ts";
import { chainStation, exchangeStation, resourceStation, type Station, statusStation } from "./stations.ts";

export type StationName = "resource" | "status list" | "token service" | "call chain";

export interface Visit {
  /** Whether the old token still worked there at the deadline. */
  oldWorks: boolean;
  /** How the old token was answered, the last time. */
  reply?: Reply;
}

/** One user's way through every part that the target has. An `Outcome` stands where a part could not be judged. */
export interface Journey {
  visits: Record<StationName, Visit | Outcome>;
  /** What introspection shows of the access token. It is "revoked" only if it was seen to be active before. */
  introspection: "active" | "revoked" | "unknown";
  eventCame: boolean | Outcome;
  /** The stations at which a fresh sign-in's token was tried, and those that refused it. */
  comeback: { tried: StationName[]; refusing: StationName[] } | Outcome;
}

/** A part that does not work is for its own suite to report. Here it is as good as absent. */
async function part<T>(work: () => T | Promise<T>): Promise<T | Outcome> {
  const result = await attempt(work);
  if (!(result instanceof Outcome) || result instanceof NetworkError || isOutcome(result, "skip")) return result;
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
  if (context.drafts.revocation === "03") skip("Revision 03 has no events.");
  const { namesUser, mayNameUser } = await context.use(eventObservation);
  if (!namesUser && mayNameUser) skip("The target file cannot tell whom an event is about.");
  return () => openEventStream(context);
}

/** Waits for the old token to stop working. A station that relies on the token's list may keep it for its `ttl`. */
async function revisit(context: Context, station: Station, token: string): Promise<Visit> {
  const since = Date.now() / 1000;
  const { reference } = readIssued(token);
  const list = reference ? await part(() => snapshot(context, reference.uri)) : undefined;
  const cached = list instanceof Outcome ? undefined : list;
  const seconds = Math.max(settleSeconds(context), cached ? patienceFor(context, cached) : 0);
  const oldWorks = !(await poll(context, seconds, async () => !(await station.takes(token))));
  if (oldWorks && cached)
    excuseCache(context, cached, await snapshot(context, cached.uri), since, "The revoked token still works");
  return { oldWorks, reply: station.reply };
}

async function awaitEvent({ context, user }: Account, stream: EventStream): Promise<boolean> {
  return poll(context, settleSeconds(context), async () =>
    (await stream()).some((event) => isAbout(context, event, user)),
  );
}

async function comeBack(
  context: Context,
  signIn: () => Promise<string | undefined>,
  working: { name: StationName; station: Station }[],
): Promise<Journey["comeback"]> {
  const fresh = await unlessRefused(() => retrySignIn(context, signIn));
  const refusing: StationName[] = [];
  for (const { name, station } of working) {
    if (!fresh || !(await poll(context, settleSeconds(context), () => station.takes(fresh)))) refusing.push(name);
  }
  return { tried: working.map(({ name }) => name), refusing };
}

export async function journey(context: Context): Promise<Journey> {
  const { settings } = context.target;
  if (!isConfigured(context) && !context.issuer.metadata?.[ENDPOINT])
    skip("The target has no Global Token Revocation.");
  if (!canSignIn(context)) skip("The target gives users no access tokens.");
  const found = await part(() => discover(context));
  const events = await part(() => eventStream(context));
  const account = await part(() => takeAccount(context));
  if (account instanceof Outcome) throw account;

  const resource = found instanceof Outcome ? undefined : found;
  const signIn = async (): Promise<string | undefined> =>
    (resource
      ? await new UserFlow(context, account.user, "login").signIn(resource.url, resource.identifier)
      : await signInUser(context, account.user)
    ).accessToken;
  const probes = await account.signIn();
  const token = await part(
    async () => (await retrySignIn(context, signIn)) ?? skip("Signing in gives no access token."),
  );
  if (token instanceof Outcome) throw token;

  const makers: Record<StationName, () => Station> = {
    resource: () => (found instanceof Outcome ? skip(found.message) : resourceStation(context, found.url)),
    "status list": () => statusStation(context),
    "token service": () => exchangeStation(context),
    "call chain": () => chainStation(context),
  };
  const names = Object.keys(makers) as StationName[];
  const reach = async (name: StationName): Promise<Station> => {
    const station = makers[name]();
    return (await station.takes(token))
      ? station
      : blocked(`The ${name} does not take the user's access token even before the revocation.`);
  };
  const stations = await Promise.all(names.map((name) => part(() => reach(name))));
  const stream = events instanceof Outcome ? events : await events();
  if (!(stream instanceof Outcome)) await stream();

  const issued = { ...readIssued(token), holder: { user: account.user, client: settings.client } };
  const wasActive = await isActive(context, issued);
  const revoked = await part(() => account.control(probes));
  if (revoked instanceof Outcome) throw revoked;
  const [eventCame, ...visits] = await Promise.all([
    stream instanceof Outcome ? stream : attempt(() => awaitEvent(account, stream)),
    ...stations.map((station) =>
      station instanceof Outcome ? station : attempt(() => revisit(context, station, token)),
    ),
  ]);
  const active = await isActive(context, issued);
  const working = names.flatMap((name, at) =>
    stations[at] instanceof Outcome ? [] : [{ name, station: stations[at] as Station }],
  );
  return {
    visits: Object.fromEntries(names.map((name, at) => [name, visits[at]])) as Journey["visits"],
    introspection: active ? "active" : wasActive && active === false ? "revoked" : "unknown",
    eventCame,
    comeback: await attempt(() => comeBack(context, signIn, working)),
  };
}
