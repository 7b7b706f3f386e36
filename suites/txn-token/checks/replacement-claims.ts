import { isDeepStrictEqual } from "node:util";
import { asList, type JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { detailsOf, objectOrEmpty } from "../../../protocol/txn-token.ts";
import { blocked, broken, type Check, poll, type Requirement, show, skip } from "../../kit/index.ts";
import { exchange, granted, usualContext, usualDetails } from "../exchange.ts";
import { ifPossible, takingIssuedJwts } from "../other-subjects.ts";
import { replacement, replacing } from "../replacement.ts";
import { requirements as r } from "../requirements.ts";
import { expiryOf, issuedJwt, obtain } from "../subjects.ts";

function keeps(name: string, requirements: Requirement[]): Check {
  return {
    id: `txn-token/replacement/keeps-${name}`,
    title: `A replacement has the original's ${name}`,
    requirements,
    async run(context) {
      const { original, replaced } = await context.use(replacement);
      const [before, after] = [original.token.claims[name], replaced.token.claims[name]];
      if (before === undefined) blocked(`The original has no ${name}. Repair txn-token/token/${name} first.`);
      if (isDeepStrictEqual(new Set(asList(before)), new Set(asList(after)))) return `${name} is still ${show(after)}.`;
      return broken(`The replacement has another ${name}.`, { expected: show(before), actual: show(after) });
    },
  };
}

function contextOf({ rctx }: JsonObject): JsonObject {
  const { req_wl: _, ...rest } = objectOrEmpty(rctx);
  return rest;
}

export const replacementClaimChecks: Check[] = [
  keeps("sub", [r.replacementKeepsSubAndAud]),
  keeps("aud", [r.replacementKeepsSubAndAud]),
  keeps("txn", [r.replacementKeepsTxn, r.txnNamesCallChain]),
  {
    id: "txn-token/replacement/keeps-context",
    title: "A replacement has the original's rctx, whatever context is sent",
    requirements: [r.replacementKeepsContext],
    async run(context) {
      const found = await context.use(replacement);
      const original = await granted(context, found.service);
      if (!("rctx" in original.token.claims)) skip("The original has no rctx.");
      const changed = { ...usualContext(context), transport: "changed", added: "later" };
      const other = await exchange(context, found.service, {
        ...replacing(found, original.token.compact),
        context: changed,
      });
      for (const [before, after] of [
        [found.original, found.replaced],
        [original, other],
      ] as const) {
        const [expected, actual] = [before, after].map(({ token }) => token && contextOf(token.claims));
        if (actual && !isDeepStrictEqual(expected, actual))
          broken("The replacement has another rctx.", { expected: show(expected), actual: show(actual) });
      }
      return "rctx is unchanged but for req_wl.";
    },
  },
  {
    id: "txn-token/replacement/keeps-details",
    title: "A replacement keeps the transaction's details",
    requirements: [r.detailsImmutable, r.replacementValuesNotWider],
    async run(context) {
      const found = await context.use(replacement);
      const original = await granted(context, found.service);
      const [sent, before] = [usualDetails(context), detailsOf(original.token.claims)];
      const names = Object.keys(sent).filter((name) => isDeepStrictEqual(sent[name], before[name]));
      if (names.length === 0) skip("The service copies nothing of request_details into its tokens.");
      const differing = (claims: JsonObject): string[] =>
        names.filter((name) => !isDeepStrictEqual(detailsOf(claims)[name], before[name]));
      const { claims } = found.replaced.token;
      if (differing(claims).length > 0) {
        broken(`The replacement changed ${differing(claims).join(", ")}, although no change was asked for.`, {
          expected: show(before),
          actual: show(detailsOf(claims)),
        });
      }
      const details = { ...sent, ...Object.fromEntries(names.map((name) => [name, "1000000"])) };
      const { token } = await exchange(context, found.service, {
        ...replacing(found, original.token.compact),
        details,
      });
      if (token && differing(token.claims).length > 0) {
        context.warn(
          "A workload can overwrite the details with values of its own. That is legal only where they permit less.",
          { expected: show(before), actual: show(detailsOf(token.claims)) },
        );
      }
      return `${names.join(", ")} stayed, also when other values were asked for.`;
    },
  },
  {
    id: "txn-token/replacement/within-original-lifetime",
    title: "A replacement does not outlive the original",
    requirements: [r.lifetimeWithinSubject],
    async run(context) {
      const found = await context.use(replacement);
      const { service } = found;
      const lifeOf = ({ compact }: { compact: string }): number =>
        expiryOf(compact) ?? blocked("The token has no exp. Repair txn-token/token/exp first.");
      const life = lifeOf(service.first.token) - service.answeredAt;
      const claims = { exp: nowInSeconds() + Math.max(3, Math.floor(life / 2)) };
      const subject =
        (await ifPossible(context.use(takingIssuedJwts))) && (await obtain(context, issuedJwt, { claims }));
      const original = (await granted(context, service, { subject })).token;
      // Until the original has less left than a new token gets, a service that extends it looks right.
      await poll(context, 2, async () => lifeOf(original) - nowInSeconds() <= life - 1);
      const replaced = (await granted(context, service, replacing(found, original.compact))).token;
      const excess = lifeOf(replaced) - lifeOf(original);
      if (excess <= 0) return "The replacement expires no later than the original.";
      return broken("Replacing a token extends its life.", {
        expected: "exp no later than the original's",
        actual: `${excess} s later`,
      });
    },
  },
];
