import type { Assembly } from "../../mocks/assemble.ts";
import type { Fault } from "../../mocks/faults/fault.ts";
import type { InnerCalls } from "./inner-calls.ts";

/** A reference that a flow can run on: the live one, or a copy. */
export interface Reference extends Assembly {
  innerCalls: InnerCalls;
}

/** How `serve` was told to differ from the sound reference. */
export interface Variation {
  faults: Fault[];
  demands: string[];
}

/** Where the page posts to. */
export const ACTIONS = { run: "/front-page/run", inspect: "/front-page/inspect" };
