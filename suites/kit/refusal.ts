import type { Context } from "../harness/context.ts";
import { broken } from "../harness/outcome.ts";
import type { Proof } from "../harness/proof.ts";
import { proves } from "../harness/proof.ts";
import { mapAll } from "./many.ts";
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
export interface Party<B extends BadRequest, R extends Reaction = Reaction> {
  /** "The service". */
  name: string;
  /** "an error, and no token". */
  expected: string;
  send(request: B): Promise<R>;
  /** Sends the same with the one thing put right, and blocks the check unless that is accepted. */
  control(requests: B[]): Promise<unknown>;
}

export type Tried<B, R = Reaction> = R & { request: B };

export function isWronglyAccepted({ accepted, request }: Tried<BadRequest>): boolean {
  return accepted && !request.doubt;
}

/** The control comes last, so that a credential or a server that went bad meanwhile shows. */
export async function tryBadRequests<B extends BadRequest, R extends Reaction>(
  context: Context,
  party: Party<B, R>,
  requests: B[],
): Promise<Tried<B, R>[]> {
  const send = async (request: B): Promise<Tried<B, R>> => ({ ...(await party.send(request)), request });
  const tried = await mapAll(context, requests, send);
  if (tried.some(isWronglyAccepted)) return tried;
  await party.control(requests);
  // One crash may be chance. The same on both sides of a good control is the party's answer.
  return mapAll(context, tried, (one) => (one.crashed ? send(one.request) : one));
}

function proofOf({ request, seen, actual, proof = [] }: Tried<BadRequest>): Proof[] {
  return [proves(seen, `${request.what}, answered ${actual}`, ...(request.marks ?? [])), ...proof];
}

/** Apart from `tryBadRequests` only for a fixture whose answers several checks judge. */
export function judgeRefusals(
  context: Context,
  { name, expected }: Pick<Party<BadRequest>, "name" | "expected">,
  tried: Tried<BadRequest>[],
): string {
  const wrong = tried.filter(isWronglyAccepted);
  if (wrong[0]) {
    broken(`${name} accepted ${listed(wrong.map(({ request }) => request.what))}.`, {
      expected,
      actual: wrong[0].actual,
      cause: wrong[0].request.cause,
      proof: wrong.flatMap(proofOf),
    });
  }
  for (const one of tried) {
    const { accepted, crashed, actual, request } = one;
    const detail = { expected, actual, proof: proofOf(one) };
    if (accepted) context.warn(`${name} accepted ${request.what}. ${request.doubt}`, detail);
    else if (crashed) context.warn(`${name} failed on ${request.what}, where it should refuse it.`, detail);
  }
  context.passesBy(tried.flatMap(proofOf));
  const all = tried.map(({ request, actual }) => `${request.what} (${actual})`);
  return `${name} did not accept ${listed(all)}. It accepted the control.`;
}

/** A whole negative check: each request is refused, and their control is accepted. */
export async function expectRefused<B extends BadRequest>(
  context: Context,
  party: Party<B>,
  requests: B[],
): Promise<string> {
  return judgeRefusals(context, party, await tryBadRequests(context, party, requests));
}
