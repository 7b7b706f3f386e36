import { testFaultsOf } from "../../../testing/faults.ts";

testFaultsOf("discovery");
