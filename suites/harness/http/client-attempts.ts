import { unescape as percentDecode } from "node:querystring";
import { textOf } from "../../../protocol/json.ts";
import { blocked } from "../outcome.ts";
import { WRONG_CREDENTIALS } from "./limits.ts";
import type { Reply } from "./reply.ts";
import { withReason } from "./reply.ts";
import type { HttpRequest } from "./request.ts";
import { isLost, isThrottled } from "./retry-budget.ts";

/** What the run has seen of one client id. */
interface ClientId {
  /** The credentials that the server has taken. */
  right: Set<string>;
  /** The kind of each request that was refused since the last one that it took. */
  refused: string[];
  firstRefusal?: string;
  /** Requests that may be refused go one by one. */
  queue: Promise<unknown>;
  /** Odd while one of those is under way. */
  turn: number;
  isResetting: boolean;
  /** The refusal that another form of the credential has cured. */
  cured?: Reply;
  hasTriedAnotherForm?: boolean;
}

/** Whom a request claims to come from. Without a secret or an assertion, it has nothing that could be wrong by mistake. */
function claimOf({ headers, form }: HttpRequest): { id?: string; credential?: string } {
  const basic = /^Basic (.*)/i.exec(textOf(headers?.authorization) ?? "")?.[1];
  const [, id, credential] = /^([^:]*):(.*)$/s.exec(Buffer.from(basic ?? "", "base64").toString()) ?? [];
  if (id !== undefined) return { id: percentDecode(id), credential: percentDecode(credential ?? "") };
  return {
    id: textOf(form?.client_id),
    credential: textOf(form?.client_secret) ?? (form?.client_assertion ? "its key" : undefined),
  };
}

function namesOtherError({ json }: Reply): boolean {
  return /grant|scope|target|dpop|unsupported/.test(textOf(json?.error) ?? "");
}

/** Whether the answer may be about the credential. A wrong one is refused in many ways, so the error has to rule that out. */
function refusesClient({ form }: HttpRequest, reply: Reply): boolean {
  const error = textOf(reply.json?.error) ?? "";
  const isDenied = reply.status === 401 || reply.status === 403;
  if (/client/.test(error)) return true;
  if (namesOtherError(reply)) return false;
  // These are tried in several forms, and some services answer a wrong form with 401 or 500.
  if (!form || form.subject_token !== undefined)
    return isDenied && (!form || error === "" || /unauthori|forbidden/.test(error));
  return (
    isDenied ||
    !(error === "invalid_request" || [404, 405].includes(reply.status) || isThrottled(reply) || isLost(reply))
  );
}

/** The run's one budget of wrong credentials for each client id, so that no client is locked. */
export class ClientAttempts {
  readonly #clients = new Map<string, ClientId>();

  get notes(): string[] {
    return [...this.#clients].flatMap(([id, { cured }]) =>
      cured
        ? `The server took the credential of "${id}" only in a second form. To the first it answered ${withReason(cured)}. The second has client_id or the secret in the body, or the token endpoint as aud. "method" or "assertionAudience" chooses one.`
        : [],
    );
  }

  /** Sends the request, where its client id has not had too many wrong credentials in a row. */
  async send(request: HttpRequest, exchange: (request: HttpRequest) => Promise<Reply>): Promise<Reply> {
    const { id, credential } = claimOf(request);
    const { sendRightOne, inAnotherForm } = request;
    if (id === undefined || (credential === undefined && !sendRightOne)) return exchange(request);
    const client = this.#clients.get(id) ?? {
      right: new Set(),
      refused: [],
      queue: Promise.resolve(),
      turn: 0,
      isResetting: false,
    };
    this.#clients.set(id, client);
    const send = async (refusal = client.cured): Promise<Reply> =>
      exchange(refusal && inAnotherForm ? await inAnotherForm(request, refusal) : request);
    const isSafe = (): boolean => !sendRightOne && (client.right.has(credential ?? "") || client.isResetting);

    const isRefused = (reply: Reply, kind: string): boolean => {
      if (reply.ok) {
        client.right.add(credential ?? "");
        client.refused = [];
      }
      if (reply.ok || !refusesClient(request, reply)) return false;
      if (client.refused.push(kind) === 1) client.firstRefusal = withReason(reply);
      return true;
    };
    const inTurn = async (): Promise<Reply | undefined> => {
      if (isSafe()) return undefined;
      const kind = `${request.url} ${request.form?.grant_type}`;
      await (sendRightOne ? makeRoom(client, sendRightOne) : requireRoom(client, id, kind));
      client.turn++;
      // One that is wrong on purpose may have been counted, whatever comes back.
      if (sendRightOne) client.refused.push("on purpose");
      const reply = await send().finally(() => client.turn++);
      if (sendRightOne || !isRefused(reply, kind) || !inAnotherForm || !mayTryAnotherForm(client, reply)) return reply;
      client.hasTriedAnotherForm = true;
      const second = await send(reply);
      if (isRefused(second, kind) || !(second.ok || namesOtherError(second))) return reply;
      client.cured = reply;
      return second;
    };
    if (!isSafe()) {
      const turn = client.queue.then(inTurn);
      client.queue = turn.catch(() => undefined);
      const reply = await turn;
      if (reply) return reply;
    }
    const { turn } = client;
    const reply = await send();
    // Beside a wrong one, it is open which of the two the server saw last.
    if (reply.ok && turn === client.turn && turn % 2 === 0) client.refused = [];
    return reply;
  }
}

function mayTryAnotherForm({ right, refused, hasTriedAnotherForm }: ClientId, { status, json }: Reply): boolean {
  const isAboutCredential = status === 401 || json?.error === "invalid_client";
  return isAboutCredential && right.size === 0 && !hasTriedAnotherForm && refused.length < WRONG_CREDENTIALS;
}

async function makeRoom(client: ClientId, sendRightOne: () => Promise<unknown>): Promise<void> {
  if (client.refused.length < WRONG_CREDENTIALS) return;
  client.isResetting = true;
  await sendRightOne().finally(() => {
    client.isResetting = false;
  });
  client.refused = [];
}

/** The last try is kept for another kind of request, since a server may refuse a grant in the same words. */
function requireRoom({ refused, firstRefusal }: ClientId, id: string, kind: string): void {
  if (refused.length < WRONG_CREDENTIALS && refused.filter((one) => one === kind).length < WRONG_CREDENTIALS - 1)
    return;
  blocked(
    `The server answered ${firstRefusal} to the credential of "${id}", which has never worked. It is not sent again, so that the client is not locked. Check its id, its secret or key, and its method.`,
  );
}
