import { setTimeout as pause } from "node:timers/promises";
import type { JsonObject } from "../../../protocol/json.ts";
import { calling, entering, receiving } from "../../actors/workload.ts";
import { issuanceSteps } from "../../reference/txn-token/issuance.ts";
import type { Exchange, Subject } from "../../reference/txn-token/model.ts";
import { serviceSteps } from "../../reference/txn-token/service.ts";
import { type Change, type Fault, replace } from "../fault.ts";

/** Calls to a workload have no body to hold back, so on a busy machine they arrive further apart. */
const [SERVICE_MS, WORKLOAD_MS] = [30, 400];

/** A variable that all requests share: it is written, and read back after a wait, as for a database. */
function sharedVariable<T>(waitMs: number): (value: T) => Promise<T> {
  let kept: T;
  return async (value) => {
    kept = value;
    await pause(waitMs);
    return kept;
  };
}

/** `mix` gives the subject of a request, from its own and from the latest request of the same kind. */
function mixesUp(kind: "first" | "replacement", mix: (own: Subject, latest: Subject) => Subject): Change {
  return replace(serviceSteps, (sound) => {
    const shared = sharedVariable<Subject>(SERVICE_MS);
    return {
      async validateSubject(service, exchange) {
        const subject = await sound.validateSubject(service, exchange);
        if (Boolean(subject.original) !== (kind === "replacement")) return subject;
        return mix(subject, await shared(subject));
      },
    };
  });
}

export const atOnceFaults: Fault[] = [
  {
    id: "txn-token/subjects-mixed-up",
    description: "A token gets the sub of the latest request.",
    caughtBy: ["txn-token/at-once/exchanges"],
    changes: [mixesUp("first", (own, { sub }) => ({ ...own, sub }))],
  },
  {
    id: "txn-token/details-mixed-up",
    description: "A token gets the details of another request that is under way.",
    caughtBy: ["txn-token/at-once/exchanges"],
    changes: [
      replace(serviceSteps, (sound) => {
        const waiting: Exchange[] = [];
        return {
          async validateSubject(service, exchange) {
            const subject = await sound.validateSubject(service, exchange);
            waiting.push({ ...exchange });
            await pause(SERVICE_MS);
            exchange.details = waiting.pop()?.details ?? {};
            return subject;
          },
        };
      }),
    ],
  },
  {
    id: "txn-token/txn-counter-races",
    description: "txn is a counter that is read, and written back after a wait.",
    caughtBy: ["txn-token/at-once/exchanges"],
    changes: [
      replace(issuanceSteps, (sound) => {
        let counter = 0;
        const isFirst = (claims: JsonObject): boolean => !String(claims.txn).startsWith("txn-");
        return {
          async sign(service, claims) {
            if (!isFirst(claims)) return sound.sign(service, claims);
            const next = counter + 1;
            await pause(SERVICE_MS);
            counter = next;
            return sound.sign(service, { ...claims, txn: `txn-${next}` });
          },
        };
      }),
    ],
  },
  {
    id: "txn-token/originals-mixed-up",
    description: "A replacement is made from the original of the latest request.",
    caughtBy: ["txn-token/at-once/replacements"],
    changes: [mixesUp("replacement", (own, { original }) => ({ ...own, original }))],
  },
  {
    id: "txn-token/workloads-share-token",
    description: "A workload keeps the token to send on in a variable that all calls share.",
    caughtBy: ["txn-token/receiver/at-once", "txn-token/gateway/at-once"],
    changes: [
      replace(calling, (sound) => {
        const shared = new Map<unknown, (token: string) => Promise<string>>();
        return {
          async headers(token, name) {
            shared.set(name, shared.get(name) ?? sharedVariable(WORKLOAD_MS));
            return sound.headers((await shared.get(name)?.(token)) ?? token, name);
          },
        };
      }),
    ],
  },
  {
    id: "txn-token/receiver-shares-verdict",
    description: "A workload lets a bad signature pass while it is still busy with a good one.",
    caughtBy: ["txn-token/receiver/at-once"],
    changes: [
      replace(receiving, (sound) => {
        let good = 0;
        return {
          async verifySignature(token, keys) {
            const error = await sound.verifySignature(token, keys).then(
              () => void good++,
              (refusal) => refusal,
            );
            await pause(WORKLOAD_MS);
            if (error && good === 0) throw error;
            if (!error) await pause(WORKLOAD_MS).then(() => good--);
          },
        };
      }),
    ],
  },
  {
    id: "txn-token/gateway-shares-subject",
    description: "A gateway keeps its caller's access token in a variable that all calls share.",
    caughtBy: ["txn-token/gateway/at-once"],
    changes: [
      replace(entering, () => {
        const shared = sharedVariable<string>(WORKLOAD_MS);
        return {
          async obtain(transaction, request) {
            transaction.subjectToken = await shared(transaction.subjectToken);
            return request();
          },
        };
      }),
    ],
  },
];
