import { scopesOf } from "../../../../protocol/oauth.ts";
import type { SignedIn } from "../../../harness/oauth/sign-in.ts";
import { nameOf } from "../../../harness/target/user-field.ts";
import { blocked, type Context, poll, type User } from "../../../kit/index.ts";
import { settingsOf } from "../../settings.ts";
import type { Probe } from "./probe.ts";
import { SESSION_WAYS, type SessionWay, sessionProbe } from "./session-probes.ts";
import { CUT_OFF_SECONDS, enter, unlessRefused } from "./sign-in.ts";
import { type AccessWay, accessProbe, accessWays, type RefreshProbe, refreshProbe } from "./token-probes.ts";
import { stillAlive } from "./watch.ts";

/** All that one user can be made to hold. */
export interface Holdings {
  /** Each was seen to be alive. */
  probes: Probe[];
  /** Refresh tokens whose trial would disturb the others, so they are tried only at the end. */
  reserve(): Probe[];
  /** The refresh token that was issued without offline_access, where the others have it. */
  online?: Probe;
  accessWay?: AccessWay;
  sessionWays: Map<Probe, SessionWay>;
  hasAccessToken: boolean;
  hasRefreshToken: boolean;
}

/**
 * Three sign-ins. The first two are refreshed; the last is not, because a refresh may itself end an access token,
 * which would then pass for revoked.
 */
async function collect(context: Context, user: User): Promise<Holdings> {
  const scopes = scopesOf(context.target.settings.client?.scope);
  const narrower = scopes.filter((scope) => scope !== "offline_access");
  const offline = narrower.length < scopes.length && narrower.length > 0;
  const first = await enter(context, user);
  const second = await unlessRefused(() => enter(context, user, offline ? { scope: narrower.join(" ") } : {}));
  const last = await enter(context, user);

  const marked = offline ? "offline_access refresh token" : "refresh token";
  const rotated = refreshProbe(context, first, `the ${marked} that had been refreshed`);
  const another =
    second &&
    refreshProbe(context, second, `the refresh token of a second sign-in${offline ? ", without offline_access" : ""}`);
  const unused = refreshProbe(context, last, `the ${marked} that had never been used`);
  const refreshes: RefreshProbe[] = [];
  for (const probe of [rotated, another]) if (probe && (await probe.isAlive())) refreshes.push(probe);
  // A server may keep only a user's newest grant.
  if (unused && refreshes.length === 0 && (await unused.isAlive()))
    refreshes.push(Object.assign(unused, { label: `the ${marked}` }));

  const holdings: Holdings = {
    probes: [],
    online: offline ? another : undefined,
    sessionWays: new Map(),
    hasAccessToken: last.accessToken !== undefined,
    hasRefreshToken: last.refreshToken !== undefined,
    reserve: () =>
      [
        unused && !refreshes.includes(unused) ? unused : undefined,
        refreshProbe(
          context,
          { ...first, refreshToken: rotated?.replaced.at(-1) },
          "a refresh token that rotation had replaced",
        ),
      ].filter((probe) => probe !== undefined),
  };
  const hold = async (signedIn: SignedIn, way: SessionWay, name?: string): Promise<void> => {
    const probe = sessionProbe(context, signedIn, way, name);
    if (probe && (await stillAlive([probe]))[0]) holdings.sessionWays.set(probe, way);
  };
  for (const way of SESSION_WAYS) await hold(last, way);
  const [way] = holdings.sessionWays.values();
  if (way) await hold(first, way, "an earlier session in another browser");
  for (const way of accessWays(context)) {
    const probe = holdings.accessWay ? undefined : accessProbe(context, last, way);
    if (probe && (await unlessRefused(probe.isAlive))) [holdings.accessWay, holdings.probes] = [way, [probe]];
  }
  holdings.probes.push(...refreshes, ...holdings.sessionWays.keys());
  return holdings;
}

/** An earlier run's revocation may still be at work, so tokens that are dead from the start are asked for again. */
export async function holdingsOf(context: Context, user: User): Promise<Holdings> {
  let holdings: Holdings | undefined;
  await poll(context, CUT_OFF_SECONDS, async () => {
    holdings = await collect(context, user);
    return !holdings.hasRefreshToken || holdings.probes.some(({ kind }) => kind === "refresh token");
  });
  if (holdings?.probes[0]) return holdings;
  const cure = settingsOf(context).sessionPage
    ? "Check that revocation.sessionPage answers a signed-in user with 200, and a visitor otherwise."
    : "Get a refresh token with client.scope, or set revocation.resource or revocation.sessionPage.";
  return blocked(
    `After signing in, ${nameOf(user)} holds nothing that can be seen to work, so no revocation could be judged. ${cure}`,
  );
}
