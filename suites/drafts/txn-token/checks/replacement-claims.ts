import { isDeepStrictEqual } from "node:util";
import { asList, type JsonObject, objectOrEmpty } from "../../../../protocol/json.ts";
import { nowInSeconds } from "../../../../protocol/jwt.ts";
import { detailsOf, TXN_TOKEN_TYPE } from "../../../../protocol/txn-token.ts";
import { blockedBy, broken, type Check, type Context, orNothing, poll, show, skip } from "../../../kit/index.ts";
import { exchange, type Grant, granted, proofOf, usualContext, usualDetails } from "../drivers/server/exchange.ts";
import { issuedJwtExchange } from "../drivers/server/other-subjects.ts";
import { proofOfChange, replacement, replacing } from "../drivers/server/replacement.ts";
import { expiryOf, issuedJwt, obtain } from "../drivers/server/subjects.ts";

async function expectKept(context: Context, name: string): Promise<string> {
  const { original, replaced } = await context.use(replacement);
  const [before, after] = [original.token.claims[name], replaced.token.claims[name]];
  if (before === undefined) blockedBy(`txn-token/token/${name}`, `The original has no ${name}.`);
  if (isDeepStrictEqual(new Set(asList(before)), new Set(asList(after)))) return `${name} is still ${show(after)}.`;
  return broken(`The replacement has another ${name}.`, {
    expected: show(before),
    actual: show(after),
    proof: proofOfChange(original, replaced, name),
  });
}

function contextOf({ rctx }: JsonObject): JsonObject {
  const { req_wl: _, ...rest } = objectOrEmpty(rctx);
  return rest;
}

/** A Txn-Token from the usual request is sent back as `subject_token`, and its replacement is compared with it. */
export const replacementClaimChecks: Check[] = [
  {
    id: "txn-token/replacement/token-type",
    title: "A service that replaces a Txn-Token takes it under the type txn_token",
    requirements: ["txn-token:replacement-token-type"],
    async run(context) {
      const { type, replaced, service } = await context.use(replacement);
      // Where that is the misspelled URN, txn-token/request/token-type-urn fails.
      if ([TXN_TOKEN_TYPE, service.style.tokenType].includes(type)) return `It replaced one under the type ${type}.`;
      return broken("The service replaces a Txn-Token only under another subject_token_type.", {
        expected: TXN_TOKEN_TYPE,
        actual: type,
        proof: [proofOf(replaced, "a replacement under that type", "subject_token_type")],
      });
    },
  },
  {
    id: "txn-token/replacement/keeps-sub",
    title: "A replacement has the original's sub",
    requirements: ["txn-token:replacement-keeps-sub-and-aud"],
    run: (context) => expectKept(context, "sub"),
  },
  {
    id: "txn-token/replacement/keeps-aud",
    title: "A replacement has the original's aud",
    requirements: ["txn-token:replacement-keeps-sub-and-aud"],
    run: (context) => expectKept(context, "aud"),
  },
  {
    id: "txn-token/replacement/keeps-txn",
    title: "A replacement has the original's txn",
    requirements: ["txn-token:replacement-keeps-txn", "txn-token:txn-names-call-chain"],
    run: (context) => expectKept(context, "txn"),
  },
  {
    id: "txn-token/replacement/keeps-context",
    title: "A replacement has the original's rctx, whatever context is sent",
    requirements: ["txn-token:replacement-keeps-context"],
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
          broken("The replacement has another rctx.", {
            expected: show(expected),
            actual: show(actual),
            proof: proofOfChange(before, after, "rctx"),
          });
      }
      if (Object.keys(contextOf(original.token.claims)).length === 0) skip("The original's rctx has nothing to keep.");
      return "rctx is unchanged but for req_wl.";
    },
  },
  {
    id: "txn-token/replacement/keeps-details",
    title: "A replacement keeps the transaction's details",
    requirements: ["txn-token:details-immutable", "txn-token:replacement-values-not-wider"],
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
          proof: proofOfChange(found.original, found.replaced, "tctx", "azd"),
        });
      }
      const details = { ...sent, ...Object.fromEntries(names.map((name) => [name, "1000000"])) };
      const other = await exchange(context, found.service, {
        ...replacing(found, original.token.compact),
        details,
      });
      if (other.token && differing(other.token.claims).length > 0) {
        context.warn(
          "A workload can overwrite the details with values of its own. That is legal only where they permit less.",
          {
            expected: show(before),
            actual: show(detailsOf(other.token.claims)),
            proof: proofOfChange(original, other, "tctx", "azd"),
          },
        );
      }
      return `${names.join(", ")} stayed, also when other values were asked for.`;
    },
  },
  {
    id: "txn-token/replacement/within-original-lifetime",
    title: "A replacement does not outlive the original",
    requirements: ["txn-token:lifetime-within-subject", "txn-token:replacement-within-original"],
    async run(context) {
      const found = await context.use(replacement);
      const { service } = found;
      const lifeOf = ({ token: { compact } }: Grant): number =>
        expiryOf(compact) ?? blockedBy("txn-token/token/exp", "The token has no exp.");
      const life = lifeOf(service.first) - service.answeredAt;
      const claims = { exp: nowInSeconds() + Math.max(3, Math.floor(life / 2)) };
      const subject =
        (await orNothing(context.use(issuedJwtExchange))) && (await obtain(context, issuedJwt, { claims }));
      const original = await granted(context, service, { subject });
      // Until the original has less left than a new token gets, a service that extends it looks right.
      await poll(context, 2, async () => lifeOf(original) - nowInSeconds() <= life - 1);
      const replaced = await granted(context, service, replacing(found, original.token.compact));
      const excess = lifeOf(replaced) - lifeOf(original);
      if (excess <= 0) return "The replacement expires no later than the original.";
      return broken("Replacing a token extends its life.", {
        expected: "exp no later than the original's",
        actual: `${excess} s later`,
        proof: proofOfChange(original, replaced, "exp"),
      });
    },
  },
];
