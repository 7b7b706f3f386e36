import type { Fault } from "../fault.ts";
import { atOnceFaults } from "./at-once.ts";
import { authenticationFaults } from "./authentication.ts";
import { circumstanceFaults } from "./circumstances.ts";
import { replacementFaults } from "./replacement.ts";
import { requestFaults } from "./request.ts";
import { responseFaults } from "./response.ts";
import { revokedFaults } from "./revoked.ts";
import { scopeFaults } from "./scope.ts";
import { selfSignedFaults } from "./self-signed.ts";
import { subjectFaults } from "./subject.ts";
import { tokenFaults } from "./token.ts";
import { workloadFaults } from "./workload.ts";

export const txnTokenFaults: Fault[] = [
  ...requestFaults,
  ...authenticationFaults,
  ...subjectFaults,
  ...revokedFaults,
  ...selfSignedFaults,
  ...scopeFaults,
  ...responseFaults,
  ...tokenFaults,
  ...replacementFaults,
  ...atOnceFaults,
  ...circumstanceFaults,
  ...workloadFaults,
];
