import type { Fault } from "../fault.ts";
import { contentFaults } from "./contents.ts";
import { entryFaults } from "./entries.ts";
import { finalityFaults } from "./finality.ts";
import { parallelFaults } from "./parallel.ts";
import { plainHttpFaults } from "./plain-http.ts";
import { resourceServerFaults } from "./resource-server.ts";
import { securingFaults } from "./securing.ts";
import { servingFaults } from "./serving.ts";
import { verifierFaults } from "./verifier.ts";

export const statusListFaults: Fault[] = [
  ...servingFaults,
  ...plainHttpFaults,
  ...securingFaults,
  ...contentFaults,
  ...entryFaults,
  ...parallelFaults,
  ...finalityFaults,
  ...resourceServerFaults,
  ...verifierFaults,
];
