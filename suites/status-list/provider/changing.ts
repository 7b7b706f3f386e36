import { INVALID } from "../../../protocol/status-list/list.ts";
import { callHook } from "../../harness/hooks/hooks.ts";
import { optionalEndpoint } from "../../harness/oauth/issuer.ts";
import { introspect, revokeToken } from "../../harness/oauth/token-requests.ts";
import { blocked, type Context, needsExtra } from "../../kit/index.ts";
import type { Issued } from "./issuing.ts";

export const BY_RFC_7009 = "RFC 7009 revocation";

export function needsSetStatus(): never {
  needsExtra("hooks.setStatus", "a hook that changes a referenced token's status");
}

export function canRevokeAccessTokens(context: Context): boolean {
  const rfc7009 = context.target.settings.client && optionalEndpoint(context, "revocation");
  return Boolean(rfc7009) || Boolean(context.revoker?.isSetUp(context));
}

/** Ends the check unless there is a way to revoke the tokens that `tokenSource` gives. */
export function requireRevoking(context: Context): void {
  const { hooks } = context.target.settings;
  if (!hooks?.setStatus && (hooks?.referencedToken || !canRevokeAccessTokens(context))) needsSetStatus();
}

export async function setByHook(context: Context, { description }: Issued, status: number): Promise<void> {
  await callHook(context, "setStatus", { ...description, status });
}

/** By RFC 7009, or by global revocation where that is absent or does not take access tokens. Says which. */
export async function revokeAccessToken(context: Context, { value = "", holder }: Issued): Promise<string> {
  if (!holder) needsSetStatus();
  if (holder.client && optionalEndpoint(context, "revocation")) {
    const reply = await revokeToken(context, value, holder.client);
    if (reply.ok) return BY_RFC_7009;
    if (!context.revoker?.isSetUp(context)) {
      if (reply.json?.error === "unsupported_token_type") needsSetStatus();
      blocked(`The RFC 7009 endpoint answered ${reply.summary}. Check the client, or set hooks.setStatus.`);
    }
  }
  await context.revoker?.revoke(context, holder.user);
  return "global revocation";
}

/** By the hook where there is one. Says how. */
export async function revoke(context: Context, issued: Issued): Promise<string> {
  if (!context.target.settings.hooks?.setStatus) return revokeAccessToken(context, issued);
  await setByHook(context, issued, INVALID);
  return "hooks.setStatus";
}

/** By introspection; `undefined` where that does not say. A list that says VALID of an active token is truthful. */
export async function isActive(context: Context, { value, holder }: Issued): Promise<boolean | undefined> {
  if (!value || !holder?.client || !optionalEndpoint(context, "introspection")) return undefined;
  const active = (await introspect(context, value, holder.client)).json?.active;
  return typeof active === "boolean" ? active : undefined;
}
