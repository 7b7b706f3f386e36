/** `docs/limits.md` states each of these. */
export const MAX_BODY_BYTES = 64 * 1024 * 1024;
/** Only a public document, such as a status list, is ever large; and many other requests are under way at once. */
export const MAX_ANSWER_BYTES = 4 * 1024 * 1024;
export const MAX_HEADER_BYTES = 64 * 1024;
export const MAX_REDIRECTS = 10;
export const DEFAULT_CONCURRENCY = 8;
export const DEFAULT_TIMEOUT_SECONDS = 10;
export const DEFAULT_RETRY_BUDGET_SECONDS = 30;
export const MAX_SKEW_SECONDS = 30;
export const MAX_RETRIES = 5;
/** Before each time that a request is sent again after a 502, a 504 or a broken connection. */
export const RESEND_WAITS_MS = [0, 100];
/** How often a check, and a sign-in within it, is tried where such a request cannot be sent again. */
export const CHECK_ATTEMPTS = 8;
export const SIGN_IN_ATTEMPTS = 4;
/** An endpoint that has never answered anything but 429 or 503 gets this much patience, or one longer first wait. */
export const UNPROVEN_SECONDS = 3;
export const FIRST_WAIT_SECONDS = 10;
/** Slow failures in a row after which an endpoint or a hook, or a whole origin, is given up for the rest of the run. */
export const ENDPOINT_FAILURES = 3;
export const ORIGIN_FAILURES = 8;
/** In a row, for one client id. */
export const WRONG_CREDENTIALS = 3;
/** Of a password that has never worked. The second is only for where the first got no answer. */
export const PASSWORD_SENDINGS = 2;

export const MAX_KEYS = 200;

export function inMebibytes(bytes: number): string {
  return `${bytes / 1024 / 1024} MiB`;
}
