import type { Format } from "../../../../protocol/status-list/revisions.ts";
import { CLAIM_RULES } from "./claims.ts";
import { ENCODING_RULES } from "./encoding.ts";
import type { ListRule } from "./evidence.ts";
import { HEADER_RULES } from "./header.ts";
import { SIGNATURE_RULES } from "./signature.ts";
/** What can be said of one Status List Token. */
export const LIST_RULES: ListRule[] = [...HEADER_RULES, ...SIGNATURE_RULES, ...CLAIM_RULES, ...ENCODING_RULES];

export function rulesFor(format: Format, rules = LIST_RULES): ListRule[] {
  return rules.filter((rule) => rule.format === format);
}
