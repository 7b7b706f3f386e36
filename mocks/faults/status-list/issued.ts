import type { Reference } from "../../../protocol/status-list/reference.ts";
import { referencingSteps } from "../../reference/status-list/referenced-tokens.ts";
import { type Change, replace } from "../fault.ts";

type OnRequest = typeof referencingSteps.onRequest;

/** Replaces `onRequest` with one that knows the entries of the credentials issued so far, oldest first. */
export function knowingIssued(onRequest: (issued: Reference[], sound: OnRequest) => OnRequest): Change {
  return replace(referencingSteps, (sound) => {
    const issued: Reference[] = [];
    return {
      async issueCredential(registry) {
        const credential = await sound.issueCredential(registry);
        issued.push(credential.handle as Reference);
        return credential;
      },
      onRequest: onRequest(issued, sound.onRequest),
    };
  });
}
