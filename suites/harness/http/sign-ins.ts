/** What the sign-ins of one run share. */
export class SignIns {
  /** How many times a user has been asked who they are, by the harness, a hook or in person. */
  count = 0;
  /** Until one has, a refusal is no passing effect of a revocation. */
  oneHasWorked = false;
  readonly #shared = new Map<object, { close?(): unknown }>();

  /** The run's one instance of the class, made when first asked for. Its `close` is called when the run ends. */
  one<T extends object>(Kind: new () => T): T {
    if (!this.#shared.has(Kind)) this.#shared.set(Kind, new Kind());
    return this.#shared.get(Kind) as T;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#shared.values()].map((one) => one.close?.()));
  }
}
