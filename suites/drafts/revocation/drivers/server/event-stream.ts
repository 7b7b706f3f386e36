import { eventReceiver } from "../../../../../mocks/actors/event-receiver.ts";
import { isObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt, type Jwt } from "../../../../../protocol/jwt.ts";
import { mediaTypeOf } from "../../../../../protocol/text.ts";
import {
  blocked,
  type Context,
  foundIn,
  type Reply,
  requireEndpoint,
  type SharedLease,
  skip,
} from "../../../../kit/index.ts";
import { settingsOf } from "../../settings.ts";

const MAX_PAGES = 200;

/** Gives the Security Event Tokens that came since it was last called. */
export type EventStream = (() => Promise<Jwt[]>) & { reply?: Reply };

/** RFC 8936. What was fetched is acknowledged with the next request. */
function polled({ http }: Context, url: string, token: string | undefined, heard: Heard[]): EventStream {
  let ack: string[] = [];
  const seen = new Set<string>();
  const stream: EventStream = async () => {
    const fresh: Jwt[] = [];
    for (let page = 0; page < MAX_PAGES; page++) {
      const headers = { authorization: token && `Bearer ${token}`, accept: "application/json" };
      const reply = await http.send({ url, headers, json: { returnImmediately: true, ...(ack[0] && { ack }) } });
      stream.reply = reply;
      requireEndpoint(reply, "revocation.events.poll");
      const sets = reply.json?.sets;
      if (!reply.ok || !isObject(sets))
        blocked(
          `The event stream answered ${reply.summary} with no "sets". Check revocation.events.poll and its token.`,
        );
      ack = Object.keys(sets);
      const unseen = ack.filter((jti) => !seen.has(jti));
      for (const jti of unseen) seen.add(jti);
      fresh.push(...unseen.flatMap((jti) => decodeIfJwt(sets[jti]) ?? []).map((event) => foundIn(reply, event)));
      if (!reply.json?.moreAvailable || !unseen[0]) break;
    }
    heard.push(...fresh.slice(0, MOST_EVENTS - heard.length));
    return fresh;
  };
  return stream;
}

function requireEventSettings(context: Context): NonNullable<ReturnType<typeof settingsOf>["events"]> {
  const events = settingsOf(context).events;
  return events?.poll || events?.push
    ? events
    : skip("Completion events are optional. If the server sends them, set revocation.events.");
}

const MOST_EVENTS = 10_000;

/** An event, and where it was pushed, the request that brought it. */
export type Heard = Jwt & { push?: { method: string; mediaType: string } };

/** Every event of the run. A transmitter that finds nobody listening may back off, so the receiver stays up throughout. */
export const heardEvents: SharedLease<Heard[]> = {
  async open(context) {
    const { poll, push } = requireEventSettings(context);
    const heard: Heard[] = [];
    const hear = (event: Jwt, request: Request): void => {
      const how = { method: request.method, mediaType: mediaTypeOf(request.headers.get("content-type") ?? undefined) };
      if (heard.length < MOST_EVENTS) heard.push(foundIn(request, { ...event, push: how }));
    };
    if (!poll) await context.listen(eventReceiver(hear), push);
    return heard;
  },
};

export async function openEventStream(context: Context): Promise<EventStream> {
  const { poll, token } = requireEventSettings(context);
  const heard = await context.share(heardEvents);
  if (poll) return polled(context, poll, token, heard);
  let taken = heard.length;
  return async () => {
    const fresh = heard.slice(taken);
    taken = heard.length;
    return fresh;
  };
}
