import { ifWellFormed } from "../../../../../protocol/errors.ts";
import { isObject } from "../../../../../protocol/json.ts";
import type { Jwt } from "../../../../../protocol/jwt.ts";
import { SESSION_REVOKED } from "../../../../../protocol/revocation.ts";
import {
  FOREIGN_FORMAT,
  isSameSubject,
  parseSubjectIdentifier,
  type SimpleIdentifier,
  simpleIdentifiers,
} from "../../../../../protocol/subject-identifier.ts";
import { blocked, type Context, type Proof, poll, proves, type User, waitSeconds } from "../../../../kit/index.ts";
import { type Account, takeAccount } from "../server.ts";
import { settleSeconds } from "./endpoint.ts";
import { type EventStream, heardEvents, openEventStream } from "./event-stream.ts";
import { type HeldItem, provesAlive } from "./held-item.ts";
import { provesRevocation } from "./request.ts";
import { identifiersOf } from "./subjects.ts";
import { stillWorking } from "./watch.ts";

export interface EventObservation {
  /** The event about the user; failing that, one about no user of the target file. */
  event?: Jwt;
  namesUser: boolean;
  /** Its subject cannot be compared with what the target file says of the user. */
  mayNameUser?: boolean;
  /** What still worked when the event came. */
  aliveAtEvent: HeldItem[];
  /** The revocation, and the exchange that brought the event or showed none. */
  proof: Proof[];
  /** Of `aliveAtEvent`. */
  aliveProof: Proof[];
}

/** Where Shared Signals puts the subject, and where CAEP put it at first. A complex subject has it in `user`. */
export function subjectOfEvent({ claims }: Jwt): unknown {
  const event = isObject(claims.events) ? claims.events[SESSION_REVOKED] : undefined;
  const subject = claims.sub_id ?? (isObject(event) ? event.subject : undefined);
  return isObject(subject) && isObject(subject.user) ? subject.user : subject;
}

/** Each identifier in the event, with each of the user's. */
function pairsOf(context: Context, event: Jwt, user: User): [SimpleIdentifier, SimpleIdentifier][] {
  const subject = ifWellFormed(() => parseSubjectIdentifier(subjectOfEvent(event)));
  const atServer: SimpleIdentifier[] = user.id
    ? [{ format: "iss_sub", iss: String(event.claims.iss), sub: user.id }]
    : [];
  const known = [...identifiersOf(context, user), ...atServer];
  return (subject ? simpleIdentifiers(subject) : []).flatMap((one) =>
    known.map((own): [SimpleIdentifier, SimpleIdentifier] => [one, own]),
  );
}

function names(context: Context, event: Jwt, user: User): boolean {
  return pairsOf(context, event, user).some(([one, own]) => isSameSubject(one, own));
}

/**
 * Whether the subject may be the user's all the same: the target file has no identifier of its kind, or it may be a
 * session, which CAEP lets the event name by an opaque id.
 */
function mayName(context: Context, event: Jwt, user: User): boolean {
  const subject = subjectOfEvent(event);
  if (isObject(subject) && isObject(subject.session)) return true;
  if (isObject(subject) && subject.format !== "complex" && FOREIGN_FORMAT.test(String(subject.format))) return true;
  const kind = (one: SimpleIdentifier): string => (one.format === "iss_sub" ? `iss_sub ${one.iss}` : one.format);
  const pairs = pairsOf(context, event, user);
  return pairs.length > 0 && pairs.every(([one, own]) => one.format === "opaque" || kind(one) !== kind(own));
}

export function isSessionRevoked({ claims }: Jwt): boolean {
  return isObject(claims.events) && SESSION_REVOKED in claims.events;
}

export function isAbout(context: Context, event: Jwt, user: User): boolean {
  return isSessionRevoked(event) && names(context, event, user);
}

async function observe(account: Account, stream: EventStream): Promise<EventObservation> {
  const { context, user } = account;
  const others = context.target.settings.users?.filter((other) => other !== user) ?? [];
  const items = await account.signIn();
  await stream();
  const reply = await account.revoke();
  if (!reply.ok) blocked(`A good revocation request got ${reply.summary}.`);
  const seen: EventObservation = { namesUser: false, aliveAtEvent: [], proof: [], aliveProof: [] };
  await poll(context, settleSeconds(context), async () => {
    const events = (await stream()).filter(isSessionRevoked);
    const own = events.find((event) => names(context, event, user));
    seen.event = own ?? seen.event ?? events.find((event) => !others.some((other) => names(context, event, other)));
    seen.namesUser = own !== undefined;
    return seen.namesUser;
  });
  seen.mayNameUser = seen.event && mayName(context, seen.event, user);
  if (seen.namesUser) seen.aliveAtEvent = await stillWorking(context, items);
  const brought = seen.event ? proves(seen.event, "the event") : proves(stream.reply, "the stream, with no event");
  seen.proof = [provesRevocation(reply), brought];
  seen.aliveProof = provesAlive(seen.aliveAtEvent, "after the event");
  await account.survivors(seen.namesUser ? seen.aliveAtEvent : items);
  return seen;
}

/** An event that seems early may be the late one of an earlier revocation, so it is tried again on a quiet stream. */
export async function eventObservation(context: Context): Promise<EventObservation> {
  await context.share(heardEvents);
  const account = await takeAccount(context);
  const stream = await openEventStream(context);
  const seen = await observe(account, stream);
  if (!seen.aliveAtEvent[0]) return seen;
  await waitSeconds(context, settleSeconds(context));
  return observe(account, stream);
}
