import { listen } from "../../../mocks/net/listen.ts";
import { bareHost, isLoopbackHttp } from "../../../protocol/address.ts";
import { messageOf } from "../../../protocol/errors.ts";
import type { Context } from "../context.ts";
import { Outcome } from "../outcome.ts";
import { nameOf, type User } from "../target/user-field.ts";
import type { LastPage } from "./last-page.ts";
import { type Diagnosis, SignInFailure } from "./sign-in-failure.ts";

const WAIT_MINUTES = 5;
const THANKS = "<!doctype html><title>oauth-conformance</title><p>That is all. You can close this tab.";

/** Makes the authorization request for the redirect URI that is listened on. */
type Begin = (redirectUri: string) => Promise<{ start: string; state: unknown } | LastPage>;

/** The person at the terminal, who is asked for one sign-in at a time. */
export class Person {
  /** How many more sign-ins each piece of work may ask for, by its view of the network. */
  readonly allowed = new WeakMap<object, number>();
  #queue: Promise<unknown> = Promise.resolve();
  #gaveUp: SignInFailure | undefined;

  signIn(context: Context, user: User, redirectUri: string, begin: Begin): Promise<LastPage> {
    const left = this.allowed.get(context.http) ?? 0;
    if (left === 0) {
      const message = 'It needs more sign-ins than --interactive asks a person for. Give the users a "form" to run it.';
      throw new Outcome("skip", message, { missing: "users[].form" });
    }
    this.allowed.set(context.http, left - 1);
    const turn = this.#queue.then(() => this.#ask(context, user, redirectUri, begin));
    this.#queue = turn.catch(() => undefined);
    return turn;
  }

  async #ask({ target, http, signal }: Context, user: User, redirectUri: string, begin: Begin): Promise<LastPage> {
    const giveUp = (diagnosis: Omit<Diagnosis, "step">): never => {
      this.#gaveUp ??= new SignInFailure(user, { step: "the redirect", ...diagnosis, byServer: false });
      throw this.#gaveUp;
    };
    if (this.#gaveUp) throw this.#gaveUp;
    signal.throwIfAborted();
    const cure = "register a redirect URI such as http://127.0.0.1:8976/cb, and set client.redirectUri to it.";
    if (!isLoopbackHttp(redirectUri)) giveUp({ found: `--interactive cannot listen at ${redirectUri}.`, cure });
    const uri = new URL(redirectUri);
    let state: unknown;
    let arrive: (url: string | undefined) => void = () => undefined;
    const arrived = new Promise<string | undefined>((resolve) => {
      arrive = resolve;
    });
    const take = async (request: Request): Promise<Response> => {
      const url = new URL(request.url);
      if (request.method === "POST") url.search = await request.text();
      // Any page that the person has open can call this port.
      const isOurs = url.pathname === uri.pathname && url.searchParams.get("state") === (state ?? null);
      if (!isOurs || !/[?&](code|error)=/.test(url.search))
        return new Response("Not the answer that is awaited.", { status: 400 });
      // The page goes out before the listener closes.
      setTimeout(arrive, 50, url.href);
      return new Response(THANKS, { headers: { "content-type": "text/html", "cache-control": "no-store" } });
    };
    const host = uri.hostname === "localhost" ? "127.0.0.1" : bareHost(uri.hostname);
    const listener = await listen(take, { host, port: Number(uri.port) }).catch((error: unknown) =>
      giveUp({ found: messageOf(error), cure }),
    );
    const stop = (): void => arrive(undefined);
    const timer = setTimeout(stop, WAIT_MINUTES * 60_000);
    signal.addEventListener("abort", stop);
    try {
      // RFC 8252 section 7.3: a loopback URI that is registered without a port takes any.
      const begun = await begin(uri.port ? redirectUri : Object.assign(uri, { port: listener.port }).href);
      if ("at" in begun) return begun;
      state = begun.state;
      http.signIns.count++;
      http.log.askedPerson = true;
      const who = Object.keys(user).length > 0 ? ` as ${nameOf(user)}` : "";
      const apart = (target.settings.users?.length ?? 0) > 1 ? ", in a new private window" : "";
      target.askPerson?.(`Open this URL${apart}, and sign in${who}:\n  ${begun.start}`);
      const url = await arrived;
      signal.throwIfAborted();
      if (url === undefined) giveUp({ found: `Nothing came to ${uri} within ${WAIT_MINUTES} minutes.`, cure });
      return { at: "end", url: url ?? "" };
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", stop);
      await listener.close();
    }
  }
}

/**
 * For the one fixture that most of a suite rests on: it may ask a person for this many sign-ins, where any other work
 * skips. Nobody is asked again to confirm a finding.
 */
export function worthAsking(context: Context, signIns: number): void {
  const { allowed } = context.http.signIns.one(Person);
  if (context.isFirstTry && !allowed.has(context.http)) allowed.set(context.http, signIns);
}
