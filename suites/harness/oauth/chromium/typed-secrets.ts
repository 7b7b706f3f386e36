import { isEveryday, spellings } from "../../secrets/secret-spellings.ts";

/** A shorter one may stand in a text by chance. */
const TELLING_LENGTH = 8;

/** The passwords and codes that were typed in one tab, and whether a request holds one. */
export class TypedSecrets {
  /** For each: whether its form says `method=get` outright. */
  readonly #byGet = new Map<string, boolean>();

  add(secret: string, byGet: boolean): void {
    if (secret !== "") this.#byGet.set(secret, byGet);
  }

  isMisplacedIn(url: string, isTrusted: boolean): boolean {
    const { searchParams, href } = new URL(url);
    return [...this.#byGet].some(([secret, byGet]) => {
      if (byGet && isTrusted) return false;
      const names = [...searchParams].flatMap(([name, value]) => (value === secret ? [name] : []));
      // The password "password" is also the name of a step.
      if (isEveryday(secret)) return names.some((name) => /pass|pw/i.test(name));
      return (
        names.length > 0 || (secret.length >= TELLING_LENGTH && spellings(secret).some((one) => href.includes(one)))
      );
    });
  }

  isIn(body: string): boolean {
    return [...this.#byGet.keys()]
      .flatMap(spellings)
      .some((one) => body.includes(`"${one}"`) || body.includes(`=${one}`));
  }
}
