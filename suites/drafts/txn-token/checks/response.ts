import { decodeIfJwt } from "../../../../protocol/jwt.ts";
import { TXN_TOKEN_TYPE } from "../../../../protocol/txn-token.ts";
import { blockedBy, broken, type Check, type Context, foundNearby, orNothing, show } from "../../../kit/index.ts";
import { exchange, proofOf, type ServiceResponse, withToken } from "../drivers/server/exchange.ts";
import { negotiation, type Service, usualExchange } from "../drivers/server/negotiation.ts";
import { fullSignIn } from "../drivers/server/other-subjects.ts";
import { madeUpScope, scopeOf } from "../drivers/server/setup.ts";
import { accessToken } from "../drivers/server/subjects.ts";

async function membersOf(context: Context): Promise<Record<string, unknown>> {
  return (
    (await context.use(usualExchange)).first.reply.json ??
    blockedBy("txn-token/response/format", "The response is no JSON object.")
  );
}

async function wrongMember(context: Context, name: string, message: string, expected: string): Promise<never> {
  const { first } = await context.use(usualExchange);
  const { json, headers } = first.reply;
  const actual = json?.[name];
  const cause = actual === undefined ? foundNearby(name, { "the body": json, "the headers": headers }) : undefined;
  return broken(message, {
    expected,
    actual: show(actual),
    cause,
    proof: [proofOf(first, "a good request, and its answer", name)],
  });
}

/** A service that shares its token endpoint may add a refresh token wherever it sees this scope. */
async function askForOfflineAccess(context: Context, service: Service): Promise<ServiceResponse | undefined> {
  const { accessToken: token, refreshToken } = (await orNothing(context.use(fullSignIn))) ?? {};
  if (service.source !== accessToken || !token || !refreshToken) return undefined;
  const ask = { subject: withToken(service.subject, token), scope: `${scopeOf(context)} offline_access` };
  return exchange(context, service, ask);
}

