import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "../../../../../protocol/json.ts";
import { objectOrEmpty } from "../../../../../protocol/json.ts";
import { detailsOf, purposeOf, requestersOf } from "../../../../../protocol/txn-token.ts";
import type { Context, GoodRequests } from "../../../../kit/index.ts";
import { type Ask, exchange, summaryOf, usualContext, usualDetails } from "./exchange.ts";
import type { Service } from "./negotiation.ts";
import { endpointOf } from "./setup.ts";

/** The members that the service has not kept as they were sent, although it keeps those of the usual request. */
function changedMembers(sent: unknown, kept: JsonObject, usual: JsonObject, keptOfUsual: JsonObject): string[] {
  const isCopied = (name: string): boolean => name in usual && isDeepStrictEqual(keptOfUsual[name], usual[name]);
  return Object.entries(objectOrEmpty(sent)).flatMap(([name, value]) =>
    (isCopied(name) || (name in kept && !(name in usual))) && !isDeepStrictEqual(kept[name], value) ? [name] : [],
  );
}

/** Good Txn-Token Requests with the subject of `service`, for `expectAlike`. */
export function goodExchanges(context: Context, service: Service): GoodRequests<Ask> {
  const usual = service.first.token.claims;
  return {
    name: "The service",
    what: `a request for ${service.source.name}`,
    url: endpointOf(context),
    async send(own, ask = {}) {
      const answer = await exchange(own, service, ask);
      const handled = { actual: summaryOf(answer), seen: answer.reply, crashed: answer.reply.status >= 500 };
      if (!answer.token) return handled;
      const { claims } = answer.token;
      const { context: sent = usualContext(context), details = usualDetails(context) } = ask;
      const changed = [
        ...changedMembers(
          answer.form.request_context && sent,
          objectOrEmpty(claims.rctx),
          usualContext(context),
          objectOrEmpty(usual.rctx),
        ),
        ...changedMembers(
          answer.form.request_details && details,
          detailsOf(claims),
          usualDetails(context),
          detailsOf(usual),
        ),
      ];
      return {
        ...handled,
        result: { sub: claims.sub, scope: [...new Set(purposeOf(claims))].sort(), req_wl: requestersOf(claims) },
        lesser: { aud: claims.aud, "what is lost or changed of context and details": changed },
      };
    },
  };
}
