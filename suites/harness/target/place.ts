import { FormatError, InputError } from "../../../protocol/errors.ts";
import { type Places, pointerTo } from "../../../protocol/saved-json.ts";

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
  /** Pointers to values that a report must not show. */
  hidden: Set<string>;
  /** Every account that the file names, in whichever section. */
  accounts: object[];
  /** URLs that the harness may call, and those of them that say where the target is. */
  urls: { configured: string[]; home: string[] };
}

const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)\}/g;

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
    this.reading.hidden.add(this.pointer);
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

  /** The values that `expand` puts in. */
  variablesIn(text: string): string[] {
    return [...text.matchAll(VARIABLE)].flatMap(([written, escaped]) => (escaped ? [] : [this.expand(written)]));
  }

  /** Puts in the value of each `${NAME}`. `$${NAME}` stands for the text itself. */
  expand(text: string): string {
    return text.replace(VARIABLE, (written, escaped: string, name: string) => {
      if (escaped) return written.slice(1);
      const value = Object.hasOwn(this.reading.environment, name) ? this.reading.environment[name] : undefined;
      if (!value) this.mistake(`the environment variable ${name} is ${value === "" ? "empty" : "not set"}; set it`);
      // CI systems keep the line end of a secret that was pasted or read from a file.
      return value?.replace(/[\r\n]+$/, "") ?? written;
    });
  }
}

/** Text that is not ours must not read the environment: a server could otherwise have a secret sent to itself. */
export function literal(text: string): string {
  return text.replace(/\$\{(?=[A-Za-z_]\w*\})/g, "$$$${");
}
