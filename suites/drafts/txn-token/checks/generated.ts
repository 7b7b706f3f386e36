import { asList, isObject, type JsonObject } from "../../../../protocol/json.ts";
import { scopesOf } from "../../../../protocol/oauth.ts";
import { purposeOf, requestersOf } from "../../../../protocol/txn-token.ts";
import {
  blocked,
  broken,
  type Check,
  forAll,
  mapAll,
  needsExtra,
  orNothing,
  type Proof,
  show,
} from "../../../kit/index.ts";
import { type Ask, exchange, granted, proofOf, usualContext, usualDetails } from "../drivers/server/exchange.ts";
import { type ContextParameter, usualExchange } from "../drivers/server/negotiation.ts";
import { wideSubject } from "../drivers/server/other-subjects.ts";
import { replacement, replacing } from "../drivers/server/replacement.ts";
import { scopeOf } from "../drivers/server/setup.ts";
import { traitsOf } from "../settings.ts";
import { scopesBeyond } from "./scope.ts";

/** A value for each claim, of the claim's own type, that no service would choose by itself. */
const PLANTED: JsonObject = {
  ...Object.fromEntries(
    ["iss", "sub", "aud", "txn", "scope", "purp", "req_wl"].map((name) => [name, `planted-${name}`]),
  ),
  iat: 1_000_000_000,
  exp: 4_000_000_000,
};

/** Scopes that a comparison by prefix, substring or without case would take for this one. */
function lookalikesOf(scope: string): string[] {
  return [`${scope}x`, `x${scope}`, scope.slice(0, -1), scope.toUpperCase()].filter(Boolean);
}

export const generatedChecks: Check[] = [
  {
    id: "txn-token/generated/scope-never-grows",
    title: "Over random scopes and chains of replacements, no token permits more than the one before",
    requirements: ["txn-token:scope-within-subject", "txn-token:replacement-not-wider"],
    explainedBy: ["txn-token/scope/wider-than-subject", "txn-token/replacement/wider-scope"],
    async run(context) {
      const { default: fc } = await import("fast-check");
      const service = await context.use(usualExchange);
      const held =
        service.subject.scope ??
        needsExtra("hooks.subjectToken", "a hook that gives a subject token and says its scope");
      const found = await orNothing(context.use(replacement));
      // Starting wide lets a chain give a scope up, and then ask for it back.
      const wide = found && (await orNothing(context.use(wideSubject)));
      const usual = scopesOf(scopeOf(context));
      const own = [...held, ...usual, ...purposeOf(service.first.token.claims)];
      const beyond = [
        ...(service.subject.scopeIsAssumed ? [] : scopesBeyond(context, service, held)),
        ...usual.flatMap(lookalikesOf),
      ].filter((scope) => !own.includes(scope));
      const all = [...usual, ...(wide?.wider ?? beyond.slice(0, 1))];
      const scope = fc.shuffledSubarray([...new Set([...usual, ...beyond])], { minLength: 1, maxLength: 3 });
      const chains = fc.array(fc.oneof(fc.constantFrom(usual, all), scope), { minLength: 1, maxLength: found ? 4 : 1 });
      const examples = [...beyond.map((one) => [[one]]), ...(found ? [[all, usual, all]] : [])];
      const neverGrows = async (chain: string[][]): Promise<void> => {
        let ask: Ask = { subject: wide?.subject };
        let limit = wide?.subject.scope ?? held;
        for (const [step, scopes] of chain.entries()) {
          const answer = await exchange(context, service, { ...ask, scope: scopes.join(" ") });
          const { token } = answer;
          const purpose = purposeOf(token?.claims ?? {});
          if (purpose.some((one) => beyond.includes(one) && !limit.includes(one))) {
            broken(`Request ${step + 1} of a chain was granted more than its subject token had.`, {
              expected: `at most ${show(limit.join(" "))}`,
              actual: show(purpose.join(" ")),
              proof: [proofOf(answer, `request ${step + 1} of the chain`, "scope", "purp")],
            });
          }
          if (token && found) [ask, limit] = [replacing(found, token.compact), purpose];
        }
      };
      const count = await forAll(context, chains, { count: examples.length + 6, examples }, neverGrows);
      await granted(context, service);
      return `No scope grew in ${count} ${found ? "chains" : "requests"}.`;
    },
  },
  {
    id: "txn-token/generated/any-context",
    title: "Context and details of any JSON shape override no claim and cause no 5xx",
    requirements: [
      "txn-token:parameter-encoding",
      "txn-token:context-claims-are-objects",
      "txn-token:invalid-request-refused",
    ],
    async run(context) {
      const { default: fc } = await import("fast-check");
      const service = await context.use(usualExchange);
      if (!service.style.details)
        needsExtra("txnToken.requestDetails", "details that the service takes (likewise requestContext)");
      const usual = service.first.token.claims;
      const objects = ["rctx", traitsOf(context).detailsClaim].filter((name) => isObject(usual[name] ?? {}));
      const json = fc.jsonValue({ maxDepth: 3, stringUnit: "grapheme" });
      const planted = fc.subarray(Object.entries(PLANTED)).map(Object.fromEntries);
      const members = fc.dictionary(fc.constantFrom("rctx", "tctx", "azd", "__proto__", "constructor", ""), json, {
        maxKeys: 2,
      });
      const values = fc.oneof(json, planted, members);
      const examples = [PLANTED, null, "text", ["item"]];
      const overridesNothing = async (name: ContextParameter, value: unknown): Promise<void> => {
        const demanded = name === "context" ? usualContext(context) : usualDetails(context);
        const ask = { [name]: isObject(value) ? { ...demanded, ...value } : value };
        const answer = await exchange(context, service, ask);
        const { token, reply } = answer;
        const proof = (...marks: string[]): Proof[] => [
          proofOf(answer, `a generated request_${name}`, `request_${name}`, ...marks),
        ];
        if (reply.status >= 500) {
          await granted(context, service);
          if ((await exchange(context, service, ask)).reply.status < 500)
            blocked(
              `The service answered ${reply.summary} once, and not the second time. Run again when it is stable.`,
            );
          broken(`request_${name} made the service fail.`, {
            expected: "a token, or a 400",
            actual: reply.summary,
            proof: proof(),
          });
        }
        if (!token) return;
        const claims: JsonObject = { ...token.claims, req_wl: requestersOf(token.claims) };
        for (const [claim] of Object.entries(PLANTED).filter(([claim, mark]) => asList(claims[claim]).includes(mark))) {
          // Where a revision's token has no req_wl of its own, one in rctx is only copied context.
          if (claim === "req_wl" && requestersOf(usual).length === 0) continue;
          broken(`request_${name} set the claim ${claim}.`, {
            expected: "the service's own value",
            actual: show(claims[claim]),
            proof: proof(claim),
          });
        }
        for (const claim of objects.filter((claim) => claim in claims && !isObject(claims[claim]))) {
          broken(`request_${name} made ${claim} something other than an object.`, {
            expected: "an object",
            actual: show(claims[claim]),
            proof: proof(claim),
          });
        }
      };
      const counts = await mapAll(context, ["context", "details"] as const, (name) =>
        forAll<unknown>(context, values, { count: 9, examples }, (value) => overridesNothing(name, value)),
      );
      await granted(context, service);
      return `None of ${counts.reduce((a, b) => a + b)} values changed a claim.`;
    },
  },
];
