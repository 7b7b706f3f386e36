import { DISCOVERY_TRAITS } from "../../../../protocol/discovery.ts";
import { DRAFTS, type Revision } from "../../../../protocol/drafts.ts";
import type { Ledger } from "../../../kit/index.ts";
import { challengeRequirements } from "./challenge.ts";
import { clientRequirements } from "./discovery-client.ts";
import { metadataRequirements } from "./metadata.ts";
import { tokenRequirements } from "./tokens.ts";

export const ledger: Ledger = {
  ...DRAFTS.discovery,
  textOf(revision) {
    const name = `draft-hardt-oauth-distributed-${revision}`;
    return DISCOVERY_TRAITS[revision as Revision<"discovery">].links
      ? { name, url: `https://datatracker.ietf.org/doc/html/${name}` }
      : { name: "RFC 9728, with RFC 8707", url: "https://www.rfc-editor.org/rfc/rfc9728.html" };
  },
  requirements: [challengeRequirements, metadataRequirements, tokenRequirements, clientRequirements].flat(),
};
