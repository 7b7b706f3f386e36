import { layersOf } from "../../secrets/decodings.ts";
import { folded } from "../../secrets/pieces.ts";
import { Secrets } from "../../secrets/secrets.ts";
import { isEveryday } from "../../secrets/words.ts";

/** A shorter one may stand in a text by chance. */
const TELLING_LENGTH = 8;

/** The passwords and codes that were typed in one tab, and whether a request holds one. */
export class TypedSecrets {
  readonly #all = new Secrets();
  /** Those whose form does not say `method=get` outright. */
  readonly #notForUrls: string[] = [];

  add(secret: string, byGet: boolean): void {
    this.#all.add(secret);
    if (!byGet && secret !== "") this.#notForUrls.push(secret);
  }

  isMisplacedIn(url: string): boolean {
    const { searchParams, href } = new URL(url);
    return this.#notForUrls.some((secret) => {
      const names = [...searchParams].flatMap(([name, value]) => (value === secret ? [name] : []));
      // The password "password" is also the name of a step.
      if (isEveryday(secret)) return names.some((name) => /pass|pw/i.test(name));
      return (
        names.length > 0 ||
        (secret.length >= TELLING_LENGTH && layersOf(href).some((layer) => folded(layer).includes(folded(secret))))
      );
    });
  }

  isIn(text: string): boolean {
    return this.#all.strip(text) !== text;
  }
}
