import type { Check, Requirement } from "../../kit/index.ts";
import { flowChecks } from "./flow-checks.ts";
import { identityChecks } from "./identity-checks.ts";
import { issuerChecks } from "./issuer-checks.ts";
import { requirements as ledger } from "./requirements.ts";
import { signedChecks } from "./signed-checks.ts";
import { spellingChecks } from "./spelling-checks.ts";
import { tlsChecks } from "./tls-checks.ts";
import { tokenChecks } from "./token-checks.ts";

export const requirements: Requirement[] = Object.values(ledger);

export const checks: Check[] = [
  flowChecks,
  identityChecks,
  issuerChecks,
  spellingChecks,
  tokenChecks,
  tlsChecks,
  signedChecks,
]
  .flat()
  .map((check) => ({ ...check, role: "discovery-client" }));
