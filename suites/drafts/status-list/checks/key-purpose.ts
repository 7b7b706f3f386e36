import type { X509Certificate } from "node:crypto";
import { ifWellFormed } from "../../../../protocol/errors.ts";
import { STATUS_SIGNING } from "../../../../protocol/status-list/revisions.ts";
import { headerParameter, isTokenSignedBy, type Token } from "../../../../protocol/status-list/token.ts";
import { ANY_PURPOSE, parseChain, purposesOf } from "../../../../protocol/x5c.ts";
import { broken, type Check, needsExtra, orNothing, proves, skip } from "../../../kit/index.ts";
import { sampleWithReference } from "../drivers/provider/tokens.ts";
import { eachList, listTokens } from "../drivers/provider.ts";

function leafOf(token: Token | undefined): X509Certificate | undefined {
  return token && ifWellFormed(() => parseChain(headerParameter(token, "x5c"))[0]);
}

/** It judges the first certificate in the header of each list, beside the key of a referenced token. */
export const keyPurposeCheck: Check = {
  id: "status-list/certificate/key-purpose",
  title: "A certificate that only signs lists has the key purpose of status signing",
  requirements: ["status-list:status-signing-purpose"],
  run: async (context) =>
    eachList(context, await listTokens(context), async ({ token, reply }) => {
      const leaf = leafOf(token) ?? skip("The list has no certificate.");
      const purposes = purposesOf(leaf);
      if (purposes?.includes(STATUS_SIGNING)) return `The certificate has the key purpose ${STATUS_SIGNING}.`;
      const referenced = (await orNothing(sampleWithReference(context)))?.token;
      if (!referenced)
        needsExtra("hooks.referencedToken", "a hook that returns a whole token, whose signer can be compared");
      const isOtherParty = (leafOf(referenced) ?? leaf).subject !== leaf.subject;
      const isForOtherUses = purposes !== undefined && !purposes.includes(ANY_PURPOSE);
      if ((await isTokenSignedBy(referenced, [{ key: leaf.publicKey }])) || !(isOtherParty || isForOtherUses))
        skip("Nothing shows that the lists have another signer than the tokens' issuer.");
      broken("The lists are signed by another key than the tokens, and its certificate is not for status signing.", {
        expected: `the extended key usage ${STATUS_SIGNING}`,
        actual: purposes?.join(", ") ?? "no extended key usage",
        proof: [proves(reply, "the list, with its certificate", "x5c")],
      });
    }),
};
