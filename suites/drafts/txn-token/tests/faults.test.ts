import { testFaultsOf } from "../../../testing/faults.ts";

testFaultsOf("txn-token");
