import { randomUUID } from "node:crypto";
import type { Handler } from "../../../mocks/net/handler.ts";
import { type Listener, type ListenOptions, listen } from "../../../mocks/net/listen.ts";
import { loopbackIdentity } from "../../../mocks/net/mock-ca.ts";
import { recorded } from "../../harness/run/recorded-mock.ts";
import type { Context } from "../../kit/index.ts";

const lists = new Map<string, Handler>();

const provider: Handler = (request) => {
  const handler = lists.get(new URL(request.url).pathname.split("/")[2] ?? "");
  return handler ? handler(request) : new Response(null, { status: 404 });
};

let shared: { listener: Promise<Listener>; users: number } | undefined;

/** Checks that run at the same time share the server with the good certificate, since handshakes are most of the work. */
function sharedListener(context: Context): Promise<Listener> {
  shared ??= { listener: loopbackIdentity().then((tls) => listen(provider, { tls })), users: 0 };
  const held = shared;
  held.users++;
  context.defer(async () => {
    if (--held.users > 0) return;
    shared = undefined;
    await (await held.listener).close();
  });
  return held.listener;
}

async function ownListener(context: Context, options: ListenOptions): Promise<Listener> {
  const listener = await listen(provider, options);
  context.defer(listener.close);
  return listener;
}

/** Serves a list until the check ends, at a URI that is random and so tells nothing, and at all that lies below it. */
export async function publishList(context: Context, own: ListenOptions | undefined, handler: Handler): Promise<string> {
  const { origin } = await (own ? ownListener(context, own) : sharedListener(context));
  const id = randomUUID();
  lists.set(id, recorded(handler, context.http));
  context.defer(() => lists.delete(id));
  return `${origin}/lists/${id}`;
}
