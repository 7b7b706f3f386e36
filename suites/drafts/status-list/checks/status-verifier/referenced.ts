import { nowInSeconds } from "../../../../../protocol/jwt.ts";
import { VALID } from "../../../../../protocol/status-list/list.ts";
import { blockedBy, broken, type Check, skip } from "../../../../kit/index.ts";
import { forgersKey, HOUR, INDEX } from "../../drivers/status-verifier/tokens.ts";
import { type BadLookup, controlOf, lookUp, proofOf, refuses } from "../../drivers/status-verifier.ts";

async function forged(): Promise<BadLookup> {
  return { what: "a token signed with another key", token: { key: await forgersKey() } };
}

export const referencedTokenChecks: Check[] = [
  {
    id: "status-list/verifier/token/bad-signature",
    title: "A forged referenced token is refused, although its entry is VALID",
    requirements: ["status-list:verifier-validates-token"],
    run: async (context) => refuses(context, [await forged()]),
  },
  {
    id: "status-list/verifier/token/expired",
    title: "An expired referenced token is refused, although its entry is VALID",
    requirements: ["status-list:verifier-validates-token"],
    run: (context) =>
      refuses(context, [
        { what: "a token that expired an hour ago", token: { claims: { exp: nowInSeconds() - HOUR } } },
      ]),
  },
  {
    id: "status-list/verifier/token/validated-first",
    title: "No list is fetched for a forged referenced token",
    requirements: ["status-list:verifier-stops-early"],
    async run(context) {
      const { formats, valid } = await controlOf(context);
      if (valid.features.includes("invalid-tokens"))
        skip("The program declares that its use needs the status of invalid tokens.");
      const lookup = await lookUp(context, formats, await forged());
      if (lookup.status === VALID)
        blockedBy("status-list/verifier/token/bad-signature", "The program does not see that the token is forged.");
      if (lookup.requests.length > 0) {
        broken("The program called the uri of a forged token, so anybody can choose what it calls.", {
          expected: "no request",
          cause: 'If its use needs the status of invalid tokens, make it answer with "invalid-tokens" in its features.',
          actual: "a request for the list, and then a refusal",
          proof: proofOf(lookup, "the list of a forged token"),
        });
      }
      return "The program refused a forged token with no request.";
    },
  },
  {
    id: "status-list/verifier/token/bad-idx",
    title: "A reference whose idx is not a non-negative integer is refused",
    requirements: ["status-list:verifier-checks-reference"],
    run: (context) =>
      refuses(context, [
        { what: "a token with a negative idx", idx: -1 },
        { what: "a token with no idx", idx: undefined },
        { what: "a token whose idx is a string", idx: String(INDEX) },
      ]),
  },
];