/** They judge the answer to the usual Txn-Token Request, whose form is in `exchange.ts`. */
export const responseChecks: Check[] = [
  {
    id: "txn-token/response/txn-token",
    title: "A Txn-Token Request gets a Txn-Token, in access_token",
    requirements: ["txn-token:access-token-member", "txn-token:token-exchange"],
    async run(context) {
      const { first } = await context.use(negotiation);
      const { reply, token, issued } = first;
      if (!token) {
        const jwt = decodeIfJwt(issued);
        broken("What the service issued is not a Txn-Token.", {
          expected: "a JWT with the typ and claims of a Txn-Token",
          actual: jwt
            ? `a JWT with typ ${show(jwt.header.typ)} and ${Object.keys(jwt.claims).join(", ")}`
            : "a token that is no JWT",
          cause: "The service seems to ignore requested_token_type, and to issue an ordinary access token.",
          proof: [proofOf(first, "a good request, and its answer", "access_token")],
        });
      }
      const name = Object.entries(await membersOf(context)).find(([, value]) => value === token.compact)?.[0];
      if (reply.json?.access_token === token.compact) return "access_token is a Txn-Token.";
      return broken("The Txn-Token is in another member.", {
        expected: "access_token",
        actual: show(name),
        proof: [proofOf(first, "a good request, and its answer", name ?? "access_token")],
      });
    },
  },
  {
    id: "txn-token/response/format",
    title: "Success is 200 with a JSON object",
    requirements: ["txn-token:success-format"],
    async run(context) {
      const { first } = await context.use(usualExchange);
      const { status, mediaType, json } = first.reply;
      if (status === 200 && mediaType === "application/json" && json) return "200, application/json.";
      return broken("The response does not have the form that RFC 8693 gives it.", {
        expected: "200, application/json and an object",
        actual: `${status}, ${mediaType || "no Content-Type"}${json ? "" : " and no object"}`,
        proof: [proofOf(first, "a good request, and its answer", "content-type")],
      });
    },
  },
  {
    id: "txn-token/response/no-store",
    title: "The response may not be cached",
    requirements: ["txn-token:not-cached"],
    async run(context) {
      const { first } = await context.use(usualExchange);
      const value = first.reply.header("cache-control");
      if (/(^|,)\s*no-store\s*(,|$)/i.test(value ?? "")) return `Cache-Control is ${show(value)}.`;
      return broken("A cache may keep the token.", {
        expected: "Cache-Control: no-store",
        actual: show(value),
        cause: foundNearby("cache-control", { "the headers": first.reply.headers }),
        proof: [proofOf(first, "a good request, and its answer", "cache-control")],
      });
    },
  },
  {
    id: "txn-token/response/token-type",
    title: "token_type is N_A",
    requirements: ["txn-token:token-type-member"],
    async run(context) {
      const { token_type } = await membersOf(context);
      // RFC 8693 section 2.2.1: its case does not matter.
      if (typeof token_type === "string" && token_type.toUpperCase() === "N_A")
        return `token_type is ${show(token_type)}.`;
      return wrongMember(context, "token_type", "token_type is not N_A.", '"N_A"');
    },
  },
  {
    id: "txn-token/response/issued-token-type",
    title: "issued_token_type is the URN that ends in txn_token",
    requirements: ["txn-token:issued-token-type-member"],
    async run(context) {
      const { issued_token_type } = await membersOf(context);
      if (issued_token_type === TXN_TOKEN_TYPE) return "issued_token_type is right.";
      const { style, first } = await context.use(usualExchange);
      if (issued_token_type === style.tokenType) {
        context.warn(
          `issued_token_type is ${show(issued_token_type)}: the misspelling that txn-token/request/token-type-urn reports.`,
          { proof: [proofOf(first, "a good request, and its answer", "issued_token_type")] },
        );
        return "";
      }
      return wrongMember(
        context,
        "issued_token_type",
        "issued_token_type does not name a Txn-Token.",
        show(TXN_TOKEN_TYPE),
      );
    },
  },
  {
    id: "txn-token/response/no-refresh-token",
    title: "The response has no refresh_token",
    requirements: ["txn-token:no-refresh-token-member"],
    async run(context) {
      const service = await context.use(usualExchange);
      const isWrong = (answer?: ServiceResponse): answer is ServiceResponse =>
        "refresh_token" in (answer?.reply.json ?? {});
      const answer =
        "refresh_token" in (await membersOf(context)) ? service.first : await askForOfflineAccess(context, service);
      if (isWrong(answer)) {
        broken(
          `The response has a refresh_token${answer === service.first ? "" : " when the scope has offline_access"}.`,
          {
            expected: "no such member",
            actual: "refresh_token",
            proof: [proofOf(answer, "a request for a Txn-Token", "refresh_token")],
          },
        );
      }
      return "There is no refresh_token.";
    },
  },
  {
    id: "txn-token/response/no-expires-in-or-scope",
    title: "The response has neither expires_in nor scope",
    requirements: ["txn-token:no-expires-in-or-scope-member"],
    async run(context) {
      // RFC 8693 has scope only where less was granted than asked for, so such a response is looked at too.
      const scope = `${scopeOf(context)} ${madeUpScope(context)}`;
      const service = await context.use(usualExchange);
      const cutDown = await exchange(context, service, { scope });
      const members = { ...(await membersOf(context)), ...(cutDown.token && cutDown.reply.json) };
      const present = ["expires_in", "scope"].filter((name) => name in members).join(" and ");
      if (!present) return "Neither is there.";
      return broken(`The response has ${present}.`, {
        expected: "neither member",
        actual: present,
        cause: "Revision 2026-07 allows them; use --draft txn-token=2026-07 if that is what it implements.",
        proof: [proofOf(cutDown.token ? cutDown : service.first, "a request for a Txn-Token", "expires_in", "scope")],
      });
    },
  },
];
