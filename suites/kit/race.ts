import { setTimeout as pause } from "node:timers/promises";
import { orNothing } from "../harness/shared-work.ts";

/** When a change is sent, as parts of the time that one of the other operations takes. */
export const OFFSETS = [0, 1 / 3, 2 / 3];

/** Gives true for as long as it is worth repeating. */
export type Operation = () => Promise<boolean>;

/**
 * Makes the change while each of the other operations is repeated, from before it is sent until it is answered. They
 * may well be refused meanwhile. Judge afterwards only what is certain in whichever order the server took them.
 */
export async function during<T>(change: () => Promise<T>, others: Operation[], offset = 0): Promise<T> {
  const started = performance.now();
  const going = await Promise.all(others.map((operation) => orNothing(operation())));
  const took = performance.now() - started;
  let isAnswered = false;
  const repeat = async (operation: Operation, at: number): Promise<void> => {
    // They thin out where the change is slow, so that their number grows with the logarithm of its time.
    while (going[at] && !isAnswered && (await orNothing(operation()))) await pause((performance.now() - started) / 20);
  };
  const made = pause(offset * took)
    .then(change)
    .finally(() => {
      isAnswered = true;
    });
  const repeated = Promise.all(others.map(repeat));
  await Promise.allSettled([made, repeated]);
  await repeated;
  return made;
}
