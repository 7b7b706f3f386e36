import { roleOf } from "../../../harness/check.ts";
import { discovery } from "../suite.ts";

export const SERVER_CHECKS = discovery.checks.filter((check) => roleOf(check) === "server").map(({ id }) => id);
