import type { Fault } from "../fault.ts";
import { certificateFaults } from "./certificates.ts";
import { circumstanceFaults } from "./circumstances.ts";
import { entryFaults } from "./entries.ts";
import { finalityFaults } from "./finality.ts";
import { servingFaults } from "./http.ts";
import { parallelFaults } from "./parallel.ts";
import { resourceServerFaults } from "./resource-server.ts";
import { readingFaults } from "./status-verifier/entries.ts";
import { fetchingFaults } from "./status-verifier/fetching.ts";
import { validationFaults } from "./status-verifier/securing.ts";
import { contentFaults } from "./token-claims.ts";
import { securingFaults } from "./token-securing.ts";

export const verifierFaults: Fault[] = [...readingFaults, ...validationFaults, ...fetchingFaults];

export const statusListFaults: Fault[] = [
  ...servingFaults,
  ...securingFaults,
  ...contentFaults,
  ...entryFaults,
  ...parallelFaults,
  ...finalityFaults,
  ...circumstanceFaults,
  ...resourceServerFaults,
  ...verifierFaults,
  ...certificateFaults,
];
