import { challengeRequirements } from "./challenge.ts";
import { metadataRequirements } from "./metadata.ts";
import { tokenRequirements } from "./tokens.ts";

/** What binds a resource or an authorization server. A rule that a text states without a keyword says so. */
export const serverRequirements = { ...challengeRequirements, ...metadataRequirements, ...tokenRequirements };
