import {
  attempt,
  type BadRequest,
  type Context,
  type Fixture,
  mapAll,
  type Outcome,
  type Reply,
  sharedState,
  successes,
  type User,
  valueOrThrow,
} from "../../../../kit/index.ts";
import { Account, effectiveRevocation, takeAccount } from "../server.ts";
import type { Probe } from "./probe.ts";
import type { Variation } from "./request.ts";

/** A request that must sign nobody out. */
export interface BadRevocation extends BadRequest, Variation {
  /** The statuses that section 3.4.2 has for it. Success fails, and another refusal warns. Any will do if not given. */
  statuses?: number[];
}

/** Makes the requests for an account that has just signed in, and has these probes. */
export type MakeRequests = (account: Account, probes: Probe[]) => BadRevocation[] | Promise<BadRevocation[]>;

export interface Answered {
  request: BadRevocation;
  reply: Reply;
}

/** One check's part in a batch. */
export interface Member {
  make: MakeRequests;
  /** Another user who must stay signed in. */
  watched?: User;
}

interface BatchResult {
  answers: Map<Member, Answered[] | Outcome>;
  signedOut: boolean;
  /** Set where the control did not work. */
  control?: Outcome;
}

interface Batch {
  members: Member[];
  result: Fixture<BatchResult>;
}

/** The batch that checks can still join. */
const open = sharedState((): { batch?: Batch } => ({}));

function sendAll(account: Account, requests: BadRevocation[]): Promise<Answered[]> {
  return mapAll(account.context, requests, async (request) => ({ request, reply: await account.revoke(request) }));
}

function newBatch(): Batch {
  const members: Member[] = [];
  async function refusals(context: Context): Promise<BatchResult> {
    let [account, probes]: [Account?, Probe[]?] = [];
    try {
      account = await takeAccount(context);
      probes = await account.signIn();
    } finally {
      open(context).batch = undefined;
    }
    const watched = [...probes];
    const answers: BatchResult["answers"] = new Map();
    await mapAll(context, members, async (member) => {
      const send = async (): Promise<Answered[]> => {
        const requests = await member.make(account, probes);
        if (member.watched) watched.push(...(await new Account(context, account.first, member.watched).signIn()));
        return sendAll(account, requests);
      };
      answers.set(member, await attempt(send));
    });
    const replies = successes([...answers.values()]).flatMap((own) => own.map(({ reply }) => reply));
    if ((await account.lost(watched, replies))[0]) return { answers, signedOut: true };
    return { answers, signedOut: false, control: (await attempt(() => account.control(probes))) ?? undefined };
  }
  return { members, result: refusals };
}

/**
 * Sends a check's requests together with those of every other check that is ready: one sign-in, one wait, and one
 * control serve them all. Where somebody was signed out, it is not known by which request.
 */
export async function sendInBatch(
  context: Context,
  member: Member,
): Promise<{ answers: Answered[] } & Omit<BatchResult, "answers">> {
  await effectiveRevocation(context);
  const batch = open(context).batch ?? newBatch();
  open(context).batch = batch;
  batch.members.push(member);
  const { answers, ...rest } = await context.use(batch.result);
  return { answers: valueOrThrow(answers.get(member) ?? []), ...rest };
}
