import { createHash } from "node:crypto";

/** Repeatable choices. Values that must never repeat, such as a `jti`, do not come from here. */
export interface Random {
  /** From 0 to `below - 1`. */
  integer(below: number): number;
  /** Twelve lower-case hex digits. */
  word(): string;
}

export function seededRandom(seed: number, name: string): Random {
  let count = 0;
  const next = (): Buffer => createHash("sha256").update(`${seed}/${name}/${count++}`).digest();
  return {
    integer: (below) => next().readUIntBE(0, 6) % below,
    word: () => next().toString("hex", 0, 6),
  };
}
