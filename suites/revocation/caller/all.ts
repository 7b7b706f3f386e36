import type { Check, Requirement } from "../../kit/index.ts";
import { answerChecks } from "../checks/caller/answers.ts";
import { claimChecks } from "../checks/caller/claims.ts";
import { credentialChecks } from "../checks/caller/credential.ts";
import { endpointChecks } from "../checks/caller/endpoint.ts";
import { requestChecks } from "../checks/caller/request.ts";
import { requirements } from "../requirements/caller.ts";

export const callerRequirements: Requirement[] = Object.values(requirements);

export const callerChecks: Check[] = [endpointChecks, requestChecks, credentialChecks, claimChecks, answerChecks]
  .flat()
  .map((check) => ({ ...check, role: "revocation-caller" }));
