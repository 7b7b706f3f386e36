import type { Check, Requirement } from "../../kit/index.ts";
import { cachingChecks } from "./caching.ts";
import { claimChecks } from "./claims.ts";
import { compressionChecks } from "./compression.ts";
import { entryChecks } from "./entries.ts";
import { fetchingChecks } from "./fetching.ts";
import { historyChecks } from "./history.ts";
import { redirectChecks } from "./redirects.ts";
import { referencedChecks } from "./referenced.ts";
import { verifier } from "./requirements.ts";
import { securingChecks } from "./securing.ts";

export const requirements: Requirement[] = Object.values(verifier);

export const checks: Check[] = [
  ...entryChecks,
  ...referencedChecks,
  ...securingChecks,
  ...claimChecks,
  ...compressionChecks,
  ...fetchingChecks,
  ...redirectChecks,
  ...cachingChecks,
  ...historyChecks,
];
