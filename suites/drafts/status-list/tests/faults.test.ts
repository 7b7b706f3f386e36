import { testFaultsOf } from "../../../testing/faults.ts";

testFaultsOf("status-list");
