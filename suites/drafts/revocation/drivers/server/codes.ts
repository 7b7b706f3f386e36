import { needsExtra, type Reply } from "../../../../kit/index.ts";
import {
  type Authorization,
  approveDevice,
  authorize,
  optionalEndpoint,
  requireCode,
  type SignedIn,
  tokensOf,
} from "../../../../kit/oauth.ts";
import type { Client } from "../../../../kit/settings.ts";
import type { Account } from "../server.ts";
import { type HeldItem, provesNothing } from "./held-item.ts";
import { browserOf } from "./sessions.ts";
import { refusesGrant } from "./tokens.ts";

/** A code that the user has approved, and the client has not redeemed. It can be tried once. */
export interface HeldCode extends HeldItem {
  /** What it gave. */
  tokens?: SignedIn;
}

const NEEDS_COOKIE = ["hooks.signIn", 'a hook that also returns the session\'s "cookie"'] as const;
function heldCode(label: string, client: Client, redeem: () => Promise<Reply>): HeldCode {
  const item: HeldCode = {
    kind: "code",
    label,
    async isAlive() {
      const reply = await redeem();
      item.seen = reply;
      if (refusesGrant(reply)) return false;
      if (!reply.ok) provesNothing(reply, label);
      item.tokens = { ...tokensOf(reply.json ?? {}), client };
      return true;
    },
  };
  return item;
}

/** Through the session of the account's latest sign-in, where the server keeps one. A hook may not give it. */
export async function authorizationCode({ context, user, signedIn }: Account): Promise<HeldCode> {
  const hooked = context.target.settings.hooks?.signIn !== undefined;
  const browser = browserOf(signedIn, optionalEndpoint(context, "authorization") ?? "");
  const authorization = await authorize(context, hooked && browser ? undefined : user, { browser });
  if (hooked && authorization.code === undefined) needsExtra(...NEEDS_COOKIE);
  requireCode(authorization, user);
  return heldCode("the authorization code", authorization.client, authorization.redeem);
}

/** A code flow in the account's session, with `meanwhile` while its consent page is open. `undefined` if it has none. */
export async function interruptedConsent(
  { context, signedIn }: Account,
  meanwhile: () => Promise<void>,
): Promise<(Authorization & { item?: HeldCode }) | undefined> {
  const browser = browserOf(signedIn, optionalEndpoint(context, "authorization") ?? "") ?? needsExtra(...NEEDS_COOKIE);
  let interrupted = false;
  const beforeAgreeing = async (): Promise<void> => {
    if (interrupted) return;
    interrupted = true;
    // Trying the session in the meantime may clear the cookies that the page needs.
    const cookies = browser.export();
    await meanwhile();
    browser.replace(cookies, context.http.secrets);
  };
  const flow = await authorize(context, undefined, { browser, parameters: { prompt: "consent" }, beforeAgreeing });
  if (!interrupted) return undefined;
  return flow.code === undefined ? flow : { ...flow, item: heldCode("a consent page", flow.client, flow.redeem) };
}

/** Whether the approval worked shows only when the code is redeemed, so a check needs a second one as its control. */
export async function deviceCode({ context, user, signedIn }: Account): Promise<HeldCode> {
  const { client, redeem } = await approveDevice(
    context,
    user,
    (start) => browserOf(signedIn, start) ?? needsExtra(...NEEDS_COOKIE),
  );
  return heldCode("the approved device code", client, redeem);
}
