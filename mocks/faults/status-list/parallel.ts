import { StatusList } from "../../../protocol/status-list/list.ts";
import type { Reference } from "../../../protocol/status-list/reference.ts";
import { referencingSteps } from "../../reference/status-list/referenced-tokens.ts";
import { registrySteps } from "../../reference/status-list/registry.ts";
import { type Change, type Fault, replace, wrap } from "../fault.ts";
import { lag } from "../lag.ts";

const WRITE_MS = 30;

/** So that a caller who waits for each answer never meets a write that is under way. */
const answersAfterWrite = wrap((next) => async (request, connection) => {
  const response = await next(request, connection);
  if (request.method === "POST") await lag(WRITE_MS + 10);
  return response;
});

/** Gives the same value until it has been written back. */
function readThenWrite<T>(): (next: () => T) => T {
  let pending: { value: T } | undefined;
  return (next) => {
    if (!pending)
      void lag(WRITE_MS).then(() => {
        pending = undefined;
      });
    pending ??= { value: next() };
    return pending.value;
  };
}

export const lostUpdate: Change[] = [
  replace(registrySteps, {
    write(list, idx, status) {
      const copy = new StatusList(list.statuses.bits, list.statuses.bytes.slice());
      copy.set(idx, status);
      void lag(WRITE_MS).then(() => {
        list.statuses = copy;
        list.signed.clear();
      });
    },
  }),
  answersAfterWrite,
];

export const parallelFaults: Fault[] = [
  {
    id: "status-list/index-race",
    description: "The issuer reads its next index, waits for its database, and writes it back.",
    caughtBy: ["status-list/allocation/parallel-issuance"],
    changes: [
      replace(registrySteps, (sound) => {
        const take = readThenWrite<number>();
        return { takeIndex: (list) => take(() => sound.takeIndex(list)) };
      }),
      answersAfterWrite,
    ],
  },
  {
    id: "status-list/access-token-index-race",
    description:
      "The token endpoint reads its next index, waits, and writes it back. Credentials take theirs under a lock.",
    caughtBy: ["status-list/allocation/parallel-issuance"],
    changes: [
      replace(referencingSteps, (sound) => {
        const take = readThenWrite<Reference>();
        return { entryOfAccessToken: (registry, token) => take(() => sound.entryOfAccessToken(registry, token)) };
      }),
      answersAfterWrite,
    ],
  },
  {
    id: "status-list/lost-update",
    description: "A change reads the whole list, waits for its database, and writes the whole list back.",
    caughtBy: ["status-list/changes/parallel-revocations"],
    changes: lostUpdate,
  },
];
