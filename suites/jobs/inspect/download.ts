import { InputError } from "../../../protocol/errors.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type { Reply } from "../../harness/http/reply.ts";
import { Outcome } from "../../harness/outcome.ts";
import type { Secrets } from "../../harness/secrets/secrets.ts";

/** GETs a URL that the user gave, following redirects. Throws an `InputError` where no answer comes. */
export type Download = (url: string, accept: string) => Promise<Reply>;

export interface NetworkOptions {
  /** The path of a CA certificate. */
  ca?: string;
  /** In seconds. */
  timeout?: number;
}

/** The HTTP client names settings of the target file as cures, and `inspect` has no target file. */
function inOwnTerms(message: string): string {
  return message
    .replace("--ca or http.ca", "--ca")
    .replace("http.timeout", "--timeout")
    .replace(/If that is meant, set http\..*/, "If that is meant, inspect that URL itself.")
    .replace(/,? (?:and the budget for retries|Lift the rate limit).*/, ". Try again later.");
}

/** The HTTP client is loaded only when a URL is given. */
export function downloader({ ca, timeout }: NetworkOptions, secrets: Secrets): Download {
  return async (url, accept) => {
    if (!isHttpUrl(url)) throw new InputError("That is not a whole URL. Write it as https://HOST/PATH.");
    const { username, password } = new URL(url);
    if (username || password) throw new InputError("The URL holds a user name or password. Take them out.");
    const [{ Http }, { openNetwork }, { loadTarget }] = await Promise.all([
      import("../../harness/http/client.ts"),
      import("../../harness/run/target-run.ts"),
      import("../load-target.ts"),
    ]);
    const target = await loadTarget({ config: { http: { retryBudget: 0, ...(timeout && { timeout }) } }, ca });
    const urls = { configured: [url], home: [url] };
    const network = openNetwork({ ...target, urls }, secrets, new AbortController().signal);
    try {
      return await new Http(network).get(url, { accept, "accept-encoding": "gzip" });
    } catch (error) {
      throw error instanceof Outcome ? new InputError(inOwnTerms(error.message)) : error;
    } finally {
      await network.transport.close();
    }
  };
}
