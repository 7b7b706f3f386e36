import type { Span } from "./decodings.ts";

/** So many characters are looked up at once, and no shorter text can be found. */
export const SHORTEST_PIECE = 6;

const MOST_ALIKE = 16;
const NONE: never[] = [];

/** The same length as the text. A server may change the case of what it echoes, or read a plus as a space. */
export function folded(text: string): string {
  return text.replaceAll("\u0130", "i").toLowerCase().replaceAll("+", " ");
}

function hashAt(text: string, at: number): number {
  let hash = 0;
  for (let offset = 0; offset < SHORTEST_PIECE; offset++)
    hash = (Math.imul(hash, 31) + text.charCodeAt(at + offset)) | 0;
  // Small enough for V8 not to allocate it.
  return hash & 0x3fffffff;
}

/** Finds pieces of many texts in one pass. All texts are folded. */
export class Pieces {
  readonly #places = new Map<number, { whole: string; at: number; least: number }[]>();

  /** A piece counts from `least` characters on, and so does the whole. */
  add(whole: string, least: number): void {
    const shortest = Math.min(least, whole.length);

    // Any piece of that length holds one of these. They go from the end, where tokens differ most.
    for (let at = whole.length - SHORTEST_PIECE; at >= 0; at -= shortest - SHORTEST_PIECE + 1) {
      const hash = hashAt(whole, at);
      const places = this.#places.get(hash) ?? [];
      // Many tokens have a part in common, and a few of them are enough to find that.
      if (places.length < MOST_ALIKE || at === whole.length - SHORTEST_PIECE)
        places.push({ whole, at, least: shortest });

      this.#places.set(hash, places);
    }
  }

  /** `isHarmless` is asked of each piece that is not a whole text. */
  in(text: string, isHarmless: (piece: string) => boolean): Span[] {
    const spans: Span[] = [];
    // A long piece is met at many places, and followed only from the first.
    const followed = new Map<string, { shift: number; end: number }>();
    for (let position = 0; position + SHORTEST_PIECE <= text.length; position++) {
      for (const { whole, at, least } of this.#places.get(hashAt(text, position)) ?? NONE) {
        const shift = at - position;
        const last = followed.get(whole);
        if (last?.shift === shift && position < last.end) continue;
        let [start, end] = [position, position];
        while (end < text.length && text[end] === whole[end + shift]) end++;
        while (start > 0 && text[start - 1] === whole[start - 1 + shift]) start--;
        if (end - start >= least) followed.set(whole, { shift, end });
        if (end - start >= least && (end - start === whole.length || !isHarmless(text.slice(start, end))))
          spans.push([start, end]);
      }
    }
    return spans;
  }
}
