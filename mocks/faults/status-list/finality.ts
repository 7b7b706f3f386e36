import { VALID } from "../../../protocol/status-list/list.ts";
import type { Reference } from "../../../protocol/status-list/reference.ts";
import { referencingSteps } from "../../reference/status-list/referenced-tokens.ts";
import { type Registry, registrySteps } from "../../reference/status-list/registry.ts";
import { type Fault, replace } from "../fault.ts";
import { knowingIssued } from "./issued.ts";

function makeValid(registry: Registry, { uri, idx }: Reference): void {
  registry.lists.get(uri)?.statuses.set(idx, VALID);
  registry.lists.get(uri)?.signed.clear();
}

export const finalityFaults: Fault[] = [
  {
    id: "status-list/revocation-reversible",
    description: "An operator can make an INVALID token VALID again.",
    caughtBy: ["status-list/changes/no-reversal"],
    until: "14",
    changes: [replace(registrySteps, { mayChange: () => true })],
  },
  {
    id: "status-list/sign-in-revives-entries",
    description: "An access token's entry follows a mark on its user, which the user's next token clears.",
    caughtBy: ["status-list/changes/stays-invalid-after-sign-in"],
    changes: [
      replace(referencingSteps, (sound) => {
        const ofUser = new Map<unknown, Reference[]>();
        return {
          entryOfAccessToken(registry, token) {
            const earlier = ofUser.get(token.grant.account) ?? [];
            for (const reference of earlier) makeValid(registry, reference);
            const reference = sound.entryOfAccessToken(registry, token);
            ofUser.set(token.grant.account, [...earlier, reference]);
            return reference;
          },
        };
      }),
    ],
  },
  {
    id: "status-list/lifting-revives-neighbour",
    description: "Lifting a suspension also clears the entry of the credential that was issued just before.",
    caughtBy: ["status-list/changes/random-sequences"],
    changes: [
      knowingIssued((issued, sound) => (registry, reference, status) => {
        const at = issued.findIndex(({ uri, idx }) => uri === reference.uri && idx === reference.idx);
        const neighbour = issued[at - 1];
        if (status === VALID && neighbour) makeValid(registry, neighbour);
        return sound(registry, reference, status);
      }),
    ],
  },
];
