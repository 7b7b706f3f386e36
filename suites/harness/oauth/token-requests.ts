import type { Context } from "../context.ts";
import type { Form } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";
import { blocked } from "../outcome.ts";
import type { Credentials } from "../target/credentials.ts";
import type { Client } from "../target/settings.ts";
import { authenticated } from "./client-auth.ts";
import { endpoint } from "./issuer.ts";
import { SignInFailure } from "./sign-in-failure.ts";

export function clientOf({ target, issuer }: Context): Client {
  if (target.unregistered)
    throw new SignInFailure(undefined, { step: "the client's registration", ...target.unregistered });
  return (
    target.settings.client ??
    blocked(
      `This needs an OAuth client. Set "client"${issuer.metadata?.registration_endpoint ? ", or add --register" : ""}.`,
    )
  );
}

/** Posts a form as a client. */
export function postAs(context: Context, client: Credentials, url: string, form: Form): Promise<Reply> {
  return context.http.send(() =>
    authenticated(context, client, { url, form, headers: { accept: "application/json" } }),
  );
}

export function requestToken(context: Context, form: Form, client: Credentials = clientOf(context)): Promise<Reply> {
  return postAs(context, client, endpoint(context, "token"), form);
}

/** RFC 7662. */
export function introspect(context: Context, token: string, client: Credentials = clientOf(context)): Promise<Reply> {
  return postAs(context, client, endpoint(context, "introspection"), { token });
}

/** RFC 7009. */
export function revokeToken(context: Context, token: string, client: Credentials = clientOf(context)): Promise<Reply> {
  return postAs(context, client, endpoint(context, "revocation"), { token });
}
