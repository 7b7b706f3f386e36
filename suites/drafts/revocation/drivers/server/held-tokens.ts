import { scopesOf } from "../../../../../protocol/oauth.ts";
import {
  blocked,
  type Context,
  CUT_OFF_SECONDS,
  isRefusal,
  orNothing,
  poll,
  type User,
} from "../../../../kit/index.ts";
import { authorize, optionalEndpoint, type SignedIn, tokensOf } from "../../../../kit/oauth.ts";
import { nameOf } from "../../../../kit/settings.ts";
import { settingsOf } from "../../settings.ts";
import type { HeldItem } from "./held-item.ts";
import { browserOf, hasCodeFlow, heldSession, rememberedSession, SESSION_WAYS, type SessionWay } from "./sessions.ts";
import { signInUser, unlessRefused } from "./sign-in.ts";
import { type AccessWay, accessWays, heldAccessToken, heldRefreshToken } from "./tokens.ts";
import { stillAlive } from "./watch.ts";

/** All that one user can be made to hold. */
export interface HeldTokens {
  /** Each was seen to be alive. */
  items: HeldItem[];
  /** Refresh tokens whose use would disturb the others, so they are tried only at the end. */
  reserve(): HeldItem[];
  /** The refresh token that was issued without offline_access, where the others have it. */
  online?: HeldItem;
  accessWay?: AccessWay;
  sessionWays: Map<HeldItem, SessionWay>;
  hasAccessToken: boolean;
  hasRefreshToken: boolean;
  /** `hooks.signIn` returned one. */
  hasCookie: boolean;
}

/** Tokens for a browser that is signed in already. */
export async function sessionGrant(context: Context, signedIn: SignedIn): Promise<SignedIn | undefined> {
  const browser = hasCodeFlow(context) && browserOf(signedIn, optionalEndpoint(context, "authorization") ?? "");
  const authorization = browser && (await authorize(context, undefined, { browser }));
  if (!authorization || authorization.code === undefined) return undefined;
  return { ...tokensOf((await authorization.redeem()).json ?? {}), client: authorization.client };
}

/**
 * Three sign-ins. The first two are refreshed; the last is not, because a refresh may itself end an access token,
 * which would then pass for revoked.
 */
async function collect(context: Context, user: User): Promise<HeldTokens> {
  const scopes = scopesOf(context.target.settings.client?.scope);
  const narrower = scopes.filter((scope) => scope !== "offline_access");
  const offline = narrower.length < scopes.length && narrower.length > 0;
  const first = await signInUser(context, user);
  const second = await unlessRefused(() => signInUser(context, user, offline ? { scope: narrower.join(" ") } : {}));
  const last = await signInUser(context, user);

  const marked = offline ? "offline_access refresh token" : "refresh token";
  const rotated = heldRefreshToken(context, first, `the ${marked} that had been refreshed`);
  const another =
    second &&
    heldRefreshToken(
      context,
      second,
      `the refresh token of a second sign-in${offline ? ", without offline_access" : ""}`,
    );
  const unused = heldRefreshToken(context, last, `the ${marked} that had never been used`);
  const refreshes: HeldItem[] = [];
  for (const item of [rotated, another]) if (item && (await item.isAlive())) refreshes.push(item);
  // A server may keep only a user's newest grant.
  if (unused && refreshes.length === 0 && (await unused.isAlive()))
    refreshes.push(Object.assign(unused, { label: `the ${marked}` }));

  const held: HeldTokens = {
    items: [],
    online: offline ? another : undefined,
    sessionWays: new Map(),
    hasAccessToken: last.accessToken !== undefined,
    hasRefreshToken: last.refreshToken !== undefined,
    hasCookie: Boolean(last.cookie),
    reserve: () =>
      [
        unused && !refreshes.includes(unused) ? unused : undefined,
        heldRefreshToken(
          context,
          { ...first, refreshToken: rotated?.replaced.at(-1) },
          "a refresh token that rotation had replaced",
        ),
      ].filter((item) => item !== undefined),
  };
  const hold = async (way: SessionWay, item?: HeldItem): Promise<void> => {
    if (item && (await stillAlive([item]))[0]) held.sessionWays.set(item, way);
  };
  // A way to look that does not work even now is left out, as long as another does.
  const failures: unknown[] = [];
  for (const way of SESSION_WAYS) {
    await hold(way, heldSession(context, last, way)).catch((error: unknown) => {
      if (way === "page" || !isRefusal(error)) throw error;
      failures.push(error);
    });
  }
  if (failures[0] && held.sessionWays.size === 0) throw failures[0];
  const [way] = held.sessionWays.values();
  if (way) await hold(way, heldSession(context, first, way, "an earlier session in another browser"));
  if (way && second) await hold(way, rememberedSession(context, second, way));
  // A server may store a grant in another way when it finds a session than after a login.
  const reused = way && refreshes[0] && (await sessionGrant(context, first));
  const ofSession = reused && heldRefreshToken(context, reused, "the refresh token that an existing session got");
  if (ofSession && (await ofSession.isAlive())) {
    // A server may keep only a user's newest grant, so the older ones are tried again.
    refreshes.splice(0, refreshes.length, ...(await stillAlive(refreshes)), ofSession);
  }
  // Each place may have its own way to check one.
  for (const way of accessWays(context)) {
    const item = heldAccessToken(context, last, way, held.accessWay && `the access token (by ${way})`);
    const isSeen = item && (await (held.accessWay ? orNothing(item.isAlive()) : unlessRefused(item.isAlive)));
    if (!isSeen) continue;
    held.accessWay ??= way;
    held.items.push(item);
  }
  const earlier =
    held.accessWay && heldAccessToken(context, first, held.accessWay, "an access token from before a refresh");
  if (earlier && (await unlessRefused(earlier.isAlive))) held.items.push(earlier);
  held.items.push(...refreshes, ...held.sessionWays.keys());
  return held;
}

/** An earlier run's revocation may still be at work, so tokens that are dead from the start are asked for again. */
export async function obtainTokens(context: Context, user: User): Promise<HeldTokens> {
  let held: HeldTokens | undefined;
  await poll(context, CUT_OFF_SECONDS, async () => {
    held = await collect(context, user);
    return !held.hasRefreshToken || held.items.some(({ kind }) => kind === "refresh token");
  });
  if (held?.items[0]) return held;
  const cure = settingsOf(context).sessionPage
    ? "Check that revocation.sessionPage answers a signed-in user with 200, and a visitor otherwise."
    : "Get a refresh token with client.scope, or set revocation.resource or revocation.sessionPage.";
  return blocked(
    `After signing in, ${nameOf(user)} has no token or session that can be seen to work, so no revocation could be judged. ${cure}`,
  );
}
