import { claimRules } from "./claims.ts";
import type { TokenRule } from "./evidence.ts";
import { headerRules } from "./header.ts";
import { timeRules } from "./times.ts";

/** Whether the signature verifies, and whether the token has expired by now, is left open. */
export const RULES: TokenRule[] = [...headerRules, ...timeRules, ...claimRules];
