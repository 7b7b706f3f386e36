import { asList } from "../../protocol/json.ts";
import { scopesOf } from "../../protocol/oauth.ts";
import type { Context } from "../kit/index.ts";
import { bearerParameter, withoutToken } from "./challenges.ts";
import { validMetadata } from "./resource-metadata.ts";
import { isDraft01 } from "./resources.ts";
import { settingsOf } from "./settings.ts";

const FOR_USERS = ["openid", "offline_access"];

/**
 * The scopes to ask for, each to be tried where the last was refused as invalid: the client's with any that the
 * challenge names, then only those that the resource says it has.
 */
export async function scopesToTry(context: Context, url: string, forUser: boolean): Promise<(string | undefined)[]> {
  const configured = settingsOf(context).scope;
  const own = scopesOf(configured ?? context.target.settings.client?.scope);
  const challenged = scopesOf(bearerParameter((await withoutToken(context, url)).reply, "scope"));
  const supported = isDraft01(context) ? [] : asList((await validMetadata(context, url)).scopes_supported);
  const narrow = [...own.filter((scope) => supported.includes(scope) || FOR_USERS.includes(scope)), ...challenged];
  // The client's scope is written for users, and a server may keep all of it for them.
  const candidates = configured ? [own] : [[...own, ...challenged], narrow, ...(forUser ? [] : [[]])];
  const written = candidates.map((scopes) =>
    [...new Set(scopes)].filter((scope) => forUser || !FOR_USERS.includes(scope)).join(" "),
  );
  return [...new Set(written)].map((scope) => scope || undefined);
}
