import { isText, type JsonObject } from "../../../../../protocol/json.ts";
import { DEVICE_GRANT } from "../../../../../protocol/oauth.ts";
import { isHttpUrl } from "../../../../../protocol/well-known.ts";
import { type Context, needsExtra, type Reply, skip, waitSeconds } from "../../../../kit/index.ts";
import {
  type Authorization,
  authorize,
  optionalEndpoint,
  postAs,
  requestToken,
  requireCode,
  type SignedIn,
  tokensOf,
  walk,
} from "../../../../kit/oauth.ts";
import type { Client } from "../../../../kit/settings.ts";
import type { Account } from "../server.ts";
import { type HeldItem, provesNothing } from "./held-item.ts";
import { browserOf } from "./sessions.ts";
import { unlessRefused } from "./sign-in.ts";
import { refusesGrant } from "./tokens.ts";

/** A code that the user has approved, and the client has not redeemed. It can be tried once. */
export interface HeldCode extends HeldItem {
  /** What it gave. */
  tokens?: SignedIn;
}

const NEEDS_COOKIE = ["hooks.signIn", 'a hook that also returns the session\'s "cookie"'] as const;
/** RFC 8628 section 3.2. */
const DEFAULT_INTERVAL = 5;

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

export function deviceEndpoint({ issuer }: Context): string | undefined {
  const url = issuer.metadata?.device_authorization_endpoint;
  return isHttpUrl(url) ? url : undefined;
}

/** RFC 8628 section 3.1, as the first client that may use the grant. */
async function beginDeviceGrant(context: Context): Promise<{ client: Client; answer: JsonObject }> {
  const url = deviceEndpoint(context) ?? skip("The metadata does not offer the device grant.");
  const { client: first, secondClient } = context.target.settings;
  for (const client of [first, secondClient].filter((one) => one !== undefined)) {
    const reply = await postAs(context, client, url, { scope: client.scope, resource: client.resource });
    if (reply.ok && reply.json) return { client, answer: reply.json };
  }
  return needsExtra("secondClient", "a client that may use the device grant");
}

/** Whether the approval worked shows only when the code is redeemed, so a check needs a second one as its control. */
export async function deviceCode({ context, user, signedIn }: Account): Promise<HeldCode> {
  const { client, answer } = await beginDeviceGrant(context);
  const { device_code, user_code, verification_uri, verification_uri_complete: start = verification_uri } = answer;
  if (!isText(device_code) || !isText(user_code) || !isHttpUrl(start)) {
    skip("The device authorization endpoint gave no device_code, user_code and verification_uri.");
  }
  context.http.secrets.learn(device_code);
  const browser = browserOf(signedIn, start) ?? needsExtra(...NEEDS_COOKIE);
  const typed = Object.fromEntries(["user_code", "usercode", "device_user_code"].map((name) => [name, user_code]));
  await unlessRefused(() =>
    walk(context, { browser, start, user: { ...user, form: { ...typed, ...user.form } }, isEnd: () => false }),
  );
  const redeem = (): Promise<Reply> =>
    requestToken(context, { grant_type: DEVICE_GRANT, device_code, resource: client.resource }, client);
  return heldCode("the approved device code", client, async () => {
    const reply = await redeem();
    if (reply.json?.error !== "slow_down") return reply;
    await waitSeconds(context, (Number(answer.interval) || DEFAULT_INTERVAL) + DEFAULT_INTERVAL);
    return redeem();
  });
}
