import { InputError } from "../../protocol/errors.ts";
import { nearest } from "../../protocol/nearest.ts";
import { acrossFaults } from "./across.ts";
import { discoveryFaults } from "./discovery/all.ts";
import type { Fault } from "./fault.ts";
import { haipFaults } from "./profiles/haip.ts";
import { mcpClientFaults } from "./profiles/mcp-client.ts";
import { mcpServerFaults } from "./profiles/mcp-server.ts";
import { oktaFaults } from "./profiles/okta.ts";
import { revocationFaults } from "./revocation/all.ts";
import { statusListFaults } from "./status-list/all.ts";
import { txnTokenFaults } from "./txn-token/all.ts";

export const FAULTS: Fault[] = [
  ...revocationFaults,
  ...statusListFaults,
  ...txnTokenFaults,
  ...discoveryFaults,
  ...acrossFaults,
  ...mcpServerFaults,
  ...mcpClientFaults,
  ...oktaFaults,
  ...haipFaults,
];

export function faultsNamed(ids: readonly string[]): Fault[] {
  return [...new Set(ids.map((id) => id.trim()))].map((id) => {
    const fault = FAULTS.find((known) => known.id === id);
    if (fault) return fault;
    const near = nearest(
      id,
      FAULTS.map((known) => known.id),
    );
    throw new InputError(`There is no fault "${id}". The nearest is ${near}; \`list faults\` shows them all.`);
  });
}
