import { DRAFTS } from "../../../../protocol/drafts.ts";
import type { Ledger } from "../../../kit/index.ts";
import { endpointRequirements } from "./endpoint.ts";
import { listRequirements } from "./list.ts";
import { referencedRequirements } from "./referenced.ts";
import { verifierRequirements } from "./verifier.ts";

export const ledger: Ledger = {
  ...DRAFTS["status-list"],
  textOf(revision) {
    const name = `draft-ietf-oauth-status-list-${revision}`;
    return { name, url: `https://www.ietf.org/archive/id/${name}.html` };
  },
  requirements: [listRequirements, endpointRequirements, referencedRequirements, verifierRequirements].flat(),
};
