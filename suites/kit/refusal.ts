import { isText } from "../../protocol/json.ts";
import type { Context } from "../harness/context.ts";
import { broken, needsExtra } from "../harness/outcome.ts";
import { type Proof, proves } from "../harness/proof.ts";
import { mapAll } from "./many.ts";
import { seenInRun } from "./rules.ts";
import { orCutOff } from "./variation.ts";
import { listed } from "./wording.ts";

/** A request with one thing wrong in it. A driver adds what it needs to send one. */
export interface BadRequest {
  /** For messages: "a JWT without exp". */
  what: string;
  /** Why accepting it may be legal, which makes that a warning. */
  doubt?: string;
  /** The likely cause of accepting it. */
  cause?: string;
  /** The headers, claims or members in it that are wrong. */
  marks?: string[];
  /** The checks whose failure would explain that it is accepted. */
  explainedBy?: string[];
  /** What makes it wrong, where that is an earlier exchange. */
  restsOn?: Proof[];
  /** It is sent once more after the control, which may have revived it or filled a cache. */
  sentTwice?: boolean;
  /** It may be turned away before the party sees it, as by closing the connection. */
  isLarge?: boolean;
  /** The setting that it is made of, where nothing could show that this holds what it says. */
  onTrust?: string;
  /** Set where its refusal proves little: the extra that would give a better request. */
  wants?: [setting: string, what: string];
}

/** What the party under test did with one. */
export interface Reaction {
  accepted: boolean;
  /** What came: "200 with a token". */
  actual: string;
  /** What `proves` takes. */
  seen?: object;
  /** Further proof, as of an effect. */
  proof?: Proof[];
  /** It neither accepted nor refused, as with a 500. */
  crashed?: boolean;
}

/** How a driver puts bad requests to its party. */
export interface Party<B extends BadRequest> {
  /** "The service". */
  name: string;
  /** "an error, and no token". */
  expected: string | ((request: B) => string);
  send(context: Context, request: B): Promise<Reaction>;
  /** Sends the same with the one thing put right, and blocks the check unless that is accepted. */
  control(context: Context, requests: B[]): Promise<unknown>;
}

type Tried<B = BadRequest> = Reaction & { request: B };

function isWronglyAccepted({ accepted, request }: Tried): boolean {
  return accepted && !request.doubt;
}

function proofOf({ request, seen, actual, proof = [] }: Tried): Proof[] {
  return [
    ...(request.restsOn ?? []),
    proves(seen, `${request.what}, answered ${actual}`, ...(request.marks ?? [])),
    ...proof,
  ];
}

/** The bad requests that were refused. */
export const refusedInRun = seenInRun<{ party: object; request: BadRequest; isFirstOfCheck: boolean }>();

/** For sending a bad request. If the server goes down on it, with nothing else under way, the check fails. */
export function sendingBad(context: Context, { what }: BadRequest): Context {
  return { ...context, http: context.http.sendingBad(what) };
}

async function reactionTo<B extends BadRequest>(context: Context, party: Party<B>, request: B): Promise<Reaction> {
  const own = sendingBad(context, request);
  if (!request.isLarge) return party.send(own, request);
  return (await orCutOff(own, (lenient) => party.send(lenient, request))) ?? { accepted: false, actual: "no answer" };
}

async function tryAll<B extends BadRequest>(context: Context, party: Party<B>, requests: B[]): Promise<Tried<B>[]> {
  const tried = await mapAll(context, requests, async (request) => ({
    ...(await reactionTo(context, party, request)),
    request,
  }));
  if (tried.some(isWronglyAccepted)) return tried;
  // After the bad requests, so that a credential or a server that went bad meanwhile shows.
  await party.control(context, requests);
  return mapAll(context, tried, async (first) => {
    const { request, accepted, crashed } = first;
    // One crash may be chance. The same on both sides of a good control is the party's answer.
    if (accepted || !(crashed || request.sentTwice)) return first;
    const second = await reactionTo(context, party, request);
    if (!second.accepted || crashed) return { ...second, request };
    const again = {
      ...request,
      what: `${request.what}, sent again after a good one`,
      cause: undefined,
      doubt: undefined,
    };
    return { ...second, request: again, proof: [proves(first.seen, "the same, refused the first time")] };
  });
}

/** The negative check: each of these requests is refused, and their control is accepted. */
export async function expectRefused<B extends BadRequest>(
  context: Context,
  party: Party<B>,
  requests: B[],
): Promise<string> {
  const { name } = party;
  const expectedOf = (request: B): string => (isText(party.expected) ? party.expected : party.expected(request));
  const tried = await tryAll(context, party, requests);
  const wrong = tried.filter(isWronglyAccepted);
  if (wrong[0]) {
    const { request, actual } = wrong[0];
    broken(`${name} accepted ${listed(wrong.map((one) => one.request.what))}.`, {
      ...{ expected: expectedOf(request), actual, cause: request.cause, explainedBy: request.explainedBy },
      proof: wrong.flatMap(proofOf),
    });
  }
  for (const { request, accepted } of tried)
    if (!accepted && !request.doubt && !request.isLarge && requests.includes(request))
      refusedInRun(context).push({ party, request, isFirstOfCheck: request === requests[0] });
  const wants = requests[0]?.wants;
  if (wants && tried.every(({ request, accepted }) => request.wants && !accepted)) needsExtra(...wants);
  for (const one of tried) {
    const { accepted, crashed, actual, request } = one;
    const detail = { expected: expectedOf(request), actual, proof: proofOf(one) };
    if (accepted) context.warn(`${name} accepted ${request.what}. ${request.doubt}`, detail);
    else if (crashed) context.warn(`${name} failed on ${request.what}, where it should refuse it.`, detail);
  }
  const isProof = ({ onTrust, wants }: B): boolean => !onTrust && !wants;
  for (const { onTrust } of requests.some(isProof) ? [] : requests) if (onTrust) context.takesOnTrust(onTrust);
  context.passesBy(tried.flatMap(proofOf));
  const all = tried.map(({ request, actual }) => `${request.what} (${actual})`);
  return `${name} did not accept ${listed(all)}. It accepted the control.`;
}
