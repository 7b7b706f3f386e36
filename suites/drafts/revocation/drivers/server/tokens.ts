import { isText } from "../../../../../protocol/json.ts";
import { type Context, type Reply, requireEndpoint, seenInRun } from "../../../../kit/index.ts";
import { introspect, optionalEndpoint, requestToken, type SignedIn } from "../../../../kit/oauth.ts";
import { settingsOf } from "../../settings.ts";
import { type HeldItem, provesNothing } from "./held-item.ts";

/** These errors are about the client or the server, not the grant. */
const OTHER_TROUBLE = ["invalid_client", "server_error", "temporarily_unavailable", "slow_down"];

export function refusesGrant({ status, json }: Reply): boolean {
  return [400, 401, 403].includes(status) && !OTHER_TROUBLE.includes(String(json?.error));
}

/** The answers to refresh tokens that no longer worked. */
export const refusedRefreshes = seenInRun<Reply>();

export interface HeldRefreshToken extends HeldItem {
  /** The tokens that rotation has replaced, oldest first. */
  replaced: string[];
  /** The access token of the latest refresh. */
  accessToken?: string;
}

/** It follows rotation, so it always tries the newest token of its line. */
export function heldRefreshToken(
  context: Context,
  { refreshToken, client }: SignedIn,
  label = "the refresh token",
): HeldRefreshToken | undefined {
  if (!refreshToken || !client || !optionalEndpoint(context, "token")) return undefined;
  let current = refreshToken;
  const replaced: string[] = [];
  const isAlive = async (): Promise<boolean> => {
    const reply = await requestToken(
      context,
      { grant_type: "refresh_token", refresh_token: current, resource: client.resource },
      client,
    );
    item.seen = reply;
    if (!reply.ok || !isText(reply.json?.access_token)) {
      if (!refusesGrant(reply)) provesNothing(reply, label);
      refusedRefreshes(context).push(reply);
      return false;
    }
    item.accessToken = reply.json.access_token;
    const next = reply.json.refresh_token;
    if (isText(next) && next !== current) {
      replaced.push(current);
      current = next;
    }
    return true;
  };
  const item: HeldRefreshToken = { kind: "refresh token", label, isAlive, replaced };
  return item;
}

export type AccessWay = "resource" | "introspection" | "userinfo";

/** The ways to try an access token that the target offers, best first. */
export function accessWays(context: Context): AccessWay[] {
  const { client } = context.target.settings;
  const others = (["introspection", "userinfo"] as const).filter(
    (way) => optionalEndpoint(context, way) && (client || way === "userinfo"),
  );
  return settingsOf(context).resource ? ["resource", ...others] : others;
}

export function heldAccessToken(
  context: Context,
  { accessToken, client }: SignedIn,
  way: AccessWay | undefined,
  label = "the access token",
): HeldItem | undefined {
  if (!accessToken || !way) return undefined;

  const isAlive = async (): Promise<boolean> => {
    if (way === "introspection") {
      const reply = await introspect(context, accessToken, client);
      item.seen = reply;
      return reply.ok && typeof reply.json?.active === "boolean" ? reply.json.active : provesNothing(reply, label);
    }
    const url = (way === "resource" ? settingsOf(context).resource : optionalEndpoint(context, way)) ?? "";
    const reply = await context.http.send({ url, headers: { authorization: `Bearer ${accessToken}` } });
    item.seen = reply;
    if (way === "resource") requireEndpoint(reply, "revocation.resource");
    return reply.ok || (reply.status === 401 || reply.status === 403 ? false : provesNothing(reply, label));
  };
  const item: HeldItem = { kind: "access token", label, isAlive };
  return item;
}
