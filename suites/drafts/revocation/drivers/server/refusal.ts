import {
  apartFrom,
  broken,
  type Context,
  judgeRefusals,
  valueOrThrow,
  type WiderDefect,
} from "../../../../kit/index.ts";
import { type Account, takeAccount } from "../server.ts";
import { type Answered, type BadRevocation, type MakeRequests, type Member, sendInBatch } from "./batch.ts";
import { labelsOf, type Probe, provesDead } from "./probe.ts";
import { provesRevocation } from "./request.ts";

export type { BadRevocation };

function expectedOf({ statuses }: BadRevocation): string {
  return statuses ? statuses.join(" or ") : "a refusal";
}

/** Warns of a refusal with the wrong code. */
export function judgeStatus(context: Context, { request, reply }: Answered): void {
  // RFC 9110 section 9.1 has 501 for a method that a server does not implement.
  const isOrderly = reply.status < 500 || (reply.status === 501 && request.method !== undefined);
  if (reply.ok || (request.statuses?.includes(reply.status) ?? isOrderly)) return;
  const type = reply.status >= 500 && reply.mediaType ? ` (${reply.mediaType})` : "";
  context.warn(`The server refused ${request.what} with ${reply.status}. It should be ${expectedOf(request)}.`, {
    expected: expectedOf(request),
    actual: reply.summary + type,
    ...(reply.status >= 500 && { cause: "The endpoint may not handle this error." }),
    proof: [provesRevocation(reply, request.what, ...(request.marks ?? []))],
  });
}

/** Judges the answers. `lost` is what died after them. */
export function expectNoSuccess(context: Context, answers: Answered[], lost: Probe[] = []): string {
  const effect = lost[0] ? `, and ${labelsOf(lost)} no longer works` : "";
  const tried = answers.map(({ request, reply }) => ({
    request: { marks: "subject" in request ? ["sub_id"] : Object.keys(request.headers ?? {}), ...request },
    accepted: reply.ok && request.statuses !== undefined,
    actual: reply.ok ? reply.status + effect : reply.summary,
    seen: reply,
    proof: provesDead(lost),
  }));
  const refused = tried.find(({ accepted }) => accepted)?.request;
  const expected = refused ? expectedOf(refused) : "a refusal";
  const seen = judgeRefusals(context, { name: "The server", expected }, tried);
  for (const answer of answers) judgeStatus(context, answer);
  return seen;
}

/**
 * Finds the request that signs a user out. A death is blamed on a request only if it comes again with that request
 * alone, since it might be the late work of an earlier revocation. Returns probes that are still alive.
 */
export async function expectNoEffect(
  account: Account,
  make: MakeRequests,
  watched = account.user,
): Promise<{ probes: Probe[]; answers: Answered[] }> {
  const probes = await account.signIn(watched);
  const answers: Answered[] = [];
  for (const request of await make(account, probes)) {
    const reply = await account.revoke(request);
    answers.push({ request, reply });
    const lost = await account.lost(probes, [reply]);
    if (reply.ok && request.statuses) expectNoSuccess(account.context, [{ request, reply }], lost);
    if (!lost[0]) continue;
    broken(`The server acted on ${request.what}.`, {
      expected: "nobody signed out",
      actual: `${reply.summary}, and ${labelsOf(lost)} no longer works`,
      ...(!reply.ok && { cause: "It may revoke before it has finished checking the request." }),
      proof: [provesRevocation(reply, request.what, ...(request.marks ?? [])), ...provesDead(lost)],
    });
  }
  return { probes, answers };
}

async function expectRefusedAlone(account: Account, { make, watched }: Member): Promise<string> {
  const { probes, answers } = await expectNoEffect(account, make, watched);
  await (watched ? account.freshControl() : account.control(probes));
  return expectNoSuccess(account.context, answers);
}

export interface RefusalOptions extends Pick<Member, "watched"> {
  /** Defects that would explain a failure, and have checks of their own. */
  unless?: ((account: Account) => WiderDefect)[];
}

/** The whole negative check: each request is refused and signs nobody out, and a good one then works. */
export async function expectRefused(
  context: Context,
  make: MakeRequests,
  { watched, unless = [] }: RefusalOptions = {},
): Promise<string> {
  const member = { make, watched };
  const succeeded = ({ answers }: { answers: Answered[] }): boolean => answers.some(({ reply }) => reply.ok);
  let batch = await sendInBatch(context, member);
  // The likely culprit is a request that got success, and this batch is without those.
  if (batch.signedOut && !succeeded(batch)) batch = await sendInBatch(context, member);
  const accepted = batch.answers.some(({ request, reply }) => reply.ok && request.statuses);
  if (!batch.signedOut && !accepted) {
    valueOrThrow(batch.control);
    return expectNoSuccess(context, batch.answers);
  }
  const account = await takeAccount(context);
  const judge = async (): Promise<string> => {
    const seen = batch.signedOut ? await expectRefusedAlone(account, member) : "";
    return accepted ? expectNoSuccess(context, batch.answers) : seen;
  };
  return apartFrom(
    unless.map((defect) => defect(account)),
    judge,
  );
}
