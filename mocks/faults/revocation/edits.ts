import type { SubjectIdentifier } from "../../../protocol/subject-identifier.ts";
import { Refusal } from "../../net/handler.ts";
import { revocationSteps } from "../../reference/revocation/endpoint.ts";
import type { Account, Tenant } from "../../reference/server/model.ts";
import { type Change, replace } from "../fault.ts";

/** Answers a refusal with this status in another way. */
export function instead(status: number, answer: (refusal: Refusal) => Response): Change {
  return replace(revocationSteps, (sound) => ({
    handle: (service, request) =>
      sound
        .handle(service, request)
        .catch((error: unknown) =>
          error instanceof Refusal && error.status === status ? answer(error) : Promise.reject(error),
        ),
  }));
}

export function success(): Response {
  return new Response(null, { status: 204 });
}

/** An account that holds nothing, so that signing it out has no effect. */
export const nobody = { identifiers: [], tenant: {} } as unknown as Account;

export function misreading(read: (subject: SubjectIdentifier, tenant: Tenant) => SubjectIdentifier): Change {
  return replace(revocationSteps, (sound) => ({
    findAccount: (service, subject, tenant) => sound.findAccount(service, read(subject, tenant), tenant),
  }));
}
