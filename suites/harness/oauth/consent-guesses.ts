import type { Guess } from "./form-filling.ts";
import type { Button } from "./html-form.ts";
import { answerAt, type LastPage } from "./last-page.ts";

const MOST_GUESSES = 3;

/** For a consent page in an unknown language: one button after another is pressed, until one gives a code. */
export class ConsentGuesses {
  /** The labels that have led to a code. */
  readonly #right = new Set<string>();

  async find(flow: (guess: Guess) => Promise<LastPage>): Promise<LastPage> {
    for (let turn = 0; ; turn++) {
      let [pressed, hasMore]: [Button | undefined, boolean] = [undefined, false];
      const end = await flow((buttons) => {
        const known = buttons.find(({ label }) => this.#right.has(label));
        const button = known ?? buttons[turn];
        [pressed, hasMore] = [button, !known && turn + 1 < Math.min(buttons.length, MOST_GUESSES)];
        return button;
      });
      const answer = answerAt(end);
      if (pressed && answer.has("code")) this.#right.add((pressed as Button).label);
      if (!hasMore || answer.get("error") !== "access_denied") return end;
    }
  }
}
