import { FormatError, InputError } from "../../../protocol/errors.ts";
import { type Places, pointerTo } from "../../../protocol/saved-json.ts";
import { REDACTED } from "../secrets/secrets.ts";
import { expand } from "./variables.ts";

export interface Mistake {
  pointer: string;
  problem: string;
}

/** What reading one target file starts from, and what it gathers on the way. */
export interface Reading {
  folder: string;
  places: Places;
  environment: Record<string, string | undefined>;

  mistakes: Mistake[];
  secrets: string[];
  /** Values from the environment, which are secrets unless a public setting shows them too. */
  variables: string[];
  /** What a report shows in place of a value, by its pointer. */
  hidden: Map<string, string>;
  /** Every account that the file names, in whichever section. */
  accounts: object[];
  /** URLs that the harness may call, and those of them that say where the target is. */
  urls: { configured: string[]; home: string[] };
}

const SHORTEST_PART = 6;

export interface ExpandOptions {
  publicPart?(text: string): string;
  mayBeScript?: boolean;
}

/** One position in a target file. */
export class Place {
  readonly reading: Reading;
  readonly pointer: string;

  constructor(reading: Reading, pointer = "") {
    this.reading = reading;
    this.pointer = pointer;
  }

  child(key: string | number): Place {
    return new Place(this.reading, pointerTo(this.pointer, key));
  }

  /** A scalar as the file spells it, so that `0123` and `1.50` keep their digits. */
  get spelling(): string | undefined {
    return this.reading.places.get(this.pointer)?.source;
  }

  mistake(problem: string): void {
    this.reading.mistakes.push({ pointer: this.pointer, problem });
  }

  hide(...secrets: string[]): void {
    this.reading.hidden.set(this.pointer, REDACTED);
    this.reading.secrets.push(...secrets);
  }

  /** Notes what goes wrong and carries on, so that all mistakes are reported at once. A value gets one at most. */
  attempt<T>(read: () => T): T | undefined {
    if (this.reading.mistakes.some(({ pointer }) => pointer === this.pointer)) return undefined;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormatError || error instanceof InputError)) throw error;
      this.mistake(error.message.replace(/\.$/, ""));
      return undefined;
    }
  }

  /**
   * The text with its variables put in. What comes from the environment is there because it is secret, but for what
   * stands in the part of the text that `publicPart` gives.
   */
  expand(written: string, { publicPart, mayBeScript }: ExpandOptions = {}): string {
    const { text, values, problems } = expand(written, this.reading.environment, { mayBeScript });
    for (const problem of problems) this.mistake(problem);
    const shown = publicPart?.(text) ?? "";
    const rest = text.slice(shown.length);
    // A variable may hold a whole URL, in which a short value is a version or a flag.
    const inQuery = publicPart
      ? rest.split(/[&=#]/).filter((part) => part.length >= SHORTEST_PART && rest.includes(`=${part}`))
      : [];
    const secrets = [
      ...values.filter((value) => rest.includes(value)),
      ...inQuery.filter((part) => values.some((value) => value.includes(part))),
    ];
    if (!secrets[0]) return text;
    this.reading.variables.push(...secrets);
    this.reading.hidden.set(this.pointer, shown + REDACTED);
    return text;
  }
}
