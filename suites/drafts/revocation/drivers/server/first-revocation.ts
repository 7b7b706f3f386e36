import { SUBJECT_FORMATS, type SubjectFormat } from "../../../../../protocol/subject-identifier.ts";
import { Breaker, blocked, type Context, mapAll, pollSignIn, type Reply, type User } from "../../../../kit/index.ts";
import { type SignedIn, worthAsking } from "../../../../kit/oauth.ts";
import { nameOf } from "../../../../kit/settings.ts";
import { settingsOf } from "../../settings.ts";
import { type Authentication, credentialOf } from "./credential.ts";
import { revocationEndpoint, settleSeconds } from "./endpoint.ts";
import type { HeldItem } from "./held-item.ts";
import { type HeldTokens, obtainTokens } from "./held-tokens.ts";
import { type GoodRequest, sendRevocation } from "./request.ts";
import { heldSession } from "./sessions.ts";
import { signInUser } from "./sign-in.ts";
import { subjectOf } from "./subjects.ts";
import { heldAccessToken, heldRefreshToken } from "./tokens.ts";
import { diedWithin, stillAlive, type Watched, waitForDeath } from "./watch.ts";

export type ItemMaker = (context: Context, signedIn: SignedIn) => HeldItem | undefined;

/** What one good request did to a user who held everything, and to a bystander. */
export interface FirstRevocation extends Watched {
  good: GoodRequest;
  reply: Reply;
  /** What the user held before it. */
  before: HeldTokens;
  /** The seconds that it took to show; 0 if it was done when the answer came. */
  lag: number;
  /** What the bystander held, and what of it was lost. */
  bystander: { items: HeldItem[]; lost: HeldItem[] };
  /** The ways in which a revocation shows on this server, cheapest first. */
  itemMakers: ItemMaker[];
  /** For the sign-ins and the controls of the checks that build on it. Each that fails costs the whole deadline. */
  breaker: Breaker;
  /** The answer to a request with `sub_id`, where only one with `subject` worked. */
  withSubId?: Reply;
  /** What it was authenticated with. */
  authentication: Authentication;
}

function candidateFormats(context: Context, user: User): SubjectFormat[] {
  const formats = (settingsOf(context).formats ?? SUBJECT_FORMATS).filter((format) => subjectOf(context, user, format));
  const cure = 'Give each user "email", "id" or "sub" (with idp.issuer), as revocation.formats needs.';
  return formats[0]
    ? formats
    : blocked(`The target file cannot name ${nameOf(user)} in a format that the server has. ${cure}`);
}

/** Ways to look at the kinds of thing of which none survived. */
function itemMakersOf({ items, accessWay, sessionWays }: HeldTokens, survivors: HeldItem[]): ItemMaker[] {
  const died = (kind: HeldItem["kind"]): boolean =>
    items.some((item) => item.kind === kind) && !survivors.some((item) => item.kind === kind);
  const [sessionWay] = sessionWays.values();
  const itemMakers: [HeldItem["kind"], ItemMaker][] = [
    ["refresh token", heldRefreshToken],
    ["access token", (context, signedIn) => heldAccessToken(context, signedIn, accessWay)],
    ["session", (context, signedIn) => heldSession(context, signedIn, sessionWay)],
  ];
  return itemMakers.filter(([kind]) => died(kind)).map(([, make]) => make);
}

/** Long enough for a revocation to show that is half as slow again as the slowest so far. */
export function watchSeconds(context: Context, lag: number): number {
  return lag === 0 ? 0 : Math.min(settleSeconds(context), 1.5 * lag + 0.1);
}

/** The refresh token gets a sign-in of its own, because a refresh may end an access token. */
async function heldByBystander(context: Context, user: User, before: HeldTokens): Promise<HeldItem[]> {
  const alive = await pollSignIn(context, async () => {
    const items: HeldItem[] = [];
    let signedIn: SignedIn | undefined;
    for (const make of itemMakersOf(before, [])) {
      signedIn ??= await signInUser(context, user);
      const item = make(context, signedIn);
      if (item) items.push(item);
      if (item?.kind === "refresh token") signedIn = undefined;
    }
    const found = await stillAlive(items);
    return found[0] && found;
  });
  return alive ?? blocked(`After signing in, ${nameOf(user)} has no token or session that works. Check that account.`);
}

