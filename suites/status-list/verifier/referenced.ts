import { nowInSeconds } from "../../../protocol/jwt.ts";
import { VALID } from "../../../protocol/status-list/list.ts";
import { blocked, type Check } from "../../kit/index.ts";
import { type Case, lookUp, verifierCheck } from "./case.ts";
import { control } from "./control.ts";
import { refusesTokens } from "./expectations.ts";
import { verifier as r } from "./requirements.ts";
import { forgersKey, HOUR, INDEX } from "./tokens.ts";

async function forged(): Promise<Case> {
  return { token: { key: await forgersKey() } };
}

export const referencedChecks: Check[] = [
  verifierCheck("token/bad-signature", {
    title: "A forged referenced token is refused, although its entry is VALID",
    requirements: [r.verifierValidatesToken],
    run: async (context) => refusesTokens(context, { "a token signed with another key": await forged() }),
  }),
  verifierCheck("token/expired", {
    title: "An expired referenced token is refused, although its entry is VALID",
    requirements: [r.verifierValidatesToken],
    run: (context) =>
      refusesTokens(context, {
        "a token that expired an hour ago": { token: { claims: { exp: nowInSeconds() - HOUR } } },
      }),
  }),
  verifierCheck("token/validated-first", {
    title: "No list is fetched for a forged referenced token",
    requirements: [r.verifierStopsEarly],
    async run(context) {
      const lookup = await lookUp(context, (await control(context)).formats, await forged());
      if (lookup.status === VALID) blocked("The program does not see that the token is forged. Correct that first.");
      // The draft excuses a use case that needs the status, and the wire does not show the use case.
      if (lookup.requests.length > 0) {
        context.warn("The program called the uri of a forged token, so anybody can choose what it calls.", {
          expected: "no request, unless the use case needs the status of invalid tokens",
          actual: "a request for the list, and then a refusal",
        });
      }
      return "The program refused a forged token with no request.";
    },
  }),
  verifierCheck("token/bad-idx", {
    title: "A reference whose idx is not a non-negative integer is refused",
    requirements: [r.verifierChecksReference],
    run: (context) =>
      refusesTokens(context, {
        "a token with a negative idx": { idx: -1 },
        "a token with no idx": { idx: undefined },
        "a token whose idx is a string": { idx: String(INDEX) },
      }),
  }),
];
