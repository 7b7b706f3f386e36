import type { Exchange } from "../../../reports/report.ts";
import { attempt, blocked, broken, type Check, type Context, Outcome, orEnd, type Reply } from "../../kit/index.ts";
import { settingsOf } from "../settings.ts";
import { type MockIssuer, type MockList, serveMockIssuer } from "./mock-issuer.ts";

/** The resource server under test, with the mock as its issuer. */
export interface Session extends MockIssuer {
  context: Context;
  present(token: string): Promise<Reply>;
}

export interface Trial extends Pick<Check, "title" | "requirements"> {
  name: string;
  /** An earlier trial whose failure would be this one's too. */
  restsOn?: string;
  run(session: Session): Promise<string>;
}

export const IDX = 5;

export function isRefusal({ status }: Reply): boolean {
  return status === 400 || status === 401 || status === 403;
}

/** The control of every refusal: a token that is VALID in a sound list. */
export async function control({ present, accessToken }: Session, list: MockList, idx = IDX): Promise<string> {
  const token = await accessToken(list, idx);
  const reply = await present(token);
  if (reply.ok) return token;
  const suspect = list.fetches > 0 ? "key, ttl and claims" : "issuer, key, audience, claims, publicUrl and tls";
  blocked(
    `The resource server answered a good token with ${reply.summary}, and ${list.fetches > 0 ? "did" : "did not"} ` +
      `fetch its list. Check ${suspect} in statusList.resourceServer.`,
  );
}

/** A 5xx is a way to fail closed only where the server could not learn the status. */
export async function expectRefusal(session: Session, list: MockList, idx: number, what: string): Promise<string> {
  const { context, accessToken, present } = session;
  const failsClosed = (status = 0): boolean => list.failWith !== undefined && status >= 500;
  let reply: Reply;
  try {
    reply = await present(await accessToken(list, idx));
  } catch (error) {
    const last = context.http.log.exchanges.findLast(({ direction }) => direction === "sent");
    if (list.fetches > 0 && failsClosed(last?.response?.status))
      return `A token ${what} got ${last?.response?.status}.`;
    throw error;
  }
  if (reply.ok) broken(`The resource server accepted a token ${what}.`, { expected: "401", actual: reply.summary });
  if (list.fetches === 0) {
    blocked(`A token ${what} got ${reply.summary}, but its list was never fetched. Make the server fetch any list.`);
  }
  if (isRefusal(reply) || failsClosed(reply.status)) return `A token ${what} got ${reply.summary}.`;
  blocked(`A token ${what} got ${reply.summary}, which proves nothing. Refuse it with 401.`);
}

type Results = Map<Trial, { found: string | Outcome; exchanges: Exchange[] }>;

/**
 * The mock issuer may have a fixed port, which one listener must hold from first to last. So the trials run together,
 * once, and each check reports its own.
 */
export function checksOf(trials: Trial[]): Check[] {
  async function allTrials(context: Context): Promise<Results> {
    const { http, target } = context;
    const url = settingsOf({ target }).resourceServer?.url ?? "";
    const present = (token: string): Promise<Reply> =>
      http.send({ url, headers: { authorization: `Bearer ${token}` } });
    const session: Session = { ...(await serveMockIssuer(context)), context, present };
    const results: Results = new Map();
    const sound = session.newList();
    await control(session, sound);
    const controlled = [...http.log.exchanges];
    for (const trial of trials) {
      const mark = http.log.count;
      // A server that reads no list at all has one defect, which the first trial reports.
      const unread = sound.fetches === 0 && trial !== trials[0];
      const basis = [...results].find(([{ name }]) => name === trial.restsOn)?.[1].found;
      let found: string | Outcome;
      if (unread)
        found = new Outcome("blocked", "The resource server fetches no list. Make it check a token's status.");
      else if (basis instanceof Outcome)
        found = new Outcome("blocked", `This rests on another check. ${basis.message}`);
      else found = await attempt(() => trial.run(session));
      results.set(trial, { found, exchanges: [...controlled, ...http.log.since(mark)] });
    }
    return results;
  }

  return trials.map((trial) => ({
    id: `status-list/resource-server/${trial.name}`,
    title: trial.title,
    role: "resource-server",
    requirements: trial.requirements,
    async run(context) {
      const { found = "", exchanges = [] } = (await context.use(allTrials)).get(trial) ?? {};
      context.http.log.keepOnly(exchanges);
      return orEnd(found);
    },
  }));
}
