import { decodeJwt } from "../../../../../protocol/jwt.ts";
import { TXN_TOKEN_HEADER } from "../../../../../protocol/txn-token.ts";
import {
  apartFrom,
  atOnce,
  type BadRequest,
  blocked,
  type Context,
  damaged,
  type Fixture,
  JWT_FORGERIES,
  judgeRefusals,
  listed,
  mapAll,
  poll,
  proves,
  type Reaction,
  type Reply,
  requireEndpoint,
  skip,
  type Tried,
  tryBadRequests,
} from "../../../../kit/index.ts";
import { settingsOf, waitOf } from "../../settings.ts";
import { expiredTimes } from "../server/expiry.ts";
import { endingLike } from "../server/setup.ts";
import { type Mocks, startMocks } from "../workload.ts";

type Kind = "forged" | "expired" | "foreign" | "repeated" | "in authorization" | "no token";

interface BadCall extends BadRequest {
  kind: Kind;
  tokens: string[];
}

type Answered = Reaction & { seen: Reply };

/** A call with a valid token. */
interface GoodCall {
  token: string;
  reply: Reply;
}

export interface ReceiverCalls {
  /** The first call, in the Txn-Token header whatever the workload reads. */
  first: GoodCall;
  /** One before the bad calls and one after, in the header that the workload reads. */
  controls: [GoodCall, GoodCall];
  /** Set where it takes a token from Authorization only. The other calls then put it there. */
  readsAuthorization: boolean;
  audienceList: GoodCall;
  tried: Tried<BadCall, Answered>[];
  /** What came downstream for the first control. */
  firstCalls?: Headers[];
  /** Calls at the same time, and what came downstream for them. */
  together: { good: GoodCall[]; forged: Reply[]; calls?: Headers[] };
}

const WORKLOAD = { name: "The workload", expected: "a refusal, and no call downstream" };

/** Each has a transaction of its own, since a receiver may refuse a `txn` that it has seen. */
async function badCalls(context: Context, { issue }: Mocks, aud: unknown): Promise<BadCall[]> {
  const one = (kind: Kind, what: string, token: string): BadCall => ({
    kind,
    what: `a Txn-Token ${what}`,
    tokens: [token],
    marks: [kind === "in authorization" ? "authorization" : TXN_TOKEN_HEADER],
  });
  const forgeries = JWT_FORGERIES.map(async ([how, forge]) => one("forged", how, await forge(await issue())));
  const [twice, foreign] = [await issue(), `${context.random.word()}.example.test`];
  const doubt = "No service may issue one, but it would never expire.";
  return [
    ...(await Promise.all(forgeries)),
    one("expired", "that expired minutes ago", await issue(expiredTimes(context))),
    { ...one("expired", "without exp", await issue({ exp: undefined })), doubt },
    one("foreign", "for another trust domain", await issue({ aud: foreign })),
    one("foreign", "for a trust domain that only starts like its own", await issue({ aud: `${aud}.${foreign}` })),
    one("foreign", "for a trust domain that only ends like its own", await issue({ aud: endingLike(String(aud)) })),
    one("foreign", "without aud", await issue({ aud: undefined })),
    { kind: "repeated", what: "two Txn-Token headers with different tokens", tokens: [await issue(), await issue()] },
    { kind: "repeated", what: "the same Txn-Token header twice", tokens: [twice, twice] },
    { kind: "no token", what: "a call without a token", tokens: [] },
    one("in authorization", "in Authorization", await issue()),
  ];
}

