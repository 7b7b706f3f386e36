import { type Context, isOutcome, restsOn } from "../../kit/index.ts";
import type { Referenced } from "./issuing.ts";

/** A token that has been read as INVALID. */
export interface Revoked {
  subject: Referenced;
  how: string;
  /** That of the list in which it was read. */
  iat: unknown;
}

/** What the checks of changes have done to the target so far. */
interface Journal {
  issued: Referenced[];
  revoked: Revoked[];
  /** The finding of a check that saw one change disturb another entry. */
  disturbance?: string;
}

/** By `context.drafts`, which is one object for all the checks of a pass. */
const journals = new WeakMap<object, Journal>();

export function journalOf({ drafts }: Context): Journal {
  const journal = journals.get(drafts) ?? { issued: [], revoked: [] };
  journals.set(drafts, journal);
  return journal;
}

/** A write that spoils other entries shows in several checks. The first reports it, and those after it are blocked. */
export function reportingOnce(run: (context: Context) => Promise<string>): typeof run {
  return async (context) => {
    const journal = journalOf(context);
    try {
      return await run(context);
    } catch (error) {
      if (!isOutcome(error, "broken")) throw error;
      if (journal.disturbance) restsOn(journal.disturbance);
      journal.disturbance = error.message;
      throw error;
    }
  };
}
