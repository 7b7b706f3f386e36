/** What comes along when a token is copied from a request, a document or source code. */
export const SURROUNDINGS: [string, RegExp][] = [
  ["in a Markdown code block", /^```[\w-]{0,20}\n([^`]*)```$/],
  ["in a header line", /^(?:[<>] )?(?:authorization|txn-token) *:([\s\S]*)$/i],
  ["behind an authentication scheme", /^(?:bearer|dpop) ([\s\S]*)$/i],
  ["followed by punctuation", /^([^,;]*)[,;]$/],
  ["in CBOR's diagnostic notation", /^h'([\da-f\s]*)'$/i],
];

/** A token of any kind without those, and without quotes and line breaks. */
export function unpasted(text: string): string {
  const unquoted = (written: string): string =>
    written.trim().replace(/^["'\u2018\u201c](.*)["'\u2019\u201d][,;]?$/s, "$1");
  const bare = SURROUNDINGS.reduce((rest, [, pattern]) => unquoted(pattern.exec(rest)?.[1] ?? rest), unquoted(text));
  return bare.replace(/\s*\\?\n\s*/g, "");
}
