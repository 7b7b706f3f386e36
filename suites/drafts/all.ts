export { discovery } from "./discovery/suite.ts";
export { revocation } from "./revocation/suite.ts";
export { statusList } from "./status-list/suite.ts";
export { txnToken } from "./txn-token/suite.ts";
