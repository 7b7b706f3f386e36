import { TXN_TOKEN_HEADER } from "../../../../../protocol/txn-token.ts";
import {
  type BadRequest,
  blocked,
  type Check,
  type Context,
  expectRefused,
  poll,
  proves,
  type Reaction,
  type Reply,
  requireEndpoint,
  type SharedLease,
  skip,
} from "../../../../kit/index.ts";
import { settingsOf, waitOf } from "../../settings.ts";
import { type Mocks, startMocks } from "../workload.ts";

/** A call with a valid token. */
export interface GoodCall {
  token: string;
  reply: Reply;
}

/** A workload that takes Txn-Tokens, with the mocks around it, once it has taken a valid one. */
export interface Receiver {
  mocks: Mocks;
  /** The first call, in the Txn-Token header whatever the workload reads. */
  first: GoodCall;
  /** The first that it took. */
  taken: GoodCall;
  /** Set where it takes a token from Authorization only. The other calls then put it there. */
  readsAuthorization: boolean;
  /** What came downstream for the call that it took. */
  firstCalls?: Headers[];
}

export function call(
  context: Context,
  { mocks, readsAuthorization }: Pick<Receiver, "mocks" | "readsAuthorization">,
  tokens: string[],
  asBearer = readsAuthorization,
): Promise<Reply> {
  const headers = asBearer ? { authorization: `Bearer ${tokens[0]}` } : { [TXN_TOKEN_HEADER]: tokens };
  return context.http.send(mocks.request(tokens[0] ? headers : {}));
}

export function requireTaken(reply: Reply): void {
  if (reply.ok) return;
  requireEndpoint(reply, "txnToken.receiver.url");
  blocked(
    `The workload answered ${reply.summary} to a valid Txn-Token. Make it trust txnToken.receiver.key, ` +
      "or the keys at txnToken.receiver.listen, and put any claims that it needs in txnToken.receiver.claims.",
    { proof: [proves(reply, `a valid Txn-Token, answered ${reply.summary}`)] },
  );
}

/** The mocks may have fixed addresses, so the checks share them. */
export const receiverMocks: SharedLease<Receiver> = {
  async open(context) {
    const settings = settingsOf(context).receiver ?? skip("The target has no txnToken.receiver.");
    const mocks = await startMocks(context, settings);
    if (settings.listen) await context.listen(mocks.jwks, settings.listen);
    const good = async (readsAuthorization: boolean): Promise<GoodCall> => {
      const token = await mocks.issue();
      return { token, reply: await call(context, { mocks, readsAuthorization }, [token]) };
    };
    const first = await good(false);
    const taken = first.reply.ok ? first : await good(true);
    requireTaken(taken.reply.ok ? taken.reply : first.reply);
    await mocks.awaitCalls(1);
    return { mocks, first, taken, readsAuthorization: taken !== first, firstCalls: mocks.calls?.slice() };
  },
};

/** A call with one thing wrong in it. Each token is of a transaction of its own, since a receiver may refuse a txn twice. */
export interface BadCall extends BadRequest {
  tokens: string[];
  /** In Authorization, or in Txn-Token. Where the workload looks, if not given. */
  asBearer?: boolean;
}

function downstreamWith({ calls }: Mocks, tokens: string[]): Headers | undefined {
  return calls?.find((headers) => tokens.some((token) => headers.get(TXN_TOKEN_HEADER)?.includes(token)));
}

/** A workload may answer first and call later. When this call has come downstream, so have those before it. */
async function control(context: Context, receiver: Receiver): Promise<void> {
  const { mocks, taken, firstCalls } = receiver;
  const token = await mocks.issue();
  requireTaken(await call(context, receiver, [token]));
  if (downstreamWith({ ...mocks, calls: firstCalls }, [taken.token]))
    await poll(context, waitOf(context), async () => Boolean(downstreamWith(mocks, [token])), "a call downstream");
}

/** The `run` of a check that the workload refuses these calls, and calls nobody with their tokens. */
export function refusesCalls(badCalls: (receiver: Receiver, context: Context) => Promise<BadCall[]>): Check["run"] {
  return async (context) => {
    const receiver = await context.share(receiverMocks);
    const answers = new Map<BadCall, Reply>();
    const send = async (_: Context, bad: BadCall): Promise<Reaction> => {
      const seen = await call(context, receiver, bad.tokens, bad.asBearer);
      await control(context, receiver);
      const passedOn = downstreamWith(receiver.mocks, bad.tokens);
      answers.set(bad, seen);
      if (bad.asBearer && seen.ok && !passedOn && (await call(context, receiver, [])).ok)
        blocked(
          "The workload also answers a call without any token. Set txnToken.receiver.url to something that needs one.",
        );
      if (!passedOn) return { accepted: seen.ok, actual: seen.summary, seen, crashed: seen.status >= 500 };
      // A workload that answers 401 but has already called the next one did not refuse.
      const proof = [proves(passedOn, "the call downstream", TXN_TOKEN_HEADER)];
      return { accepted: true, actual: seen.ok ? seen.summary : "a call downstream with it", seen, proof };
    };
    const party = {
      name: "The workload",
      expected: "a refusal, and no call downstream",
      send,
      control: async () => undefined,
    };
    const marked = (bad: BadCall): BadCall => ({ ...bad, marks: [bad.asBearer ? "authorization" : TXN_TOKEN_HEADER] });
    // One by one, each with its control: what happens beside a good call is for the check of calls at once.
    const seen = await expectRefused(
      { ...context, parallel: false },
      party,
      (await badCalls(receiver, context)).map(marked),
    );
    const [bad, reply] = [...answers].find(([{ doubt }, { status }]) => status >= 500 && !doubt) ?? [];
    return bad
      ? blocked(`The workload failed on ${bad.what} (${reply?.summary}), which proves nothing. Make it answer 401.`)
      : seen;
  };
}
