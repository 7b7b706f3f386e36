import { isDeepStrictEqual } from "node:util";
import type { SubjectIdentifier } from "../../../../../protocol/subject-identifier.ts";
import {
  type BadRequest,
  broken,
  type Context,
  expectRefused,
  listed,
  oneByOne,
  type Party,
  type Proof,
  type Reply,
  type SharedLease,
  sendingBad,
  type User,
} from "../../../../kit/index.ts";
import { type Account, takeAccount } from "../server.ts";
import { type HeldItem, labelsOf, provesDead } from "./held-item.ts";
import { type GoodRequest, provesRevocation, sendRevocation, subjectIn, type Variation } from "./request.ts";
import { nobody } from "./subjects.ts";

/** A POST of `{ "sub_id": ... }` for a signed-in user, with one thing wrong in it. It must sign nobody out. */
export interface BadRevocation extends BadRequest, Variation {
  /** The statuses that section 3.4.2 has for it. Success fails, and another refusal warns. Any will do if not given. */
  statuses?: number[];
}

interface SentRevocation {
  request: BadRevocation;
  reply: Reply;
}

interface SignedInUser {
  account: Account;
  /** What the user holds. */
  items: HeldItem[];
  /** What other users hold who must stay signed in. */
  ofOthers: HeldItem[];
  sent: SentRevocation[];
}

/** Bad requests change nothing, so their checks share one sign-in, and afterwards one watch and one control. */
export const signedInUser: SharedLease<SignedInUser> = {
  async open(context) {
    const account = await takeAccount(context);
    return { account, items: await account.signIn(), ofOthers: [], sent: [] };
  },
  async close(_, { account, items, ofOthers, sent }) {
    const replies = sent.map(({ reply }) => reply);
    expectNoEffect(sent, await account.lost([...items, ...ofOthers], replies));
    // The control: the same request with nothing wrong in it signs the user out.
    await account.control(items);
  },
};

/** `lost` is what died after these requests. Any that got success are the likely cause. */
export function expectNoEffect(sent: SentRevocation[], lost: HeldItem[]): void {
  if (!lost[0]) return;
  const succeeded = sent.filter(({ reply }) => reply.ok);
  const suspects = (succeeded[0] ? succeeded : sent).slice(0, 4);
  const names = suspects.map(({ request }) => request.what);
  const did = succeeded[0] ? `accepted ${listed(names)}` : `acted on ${names.join(" or ") || "no request at all"}`;
  broken(`The server ${did}.`, {
    expected: "nobody signed out",
    isLoss: true,
    actual: `${suspects[0]?.reply.summary}, and ${labelsOf(lost)} no longer works`,
    ...(!succeeded[0] && { cause: "It may revoke before it has finished checking the request." }),
    proof: [...suspects.flatMap((one) => [...(one.request.restsOn ?? []), provesSent(one)]), ...provesDead(lost)],
  });
}

function provesSent({ request, reply }: SentRevocation): Proof {
  return provesRevocation(reply, request.what, ...(request.marks ?? []));
}

function expectedOf({ statuses }: BadRevocation): string {
  return statuses ? statuses.join(" or ") : "a refusal";
}

/** Warns of a refusal with the wrong code. */
export function judgeStatus(context: Context, { request, reply }: SentRevocation): void {
  // RFC 9110 section 9.1 has 501 for a method that a server does not implement.
  const isOrderly = reply.status < 500 || (reply.status === 501 && request.method !== undefined);
  if (reply.ok || (request.statuses?.includes(reply.status) ?? isOrderly)) return;
  const type = reply.status >= 500 && reply.mediaType ? ` (${reply.mediaType})` : "";
  context.warn(`The server refused ${request.what} with ${reply.status}. It should be ${expectedOf(request)}.`, {
    expected: expectedOf(request),
    actual: reply.summary + type,
    ...(reply.status >= 500 && { cause: "The endpoint may not handle this error." }),
    proof: [provesSent({ request, reply })],
  });
}

/** The revocation endpoint, for `expectRefused`. */
export const SERVER: Party<BadRevocation> = {
  name: "The server",
  expected: expectedOf,
  async send(context, request) {
    const { account, sent } = await context.share(signedInUser);
    const reply = await sendRevocation(context, account.first.good, account.user, request);
    sent.push({ request, reply });
    judgeStatus(context, { request, reply });
    return { accepted: reply.ok && request.statuses !== undefined, actual: reply.summary, seen: reply };
  },
  // The control is in the closing step of `signedInUser`, and no check passes unless that does.
  control: (context) => context.share(signedInUser),
};

/** What a good request for the shared user is made of, to make bad ones from. */
export async function goodRequest(context: Context): Promise<GoodRequest & { user: User; subject: SubjectIdentifier }> {
  const { first, user } = (await context.share(signedInUser)).account;
  return { ...first.good, user, subject: subjectIn(context, first.good, user) };
}

/** Whether the server answers it with success, and signs the user out. The user is then signed in again. */
async function isUnderstood(context: Context, request: BadRevocation): Promise<boolean> {
  const { account, items, sent } = await context.share(signedInUser);
  const reply = await sendRevocation(sendingBad(context, request), account.first.good, account.user, request);
  if (!reply.ok || (await account.survivors(items))[0]) return false;
  context.warn(`The server made sense of ${request.what}, and signed the user out. Other servers refuse it.`, {
    expected: expectedOf(request),
    actual: reply.summary,
    proof: [provesSent({ request, reply }), ...provesDead(items)],
  });
  items.splice(0, items.length, ...(await account.signIn()));
  // This revocation has hidden any effect that they had.
  for (const earlier of sent) earlier.reply = await account.revoke(earlier.request);
  return true;
}

/**
 * No sentence forbids a server to make sense of a malformed request. Where it does, the same request for nobody must
 * still be refused. It is for a check that holds the target, since it may sign the shared user out.
 */
export async function expectMalformedRefused(
  context: Context,
  requestsFor: (subject: SubjectIdentifier) => BadRevocation[],
): Promise<string> {
  const good = await goodRequest(context);
  const forNobody = requestsFor(subjectIn(context, good, { ...nobody(context), iss: good.user.iss }));
  const requests = await oneByOne([...requestsFor(good.subject).entries()], async ([at, request]) => {
    const other = forNobody[at] as BadRevocation;
    if (isDeepStrictEqual(other, request) || !(await isUnderstood(context, request))) return request;
    const explainedBy = ["revocation/errors/unknown-user"];
    return { ...other, what: `${other.what}, for an unknown user`, statuses: [400, 404], explainedBy };
  });
  return expectRefused(context, SERVER, requests);
}
