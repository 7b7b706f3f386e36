import type { Fault } from "../fault.ts";
import { afterwardFaults } from "./afterwards.ts";
import { authenticationFaults } from "./authentication.ts";
import { callerFaults } from "./caller.ts";
import { callerJwtFaults } from "./caller-jwt.ts";
import { circumstanceFaults } from "./circumstances.ts";
import { concurrencyFaults } from "./concurrency.ts";
import { effectFaults } from "./effects.ts";
import { errorFaults } from "./errors.ts";
import { eventFaults } from "./events.ts";
import { jwtFaults } from "./jwt.ts";
import { metadataFaults } from "./metadata.ts";
import { requestFaults } from "./request.ts";
import { subjectFaults } from "./subjects.ts";

export const revocationFaults: Fault[] = [
  ...metadataFaults,
  ...requestFaults,
  ...subjectFaults,
  ...errorFaults,
  ...authenticationFaults,
  ...jwtFaults,
  ...effectFaults,
  ...afterwardFaults,
  ...concurrencyFaults,
  ...eventFaults,
  ...circumstanceFaults,
  ...callerFaults,
  ...callerJwtFaults,
];
