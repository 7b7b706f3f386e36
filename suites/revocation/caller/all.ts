import type { Check, Requirement } from "../../kit/index.ts";
import { answerChecks } from "./answer-checks.ts";
import { claimChecks } from "./claim-checks.ts";
import { credentialChecks } from "./credential-checks.ts";
import { endpointChecks } from "./endpoint-checks.ts";
import { requestChecks } from "./request-checks.ts";
import { requirements } from "./requirements.ts";

export const callerRequirements: Requirement[] = Object.values(requirements);

export const callerChecks: Check[] = [endpointChecks, requestChecks, credentialChecks, claimChecks, answerChecks]
  .flat()
  .map((check) => ({ ...check, role: "revocation-caller" }));
