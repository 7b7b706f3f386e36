import { DRAFTS } from "../../../../protocol/drafts.ts";
import type { Ledger } from "../../../kit/index.ts";
import { callerRequirements } from "./caller.ts";
import { serverRequirements } from "./server.ts";

export const ledger: Ledger = {
  ...DRAFTS.revocation,
  textOf(revision) {
    const name = `draft-parecki-oauth-global-token-revocation-${revision}`;
    return { name, url: `https://datatracker.ietf.org/doc/html/${name}` };
  },
  requirements: [...serverRequirements, ...callerRequirements],
};
