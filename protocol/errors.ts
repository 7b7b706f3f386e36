/** Bytes or text that do not have the format they should. Every parser in `protocol/` throws this and nothing else. */
export class FormatError extends Error {
  override name = "FormatError";
}

/** A parser gave up at one of our limits, which says nothing against the input's format. */
export class LimitError extends FormatError {}

/** The same kind of error, with what was being read: "the payload is not valid JSON". */
export function errorIn(part: string, error: unknown): FormatError {
  return new (error instanceof LimitError ? LimitError : FormatError)(`${part} is ${messageOf(error)}`);
}

/** Something the user supplied cannot be used. The message names the cause and the cure. */
export class InputError extends Error {
  override name = "InputError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The parser's value, or `undefined` where the input does not have the format. */
export function ifWellFormed<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}
