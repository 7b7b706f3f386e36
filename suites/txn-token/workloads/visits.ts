import { decodeJwt } from "../../../protocol/jwt.ts";
import { TXN_TOKEN_HEADER } from "../../../protocol/txn-token.ts";
import type { Exchange } from "../../../reports/report.ts";
import type { HttpRequest } from "../../harness/http/client.ts";
import { type Context, type Fixture, JWT_FORGERIES, poll, type Reply, skip } from "../../kit/index.ts";
import { expiredTimes } from "../expiry.ts";
import { endingLike, settingsOf } from "../setup.ts";
import { type Stage, setStage } from "./stage.ts";

export type Kind =
  | "valid"
  | "audience list"
  | "forged"
  | "expired"
  | "no exp"
  | "foreign"
  | "repeated"
  | "in authorization"
  | "no token";

interface Case {
  kind: Kind;
  what: string;
  tokens: string[];
  headers?: HttpRequest["headers"];
}

export interface Visit extends Case {
  reply: Reply;
  exchanges: Exchange[];
}

export interface Visits {
  visits: Visit[];
  /** What came downstream for the first valid token, and in all. */
  firstCalls?: Headers[];
  calls?: Headers[];
}

/** Each has a transaction of its own, since a receiver may refuse a `txn` that it has seen. */
async function wrongCases(context: Context, { issue }: Stage, aud: unknown): Promise<Case[]> {
  const one = (kind: Kind, what: string, token: string): Case => ({
    kind,
    what: `a Txn-Token ${what}`,
    tokens: [token],
  });
  const forgeries = JWT_FORGERIES.map(async ([how, forge]) => one("forged", how, await forge(await issue())));
  const [bearer, twice, foreign] = [await issue(), await issue(), `${context.random.word()}.example.test`];
  return [
    ...(await Promise.all(forgeries)),
    one("expired", "that expired minutes ago", await issue(expiredTimes(context))),
    one("no exp", "without exp", await issue({ exp: undefined })),
    one("foreign", "for another trust domain", await issue({ aud: foreign })),
    one("foreign", "for a trust domain that only starts like its own", await issue({ aud: `${aud}.${foreign}` })),
    one("foreign", "for a trust domain that only ends like its own", await issue({ aud: endingLike(String(aud)) })),
    one("foreign", "without aud", await issue({ aud: undefined })),
    { kind: "repeated", what: "two Txn-Token headers with different tokens", tokens: [await issue(), await issue()] },
    { kind: "repeated", what: "the same Txn-Token header twice", tokens: [twice, twice] },
    { kind: "no token", what: "a call without a token", tokens: [], headers: {} },
    { ...one("in authorization", "in Authorization", bearer), headers: { authorization: `Bearer ${bearer}` } },
  ];
}

/** All calls to the receiver, in one go, because the mocks may have fixed addresses. Controls come first and last. */
export const receiverVisits: Fixture<Visits> = async (context) => {
  const receiver = settingsOf(context).receiver ?? skip("The target has no txnToken.receiver.");
  const stage = await setStage(context, receiver);
  if (receiver.listen) await context.listen(stage.jwks, receiver.listen);
  const visits: Visit[] = [];
  const visit = async (one: Case): Promise<Reply> => {
    const mark = context.http.log.count;
    const reply = await context.http.send(stage.request(one.headers ?? { [TXN_TOKEN_HEADER]: one.tokens }));
    visits.push({ ...one, reply, exchanges: context.http.log.since(mark) });
    return reply;
  };
  const valid = async (): Promise<Case> => ({
    kind: "valid",
    what: "a valid Txn-Token",
    tokens: [await stage.issue()],
  });
  const first = await valid();
  if ((await visit(first)).ok) await stage.awaitCalls(1);
  const firstCalls = stage.calls?.slice();
  const { aud } = decodeJwt(first.tokens[0] ?? "").claims;
  for (const one of await wrongCases(context, stage, aud)) await visit(one);
  await visit({
    kind: "audience list",
    what: "a Txn-Token whose aud is an array",
    tokens: [await stage.issue({ aud: [aud].flat() })],
  });
  // Its call marks the end: a workload that answers first and calls later has then made those for the others.
  const last = await valid();
  const cameDownstream = ({ tokens: [token] }: Case): boolean =>
    Boolean(stage.calls?.some((headers) => headers.get(TXN_TOKEN_HEADER) === token));
  if ((await visit(last)).ok && cameDownstream(first))
    await poll(context, settingsOf(context).wait, async () => cameDownstream(last));
  return { visits, firstCalls, calls: stage.calls };
};
