/** For requests that are not expected after all, as where a hook does the work. */
const PATIENCE_MS = 25;

/** Holds the bodies of several requests until each has its connection, so that no handshake keeps them apart. */
export class Gate {
  readonly #opened: Promise<void>;
  #open = (): void => undefined;
  #expected: number;
  #connecting = 0;
  #timer: NodeJS.Timeout | undefined;
  isOpen = false;

  constructor(expected: number) {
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
        else this.#timer = setTimeout(this.#open, PATIENCE_MS);
      }
      arrived = true;
      return this.#opened;
    };
  }
}
