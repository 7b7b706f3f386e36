import { setTimeout as pause } from "node:timers/promises";
import { isText, type JsonObject } from "../../../protocol/json.ts";
import { DEVICE_GRANT } from "../../../protocol/oauth.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type { Context } from "../context.ts";
import type { Reply } from "../http/reply.ts";
import type { Form } from "../http/request.ts";
import { isRefusal, needsExtra, skip } from "../outcome.ts";
import { attempt, valueOrThrow } from "../shared-work.ts";
import type { Client } from "../target/settings.ts";
import type { User } from "../target/user-field.ts";
import { postAs, requestToken } from "./token-requests.ts";
import type { UserAgent } from "./user-agent.ts";
import { walk } from "./walk.ts";

/** RFC 8628 section 3.2. */
const DEFAULT_INTERVAL = 5;

export function deviceEndpoint({ issuer }: Context): string | undefined {
  const url = issuer.metadata?.device_authorization_endpoint;
  return isHttpUrl(url) ? url : undefined;
}

/** RFC 8628 section 3.1, as the first client that may use the grant. */
async function begin(context: Context, parameters: Form): Promise<{ client: Client; answer: JsonObject }> {
  const url = deviceEndpoint(context) ?? skip("The metadata does not offer the device grant.");
  const { client: first, secondClient } = context.target.settings;
  for (const client of [first, secondClient].filter((one) => one !== undefined)) {
    const reply = await postAs(context, client, url, { scope: client.scope, resource: client.resource, ...parameters });
    if (reply.ok && reply.json) return { client, answer: reply.json };
  }
  return needsExtra("secondClient", "a client that may use the device grant");
}

/** Has the user approve a device code, in the browser that `browserAt` gives for the verification page. */
export async function approveDevice(
  context: Context,
  user: User,
  browserAt: (url: string) => UserAgent,
  parameters: Form = {},
): Promise<{ client: Client; redeem(): Promise<Reply> }> {
  const { client, answer } = await begin(context, parameters);
  const { device_code, user_code, verification_uri, verification_uri_complete: start = verification_uri } = answer;
  if (!isText(device_code) || !isText(user_code) || !isHttpUrl(start)) {
    skip("The device authorization endpoint gave no device_code, user_code and verification_uri.");
  }
  context.http.secrets.learn(device_code);
  const typed = Object.fromEntries(["user_code", "usercode", "device_user_code"].map((name) => [name, user_code]));
  const approving = { ...user, form: { ...typed, ...user.form } };
  const browser = browserAt(start);
  const end = await attempt(() => walk(context, { browser, start, user: approving, isEnd: () => false }));
  if (!isRefusal(end)) valueOrThrow(end);
  const form = { grant_type: DEVICE_GRANT, device_code, resource: parameters.resource ?? client.resource };
  const redeem = async (): Promise<Reply> => {
    const reply = await requestToken(context, form, client);
    if (reply.json?.error !== "slow_down") return reply;
    const seconds = (Number(answer.interval) || DEFAULT_INTERVAL) + DEFAULT_INTERVAL;
    await pause(seconds * 1000, undefined, { signal: context.signal }).finally(context.waiting(seconds));
    return requestToken(context, form, client);
  };
  return { client, redeem };
}