/** A request that is accepted and does nothing costs the whole deadline. */
const IDLE_REQUESTS = 3;

type Attempt = Pick<FirstRevocation, "good" | "reply" | "survivors" | "delays" | "withSubId" | "authentication">;

/**
 * It tries formats until one is accepted and has an effect. If none has, it tries the body member of the
 * early revisions, so that a server with that one defect is still judged on all the rest.
 */
export async function firstRevocation(context: Context): Promise<FirstRevocation> {
  const endpoint = revocationEndpoint(context);
  const credential = credentialOf(context, settingsOf(context).auth ?? {}, endpoint, "revocation.auth");
  const [subject, bystander] = await context.lease(2);
  const formats = candidateFormats(context, subject);
  worthAsking(context, 5);
  const before = await obtainTokens(context, subject);
  const items = await heldByBystander(context, bystander, before);

  let authentication: Authentication = {};
  const authenticate = async (): Promise<Authentication> => (authentication = await credential.authenticate(context));
  let best: Attempt | undefined;
  let withSubId: Reply | undefined;
  for (const member of ["sub_id", "subject"]) {
    let idle = 0;
    for (const format of formats) {
      const good: GoodRequest = { endpoint, credential, format, member };
      const reply = await sendRevocation(context, good, subject, { authenticate });
      const effect = reply.ok
        ? await waitForDeath(context, before.items)
        : { survivors: before.items, delays: new Map() };
      const worked = effect.survivors.length < before.items.length;
      if (worked || !best || (reply.ok && !best.reply.ok)) best = { good, reply, withSubId, authentication, ...effect };
      withSubId ??= reply;
      if (worked || [401, 403, 405].includes(reply.status)) return conclude(context, best, before, items);
      if (reply.ok && ++idle === IDLE_REQUESTS) break;
    }
  }
  return conclude(context, best as Attempt, before, items);
}

async function conclude(
  context: Context,
  attempt: Attempt,
  before: HeldTokens,
  items: HeldItem[],
): Promise<FirstRevocation> {
  const { reply, delays } = attempt;
  const refreshSurvived = attempt.survivors.some(({ kind }) => kind === "refresh token");
  const slowest = (counts: (item: HeldItem) => boolean): number =>
    Math.max(0, ...[...delays].map(([item, delay]) => (counts(item) ? delay : 0)));
  const longest = slowest(() => true);
  const survivors = [...attempt.survivors];
  const tryReserve = async (): Promise<HeldItem[]> => {
    for (const item of refreshSurvived ? [] : before.reserve())
      survivors.push(...(await waitForDeath(context, [item])).survivors);
    return [];
  };
  const rest = Math.max(0, watchSeconds(context, longest) - longest);
  const watchBystander = (): Promise<HeldItem[]> => diedWithin(context, items, rest);
  const [lost = []] = await mapAll(context, reply.ok ? [watchBystander, tryReserve] : [], (work) => work());
  // Where refresh tokens show a revocation, no check waits for an access token to leave some cache.
  const byRefresh =
    before.items.some(({ kind }) => kind === "refresh token") &&
    !survivors.some(({ kind }) => kind === "refresh token");
  const lag = slowest(({ kind }) => !byRefresh || kind !== "access token");
  return {
    ...attempt,
    survivors,
    lag,
    before,
    bystander: { items, lost },
    itemMakers: itemMakersOf(before, survivors),
    breaker: new Breaker(),
  };
}

const CURES: Record<number, string> = {
  400: "Check revocation.formats, and the users' identifiers.",
  401: "Check revocation.auth, and that the server knows idp.issuer, idp.clientId and the key.",
  403: "Give the credential in revocation.auth the right to revoke.",
  404: "Check the URL in revocation.endpoint, and that the users exist under these identifiers.",
  405: "Check the URL in revocation.endpoint.",
};

/** The first revocation, for a check that needs the server to have accepted it. */
export async function acceptedRevocation(context: Context): Promise<FirstRevocation> {
  const first = await context.use(firstRevocation);
  const { reply } = first;
  if (!reply.ok)
    blocked(
      `The server answered a good revocation request with ${reply.summary}. ${CURES[reply.status] ?? "Make it accept one."}`,
    );
  return first;
}
