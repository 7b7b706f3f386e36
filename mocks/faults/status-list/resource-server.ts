import { SUSPENDED, VALID } from "../../../protocol/status-list/list.ts";
import { lenientReference } from "../../../protocol/status-list/reference.ts";
import { decodeToken } from "../../../protocol/status-list/token.ts";
import { cacheSteps, listSteps, outcomeSteps } from "../../actors/status-verifier.ts";
import { relyingSteps } from "../../reference/status-list/relying-parties.ts";
import { type Fault, replace } from "../fault.ts";
import { lag } from "../lag.ts";

export const resourceServerFaults: Fault[] = [
  {
    id: "status-list/resource-server-ignores-status",
    description: "The resource server never looks at a list.",
    caughtBy: ["status-list/resource-server/invalid-entry"],
    changes: [replace(relyingSteps, { objection: async () => undefined })],
  },
  {
    id: "status-list/resource-server-accepts-suspended",
    description: "The resource server takes SUSPENDED for VALID.",
    caughtBy: ["status-list/resource-server/suspended-entry"],
    changes: [
      replace(listSteps, (sound) => ({
        read: (list, idx) => (list.get(idx) === SUSPENDED ? VALID : sound.read(list, idx)),
      })),
    ],
  },
  {
    id: "status-list/resource-server-reversed-bit-order",
    description: "The resource server reads each byte from its most significant end.",
    caughtBy: ["status-list/resource-server/own-entry"],
    changes: [replace(listSteps, (sound) => ({ read: (list, idx) => sound.read(list, list.mirrorOf(idx)) }))],
  },
  {
    id: "status-list/resource-server-stale-cache",
    description: "The resource server keeps a list for ever.",
    caughtBy: ["status-list/resource-server/entry-changes"],
    changes: [replace(cacheSteps, { freshUntil: () => Number.POSITIVE_INFINITY })],
  },
  {
    id: "status-list/resource-server-caches-until-exp",
    description: "The resource server keeps a list until it expires, whatever its ttl.",
    caughtBy: ["status-list/resource-server/refresh-by-ttl"],
    changes: [replace(cacheSteps, { freshUntil: ({ token }) => Number(token.claims.exp) })],
  },
  {
    id: "status-list/resource-server-skips-signature",
    description: "The resource server does not verify a list's signature.",
    caughtBy: ["status-list/resource-server/forged-list"],
    changes: [replace(listSteps, { checkSignature: async () => undefined })],
  },
  {
    id: "status-list/resource-server-caches-before-verifying",
    description: "The resource server keeps a list that it could not verify, and uses it the next time.",
    caughtBy: ["status-list/resource-server/forged-list"],
    changes: [
      replace(listSteps, (sound) => {
        const cached = new Set<unknown>();
        return {
          async checkSignature(list, keys) {
            if (cached.has(list.claims.sub)) return;
            cached.add(list.claims.sub);
            await sound.checkSignature(list, keys);
          },
        };
      }),
    ],
  },
  {
    id: "status-list/resource-server-passes-while-fetching",
    description: "The resource server lets a token pass while another request is waiting for its list.",
    caughtBy: ["status-list/resource-server/parallel-requests"],
    changes: [
      replace(relyingSteps, (sound) => {
        const fetching = new Set<string | undefined>();
        return {
          async objection(verifier, token) {
            const uri = lenientReference(decodeToken(token).claims)?.uri;
            if (fetching.has(uri)) return undefined;
            fetching.add(uri);
            await lag(30);
            return sound.objection(verifier, token).finally(() => fetching.delete(uri));
          },
        };
      }),
    ],
  },
  {
    id: "status-list/resource-server-skips-sub",
    description: "The resource server does not compare sub with uri.",
    caughtBy: ["status-list/resource-server/other-list"],
    changes: [replace(listSteps, { checkSubject: () => undefined })],
  },
  {
    id: "status-list/resource-server-skips-exp",
    description: "The resource server uses an expired list.",
    caughtBy: ["status-list/resource-server/expired-list"],
    changes: [replace(listSteps, { checkLifetime: () => undefined })],
  },
  {
    id: "status-list/resource-server-out-of-range-valid",
    description: "The resource server takes an index outside the list for VALID.",
    caughtBy: ["status-list/resource-server/index-out-of-range"],
    changes: [replace(listSteps, { read: (list, idx) => list.get(idx) ?? VALID })],
  },
  {
    id: "status-list/resource-server-fails-open",
    description: "The resource server takes a token for VALID when its list cannot be fetched.",
    caughtBy: ["status-list/resource-server/unavailable-list"],
    changes: [
      replace(outcomeSteps, (sound) => ({
        onFailure: (error) => (String(error).includes("could not be fetched") ? VALID : sound.onFailure(error)),
      })),
    ],
  },
];