/** All calls to the receiver, in one go, because the mocks may have fixed addresses. */
const receiverCalls: Fixture<ReceiverCalls> = async (context) => {
  const receiver = settingsOf(context).receiver ?? skip("The target has no txnToken.receiver.");
  const mocks = await startMocks(context, receiver);
  if (receiver.listen) await context.listen(mocks.jwks, receiver.listen);
  let readsAuthorization = false;
  const call = (tokens: string[], asBearer = readsAuthorization): Promise<Reply> => {
    const headers = asBearer ? { authorization: `Bearer ${tokens[0]}` } : { [TXN_TOKEN_HEADER]: tokens };
    return context.http.send(mocks.request(tokens[0] ? headers : {}));
  };
  const good = async (token: string, asBearer?: boolean): Promise<GoodCall> => ({
    token,
    reply: await call([token], asBearer),
  });
  const downstreamWith = (...tokens: string[]): Headers | undefined =>
    mocks.calls?.find((headers) => tokens.some((token) => headers.get(TXN_TOKEN_HEADER)?.includes(token)));

  const first = await good(await mocks.issue());
  const before = first.reply.ok ? first : await good(await mocks.issue(), true);
  readsAuthorization = !first.reply.ok && before.reply.ok;
  if (before.reply.ok) await mocks.awaitCalls(1);
  const firstCalls = mocks.calls?.slice();
  // A workload may answer first and call later. When this call has come downstream, so have those before it.
  const lastCall = async (): Promise<GoodCall> => {
    const last = await good(await mocks.issue());
    if (last.reply.ok && downstreamWith(before.token))
      await poll(context, waitOf(context), async () => Boolean(downstreamWith(last.token)), "a call downstream");
    return last;
  };
  const { aud } = decodeJwt(first.token).claims;
  const audienceList = await good(await mocks.issue({ aud: [aud].flat() }));
  const send = async ({ kind, tokens }: BadCall): Promise<Answered> => {
    const seen = await call(tokens, kind === "in authorization" || (readsAuthorization && kind !== "repeated"));
    return { accepted: seen.ok, actual: seen.summary, seen, crashed: seen.status >= 500 };
  };
  let after: GoodCall | undefined;
  const control = async (): Promise<GoodCall> => (after ??= await lastCall());
  const bad = await badCalls(context, mocks, aud);
  // Forged tokens go first and by themselves: what happens beside a well-signed one is for the calls at once.
  const forgeries = bad.filter(({ kind }) => kind === "forged");
  const others = bad.filter(({ kind }) => kind !== "forged");
  const answers = [
    ...(await mapAll(context, forgeries, async (request) => ({ ...(await send(request)), request }))),
    ...(await tryBadRequests(context, { ...WORKLOAD, send, control }, others)),
  ];
  const controls: ReceiverCalls["controls"] = [readsAuthorization ? before : first, await control()];
  // A workload that answers 401 but has already called the next one did not refuse.
  const tried = answers.map((one) => {
    const passedOn = downstreamWith(...one.request.tokens);
    const actual = one.accepted ? one.actual : "a call downstream with it";
    return passedOn
      ? { ...one, accepted: true, actual, proof: [proves(passedOn, "the call downstream", TXN_TOKEN_HEADER)] }
      : one;
  });

  mocks.calls?.splice(0);
  const replies = await atOnce(context, [false, true, false, true, false, false], async (isForged) => {
    const token = isForged ? damaged(await mocks.issue()) : await mocks.issue();
    return async () => ({ isForged, ...(await good(token)) });
  });
  const valid = replies.filter(({ isForged }) => !isForged);
  if (firstCalls?.[0]) await mocks.awaitCalls(valid.filter(({ reply }) => reply.ok).length);
  const forged = replies.filter(({ isForged }) => isForged).map(({ reply }) => reply);
  return {
    first,
    controls,
    readsAuthorization,
    audienceList,
    tried,
    firstCalls,
    together: { good: valid, forged, calls: mocks.calls },
  };
};

/** The calls, once the workload has taken the controls. */
export async function controlledCalls(context: Context): Promise<ReceiverCalls> {
  const all = await context.use(receiverCalls);
  const reply = all.controls.find(({ reply }) => !reply.ok)?.reply;
  if (!reply) return all;
  requireEndpoint(reply, "txnToken.receiver.url");
  return blocked(
    `The workload answered ${reply.summary} to a valid Txn-Token. Make it trust txnToken.receiver.key, ` +
      "or the keys at txnToken.receiver.listen, and put any claims that it needs in txnToken.receiver.claims.",
    { proof: [proves(reply, `a valid Txn-Token, answered ${reply.summary}`)] },
  );
}

export function accepts({ tried }: ReceiverCalls, kind: Kind): boolean {
  return tried.some(({ request, accepted }) => request.kind === kind && accepted && !request.doubt);
}

/** A whole negative check, of the calls of one kind. */
export async function expectCallsRefused(context: Context, kind: Kind): Promise<string> {
  const all = await controlledCalls(context);
  if (all.readsAuthorization && (kind === "repeated" || kind === "in authorization"))
    blocked("The workload does not read the Txn-Token header. Repair txn-token/receiver/takes-valid-token first.");
  const tried = all.tried.filter(({ request }) => request.kind === kind);
  if (
    kind === "in authorization" &&
    accepts(all, "no token") &&
    tried.every(({ accepted, proof }) => accepted && !proof)
  )
    blocked(
      "The workload also answers a call without any token. Set txnToken.receiver.url to something that needs one.",
    );
  const failed = tried.filter(({ crashed, request }) => crashed && !request.doubt);
  if (failed[0] && !accepts(all, kind)) {
    const named = listed(failed.map(({ request, actual }) => `${request.what} (${actual})`));
    blocked(`The workload failed on ${named}, which proves nothing. Make it answer 401.`);
  }
  const validatesNothing =
    kind !== "forged" && (["forged", "expired", "foreign"] as const).every((one) => accepts(all, one));
  const defect = {
    check: "txn-token/receiver/forged",
    what: "The workload does not validate a Txn-Token",
    shows: async () => validatesNothing,
  };
  return apartFrom(defect, () => judgeRefusals(context, WORKLOAD, tried));
}
