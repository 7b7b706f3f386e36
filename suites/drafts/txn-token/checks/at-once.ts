import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "../../../../protocol/json.ts";
import { objectOrEmpty } from "../../../../protocol/json.ts";
import { detailsOf, purposeOf } from "../../../../protocol/txn-token.ts";
import {
  atOnce,
  blocked,
  broken,
  type Check,
  type Context,
  mapAll,
  orNothing,
  type Proof,
  show,
} from "../../../kit/index.ts";
import {
  type Ask,
  exchange,
  type Grant,
  granted,
  isGrant,
  proofOf,
  usualContext,
  usualDetails,
} from "../drivers/server/exchange.ts";
import { type Service, usualExchange } from "../drivers/server/negotiation.ts";
import { widerPurposes, wideSubject } from "../drivers/server/other-subjects.ts";
import { secondUser } from "../drivers/server/principals.ts";
import { replacement, replacing } from "../drivers/server/replacement.ts";
import { scopeOf } from "../drivers/server/setup.ts";
import { settingsOf, traitsOf } from "../settings.ts";

/** A request, and what is known of the token that it gets alone. */
interface Expected {
  ask: Ask;
  own: JsonObject;
}

/** The values that belong to one transaction. Context and details are told apart by a member of the usual ones. */
function valuesOf(claims: JsonObject): JsonObject {
  const { sub, txn, rctx } = claims;
  return { sub, txn, context: objectOrEmpty(rctx).client, details: detailsOf(claims).quantity };
}

/** For two users in turn, where there are two. Context and details that the target file gives are left as they are. */
async function requestsOfUsers(context: Context, service: Service, count: number): Promise<Expected[]> {
  const second = (await orNothing(context.use(secondUser))) ?? service;
  const { requestContext, requestDetails } = settingsOf(context);
  return Array.from({ length: count }, (_, at) => {
    const { subject, first } = at % 2 === 0 ? service : second;
    const [client, quantity] = [`oauth-conformance-${at}`, String(at + 2)];
    const ask = {
      subject,
      context: requestContext ?? { ...usualContext(context), client },
      details: requestDetails ?? { ...usualDetails(context), quantity },
    };
    return {
      ask,
      own: { sub: first.token.claims.sub, context: !requestContext && client, details: !requestDetails && quantity },
    };
  });
}

/** A service may map or drop any value, so only one that belongs to another of the requests is a defect. */
async function sendWithoutMixUp(
  context: Context,
  service: Service,
  requests: Expected[],
): Promise<(Grant | undefined)[]> {
  const answers = await atOnce(context, requests, ({ ask }) => exchange(context, service, ask));
  for (const [at, answer] of answers.entries()) {
    const { ask, own } = requests[at] as Expected;
    const proof = (...marks: string[]): Proof[] => [proofOf(answer, "one of the requests at once", ...marks)];
    if (!isGrant(answer)) {
      await granted(context, service, ask);
      context.warn(`A request got ${answer.reply.summary} beside others, and a Txn-Token alone.`, { proof: proof() });
      continue;
    }
    for (const [name, value] of Object.entries(valuesOf(answer.token.claims))) {
      const isOf = (request: Expected): boolean => Boolean(value) && isDeepStrictEqual(request.own[name], value);
      if (isOf({ ask, own }) || !requests.some(isOf)) continue;
      const alone = valuesOf((await granted(context, service, ask)).token.claims)[name];
      if (isDeepStrictEqual(alone, value))
        blocked(
          `The ${name} of a token is ${show(value)} also when its request is sent by itself. Make it follow the request.`,
        );
      broken(`A token has the ${name} of another request that was sent at the same time.`, {
        expected: show(own[name]),
        actual: show(value),
        cause: "The service may keep the values of a request in a variable that all requests share.",
        proof: proof(name, "rctx", "tctx", "azd"),
      });
    }
  }
  return answers.map((answer) => (isGrant(answer) ? answer : undefined));
}

function requireOwnTxn(context: Context, grants: Grant[]): void {
  const txnOf = ({ token }: Grant): unknown => token.claims.txn;
  for (const grant of grants) {
    const same = grants.filter((other) => txnOf(other) === txnOf(grant));
    if (same.length === 1 || [undefined, traitsOf(context).txnPlaceholder].includes(txnOf(grant) as string)) continue;
    broken("Requests that were sent at the same time got the same txn.", {
      expected: "a txn for each",
      actual: `${show(txnOf(grant))} in ${same.length} tokens`,
      explainedBy: ["txn-token/token/txn-unique"],
      proof: same.slice(0, 3).map((one) => proofOf(one, "one of the requests at once", "txn")),
    });
  }
}

/**
 * The usual Txn-Token Request, several times at once, each with its own user, context and details. They hold the target:
 * a value from the request of another check would not be known for what it is.
 */
export const atOnceChecks: Check[] = [
  {
    id: "txn-token/at-once/exchanges",
    title: "Requests at the same time each get their own txn, sub, scope, context and details",
    requirements: ["txn-token:txn-unique", "txn-token:sub-unique", "txn-token:scope-within-subject"],
    lease: "target",
    async run(context) {
      const service = await context.use(usualExchange);
      const usual = await requestsOfUsers(context, service, 6);
      const wide = await orNothing(context.use(wideSubject));
      const wider = wide ? await context.use(widerPurposes) : [];
      const ask = { subject: wide?.subject, scope: [scopeOf(context), ...(wide?.wider ?? [])].join(" ") };
      const asksMore = wider.length > 0 ? [{ ask, own: { sub: service.first.token.claims.sub } }] : [];
      const all = await sendWithoutMixUp(context, service, [...asksMore, ...usual, ...asksMore]);
      for (const grant of all.slice(asksMore.length, asksMore.length + usual.length).flatMap((one) => one ?? [])) {
        const purpose = purposeOf(grant.token.claims);
        if (!purpose.some((scope) => wider.includes(scope))) continue;
        broken("A token has the wider scope of another request that was sent at the same time.", {
          expected: show(purposeOf(service.first.token.claims).join(" ")),
          actual: show(purpose.join(" ")),
          proof: [proofOf(grant, "one of the requests at once", "scope", "purp")],
        });
      }
      const grants = all.flatMap((one) => one ?? []);
      requireOwnTxn(context, grants);
      return `Each of ${grants.length} tokens has only the values of its own request.`;
    },
  },
  {
    id: "txn-token/at-once/replacements",
    title: "Replacements at the same time each keep the values of their own original",
    requirements: [
      "txn-token:replacement-keeps-sub-and-aud",
      "txn-token:replacement-keeps-txn",
      "txn-token:details-immutable",
    ],
    lease: "target",
    async run(context) {
      const found = await context.use(replacement);
      const asks = await requestsOfUsers(context, found.service, 4);
      const requests = await mapAll(context, asks, async ({ ask }) => {
        const { token } = await granted(context, found.service, ask);
        return { ask: { ...ask, ...replacing(found, token.compact) }, own: valuesOf(token.claims) };
      });
      const grants = (await sendWithoutMixUp(context, found.service, requests)).filter(Boolean);
      return `None of ${grants.length} replacements has a value of another transaction.`;
    },
  },
];
