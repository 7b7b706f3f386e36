import { parseRevision } from "../../../protocol/draft.ts";
import { DRAFTS } from "../../../protocol/drafts.ts";
import { keysOfJwks } from "../../../protocol/keys.ts";
import { STATUS_TRAITS } from "../../../protocol/status-list/revisions.ts";
import {
  cacheSteps,
  createStatusVerifier,
  listSteps,
  outcomeSteps,
  Rejection,
  referencedTokenSteps,
  retrievalSteps,
  type StatusVerifier,
  type VerifierOptions,
} from "../../actors/status-verifier.ts";
import type { Program } from "../../net/program.ts";
import type { Deployment } from "../deployment.ts";

const copies = new Map<object, object>();

function copyOf<G extends object>(group: G): G {
  const copy = { ...group };
  copies.set(group, copy);
  return copy;
}

/** The program's own copies of the relying party's steps, so that it and the resource servers break apart. */
export const verifierSteps = {
  setup: { create: (options: VerifierOptions): StatusVerifier => createStatusVerifier(options) },
  referenced: copyOf(referencedTokenSteps),
  retrieval: copyOf(retrievalSteps),
  list: copyOf(listSteps),
  cache: copyOf(cacheSteps),
  outcome: copyOf(outcomeSteps),
};

/** The relying party in the role `status-verifier`. */
export function statusVerifierProgram({ steps, networkFetch: fetch }: Deployment): Program {
  return async (input) => {
    const draft = parseRevision(DRAFTS["status-list"], String(input.draft));
    const token = input.format === "cwt" ? Buffer.from(String(input.token), "base64url") : String(input.token);
    const features = STATUS_TRAITS[draft].history ? ["cache", "history"] : ["cache"];
    const keys = keysOfJwks(input.keys);
    let ahead = 0;
    const verifier = steps(verifierSteps.setup).create({
      draft,
      fetch,
      keys: async () => keys,
      tlsOnly: true,
      now: () => Date.now() / 1000 + ahead,
      steps: <G extends object>(group: G) => steps((copies.get(group) as G | undefined) ?? group),
    });
    try {
      if (typeof input.later === "number") {
        await verifier.statusOf(token);
        ahead = input.later;
      }
      return { status: await verifier.statusOf(token, input.time as number | undefined), features };
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return { error: error.message, features };
    }
  };
}
