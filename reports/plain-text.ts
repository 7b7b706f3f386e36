/** Controls other than tab and line feed, invisible formatting (bidi overrides among it), and lone surrogates. */
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\ufffe\uffff]/gu;

function spelled(character: string): string {
  return character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Spells out, as JSON would, each character that a reader cannot see or that would act on the display. */
export function visibleText(text: string): string {
  return text.replace(/\r\n/g, "\n").replace(UNPRINTABLE, spelled);
}

/**
 * Text that is safe in a terminal and in a CI log. Tabs and line feeds stay.
 * GitHub obeys `::` at the start of a line. It, Azure and TeamCity obey `##[`, `##vso[` or `##teamcity[` anywhere.
 */
export function plainText(text: string): string {
  return visibleText(text)
    .replace(/^([^\S\n]*):(?=:)/gm, `$1${spelled(":")}`)
    .replace(/(?<=#)#(?=[a-z]{0,16}\[)/gi, spelled);
}

/** As `plainText`, on one line, so that the text cannot pose as a line of ours. */
export function plainLine(text: string): string {
  return plainText(text.replace(/[\t\r\n]+/g, " "));
}

/** JSON that is safe to print and parses to the same value, since whatever is spelled out is a JSON escape. */
export function plainJson(value: unknown): string {
  return plainText(JSON.stringify(value, null, 2));
}
