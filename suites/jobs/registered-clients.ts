import type { Http } from "../harness/http/client.ts";
import { type Application, type Registered, register } from "../harness/oauth/registration.ts";
import { listed } from "../kit/wording.ts";

/** The clients that one run has made, or may have. Each is named, however the run ends. */
export class RegisteredClients {
  readonly #tell: (line: string) => void;
  readonly #made: Registered[] = [];
  /** For each client that may still be there, a sentence that names it. */
  readonly #remaining = new Map<object, string>();
  readonly #tellRemaining = (): void => this.#remaining.forEach((sentence) => void this.#tell(sentence));

  constructor(tell: (line: string) => void) {
    this.#tell = tell;
  }

  async register(http: Http, application: Application): ReturnType<typeof register> {
    process.off("exit", this.#tellRemaining).once("exit", this.#tellRemaining);
    const name = application.metadata?.client_name ?? application.name;
    const unknown = (why: string): string =>
      `A client named "${name}" may remain at ${new URL(application.endpoint).origin}: its registration, at ${new Date().toISOString()}, ${why}. Delete it by hand.`;
    const request = {};
    this.#remaining.set(request, unknown("was still under way"));
    const answer = await register(http, application, (why) => this.#remaining.set({}, unknown(why))).finally(() =>
      this.#remaining.delete(request),
    );
    if (!("client" in answer)) return answer;
    this.#made.push(answer);
    this.#remaining.set(answer, `Delete the client ${answer.client.id} by hand: the run was ended before it could.`);
    // A process that is killed has no last word.
    this.#tell(`Registered the client ${answer.client.id}.`);
    return answer;
  }

  /** Deletes them, and says what was done and what is left. */
  async remove(): Promise<string[]> {
    const reasons = await Promise.all(this.#made.map((one) => one.remove().finally(() => this.#remaining.delete(one))));
    process.off("exit", this.#tellRemaining);
    const left = this.#made.flatMap(({ client }, at) => (reasons[at] ? [client.id] : []));
    const [doubts, [first, second]] = [[...this.#remaining.values()], this.#made];
    const count = ["one client", "two clients"][this.#made.length - 1] ?? `${this.#made.length} clients`;
    if (left[0]) return [`Registered ${count}. Delete ${listed(left)} by hand: ${reasons.find(Boolean)}.`, ...doubts];
    if (doubts[0])
      return [...(first ? [`Deleted ${listed(this.#made.map(({ client }) => client.id))}.`] : []), ...doubts];
    return first ? [`Registered ${count}, and deleted ${second ? "them" : "it"} again.`] : [];
  }
}
