import { isText, textOf } from "../../../protocol/json.ts";
import { withQuery } from "../../../protocol/oauth.ts";
import type { Context } from "../context.ts";
import type { Form } from "../http/client.ts";
import { withReason } from "../http/reply.ts";
import type { Client } from "../target/settings.ts";
import type { User } from "../target/user-field.ts";
import { optionalEndpoint } from "./issuer.ts";
import type { LastPage } from "./last-page.ts";
import { SignInFailure } from "./sign-in-failure.ts";
import { postAs } from "./token-requests.ts";

/** RFC 9126. Whether each client has been seen to need it, by authorization endpoint and client. */
export class PushedRequests {
  readonly #needed = new Map<string, boolean>();

  /** `undefined` where the server offers it and has not yet shown whether it demands it of this client. */
  isNeeded(context: Context, client: Client, endpoint: string): boolean | undefined {
    if (client.par !== undefined) return client.par;
    if (context.issuer.metadata?.require_pushed_authorization_requests === true) return true;
    return optionalEndpoint(context, "pushedAuthorization") ? this.#needed.get(`${endpoint} ${client.id}`) : false;
  }

  learn(client: Client, endpoint: string, needed: boolean): void {
    this.#needed.set(`${endpoint} ${client.id}`, needed);
  }
}

/** Section 6 names no error for a request that should have been pushed. */
export function mayWantPushing(lastPage: LastPage, error: string | undefined): boolean {
  if (lastPage.at === "login" || lastPage.login?.hasTyped) return false;
  if (lastPage.at === "page") return lastPage.reply.status >= 400 && lastPage.reply.status < 500;
  return error === "invalid_request" || error === "unauthorized_client" || error === "invalid_request_uri";
}

/**
 * Gives the URL to send the browser to. Where the request is refused, it gives what the authorization endpoint would
 * have answered (section 2.3), so that a check need not know which way the request went.
 */
export async function push(
  context: Context,
  user: User | undefined,
  client: Client,
  endpoint: string,
  parameters: Form,
): Promise<string | LastPage> {
  const fail = (found: string, cure: string, byServer = true): never => {
    throw new SignInFailure(user, { step: "the pushed authorization request", found, cure, byServer });
  };
  const url =
    optionalEndpoint(context, "pushedAuthorization") ??
    fail("The metadata names no endpoint for it.", "set endpoints.pushedAuthorization.", false);
  const reply = await postAs(context, client, url, parameters);
  const { request_uri, error, error_description } = reply.json ?? {};
  if (reply.ok && isText(request_uri)) return withQuery(endpoint, { client_id: client.id, request_uri });
  const found = `${url} answered ${withReason(reply)}${reply.ok ? " and no request_uri" : ""}.`;
  // With no user it is a session that is tried, and this request has not shown the server that session.
  if (!user || reply.ok) fail(found, "check that the client may push requests.", false);
  if (reply.status === 401 || error === "invalid_client")
    fail(found, "check the client's credential, and client.method.");
  if (reply.status >= 500 || !isText(error)) {
    return { at: "page", url, reply, page: { title: "", forms: [], links: [], scripted: false } };
  }
  return { at: "end", url: withQuery(url, { error, error_description: textOf(error_description) }) };
}
