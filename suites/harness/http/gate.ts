/** Holds several requests until all are ready: their bodies, for one, so that no handshake keeps them apart. */
export class Gate {
  readonly #opened: Promise<void>;
  readonly #patienceMs: number;
  #open = (): void => undefined;
  #expected: number;
  #connecting = 0;
  #timer: NodeJS.Timeout | undefined;
  isOpen = false;

  /** It opens after `patienceMs` anyway, since not all may come: a hook may do the work. */
  constructor(expected: number, patienceMs = 25) {
    this.#patienceMs = patienceMs;
    this.#expected = expected;
    this.#opened = new Promise((resolve) => {
      this.#open = () => {
        this.isOpen = true;
        resolve();
      };
    });
  }

  /** A request is on its way. It calls the result when it has a connection or has failed, and may then wait for it. */
  approach(): () => Promise<void> {
    let arrived = false;
    this.#expected--;
    this.#connecting++;
    clearTimeout(this.#timer);
    return () => {
      if (!arrived && --this.#connecting === 0) {
        if (this.#expected <= 0) this.#open();
        else this.#timer = setTimeout(this.#open, this.#patienceMs);
      }
      arrived = true;
      return this.#opened;
    };
  }
}
