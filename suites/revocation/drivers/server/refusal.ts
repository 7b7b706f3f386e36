import { broken, type Reply } from "../../../kit/index.ts";
import type { Trial } from "../server.ts";
import { listed, type Probe } from "./probe.ts";
import type { Variation } from "./request.ts";

/** A request that must sign nobody out. */
export interface BadRequest extends Variation {
  /** For messages: "a JWT without exp". */
  label: string;
  /** The statuses that section 3.4.2 has for it. Another refusal warns. Any status will do if not given. */
  statuses?: number[];
}

function expectedOf({ statuses }: BadRequest): string {
  return statuses ? statuses.join(" or ") : "a refusal";
}

/** Warns of a refusal with the wrong code. Success is for the caller to judge. */
export function noteStatus({ context }: Trial, request: BadRequest, reply: Reply): void {
  // RFC 9110 section 9.1 has 501 for a method that a server does not implement.
  const isOrderly = reply.status < 500 || (reply.status === 501 && request.method !== undefined);
  if (reply.ok || (request.statuses?.includes(reply.status) ?? isOrderly)) return;
  const type = reply.status >= 500 && reply.mediaType ? ` (${reply.mediaType})` : "";
  context.warn(`The server refused ${request.label} with ${reply.status}, where ${expectedOf(request)} is due.`, {
    expected: expectedOf(request),
    actual: reply.summary + type,
    ...(reply.status >= 500 && { cause: "An error that the endpoint does not handle." }),
  });
}

export async function sendBad(trial: Trial, request: BadRequest, watched: Probe[]): Promise<Reply> {
  const reply = await trial.send(request);
  if (reply.ok && request.statuses) {
    const died = await trial.casualties(watched);
    const effect = died[0] ? `and ${listed(died)} no longer works` : "and the user is still signed in";
    broken(`The server accepted ${request.label}.`, {
      expected: expectedOf(request),
      actual: `${reply.status}, ${effect}`,
    });
  }
  noteStatus(trial, request, reply);
  return reply;
}

/**
 * Fails where a bad request succeeds or signs anybody out. A death is blamed on a request only if it comes again with
 * that request alone, since it might be the late work of an earlier revocation. Returns probes that are still alive.
 */
export async function expectNoEffect(
  trial: Trial,
  requests: BadRequest[],
  signIn = (): Promise<Probe[]> => trial.signIn(),
): Promise<Probe[]> {
  let watched = await signIn();
  for (const request of requests) await sendBad(trial, request, watched);
  if (!(await trial.casualties(watched))[0]) return watched;
  watched = await signIn();
  for (const request of requests) {
    const reply = await sendBad(trial, request, watched);
    const died = await trial.casualties(watched);
    if (!died[0]) continue;
    broken(`The server acted on ${request.label}.`, {
      expected: "nobody signed out",
      actual: `${reply.summary}, and ${listed(died)} no longer works`,
      ...(!reply.ok && { cause: "It revokes before it has finished checking the request." }),
    });
  }
  return watched;
}

/** The whole negative check: no effect, and then the control. */
export async function expectRefused(trial: Trial, requests: BadRequest[]): Promise<string> {
  await trial.control(await expectNoEffect(trial, requests));
  return `Nobody was signed out by ${listed(requests)}, and a good request then worked.`;
}
