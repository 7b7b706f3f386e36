import type { Flow } from "../walkthrough.ts";
import { discoveryFlow } from "./discovery.ts";
import { revocationFlow } from "./revocation.ts";
import { statusListFlow } from "./status-list.ts";
import { txnTokenFlow } from "./txn-token.ts";

export const FLOWS: Flow[] = [revocationFlow, statusListFlow, txnTokenFlow, discoveryFlow];
