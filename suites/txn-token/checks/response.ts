import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { TXN_TOKEN_TYPE } from "../../../protocol/txn-token.ts";
import { blocked, broken, type Check, type Context, type Reply, show } from "../../kit/index.ts";
import { exchange, withToken } from "../exchange.ts";
import { fullSignIn, ifPossible } from "../other-subjects.ts";
import { requirements as r } from "../requirements.ts";
import { asInOtherRevision } from "../rules/rule.ts";
import { negotiation, tokenService } from "../service.ts";
import { madeUpScope, scopeOf } from "../setup.ts";
import { accessToken } from "../subjects.ts";

async function replyOf(context: Context): Promise<Reply> {
  return (await context.use(tokenService)).first.reply;
}

async function membersOf(context: Context): Promise<Record<string, unknown>> {
  return (
    (await replyOf(context)).json ?? blocked("The response is no JSON object. Repair txn-token/response/format first.")
  );
}

/** A service that shares its token endpoint may add a refresh token wherever it sees this scope. */
async function membersForOfflineAccess(context: Context): Promise<Record<string, unknown>> {
  const service = await context.use(tokenService);
  const { accessToken: token, refreshToken } = (await ifPossible(context.use(fullSignIn))) ?? {};
  if (service.source !== accessToken || !token || !refreshToken) return {};
  const ask = { subject: withToken(service.subject, token), scope: `${scopeOf(context)} offline_access` };
  return (await exchange(context, service, ask)).reply.json ?? {};
}

export const responseChecks: Check[] = [
  {
    id: "txn-token/response/txn-token",
    title: "A Txn-Token Request gets a Txn-Token, in access_token",
    requirements: [r.accessTokenMember, r.tokenExchange],
    async run(context) {
      const { reply, token, issued } = (await context.use(negotiation)).first;
      if (!token) {
        const jwt = decodeIfJwt(issued);
        broken("What the service issued is not a Txn-Token.", {
          expected: "a JWT with the typ and claims of a Txn-Token",
          actual: jwt
            ? `a JWT with typ ${show(jwt.header.typ)} and ${Object.keys(jwt.claims).join(", ")}`
            : "a token that is no JWT",
          cause: "The service seems to ignore requested_token_type, and to issue an ordinary access token.",
        });
      }
      const name = Object.entries(await membersOf(context)).find(([, value]) => value === token.compact)?.[0];
      if (reply.json?.access_token === token.compact) return "access_token is a Txn-Token.";
      return broken("The Txn-Token is in another member.", { expected: "access_token", actual: show(name) });
    },
  },
  {
    id: "txn-token/response/format",
    title: "Success is 200 with a JSON object",
    requirements: [r.successFormat],
    async run(context) {
      const { status, mediaType, json } = await replyOf(context);
      if (status === 200 && mediaType === "application/json" && json) return "200, application/json.";
      return broken("The response is not that of RFC 8693.", {
        expected: "200, application/json and an object",
        actual: `${status}, ${mediaType || "no Content-Type"}${json ? "" : " and no object"}`,
      });
    },
  },
  {
    id: "txn-token/response/no-store",
    title: "The response may not be cached",
    requirements: [r.notCached],
    async run(context) {
      const value = (await replyOf(context)).header("cache-control");
      if (/(^|,)\s*no-store\s*(,|$)/i.test(value ?? "")) return `Cache-Control is ${show(value)}.`;
      return broken("A cache may keep the token.", { expected: "Cache-Control: no-store", actual: show(value) });
    },
  },
  {
    id: "txn-token/response/token-type",
    title: "token_type is N_A",
    requirements: [r.tokenTypeMember],
    async run(context) {
      const { token_type } = await membersOf(context);
      // RFC 8693 section 2.2.1: its case does not matter.
      if (typeof token_type === "string" && token_type.toUpperCase() === "N_A")
        return `token_type is ${show(token_type)}.`;
      return broken("token_type does not say that this is no access token.", {
        expected: '"N_A"',
        actual: show(token_type),
      });
    },
  },
  {
    id: "txn-token/response/issued-token-type",
    title: "issued_token_type is the URN that ends in txn_token",
    requirements: [r.issuedTokenTypeMember],
    async run(context) {
      const { issued_token_type } = await membersOf(context);
      if (issued_token_type === TXN_TOKEN_TYPE) return "issued_token_type is right.";
      if (issued_token_type === (await context.use(tokenService)).dialect.tokenType) {
        context.warn(
          `issued_token_type is ${show(issued_token_type)}: the misspelling that txn-token/request/token-type-urn reports.`,
        );
        return "";
      }
      return broken("issued_token_type does not name a Txn-Token.", {
        expected: show(TXN_TOKEN_TYPE),
        actual: show(issued_token_type),
      });
    },
  },
  {
    id: "txn-token/response/no-refresh-token",
    title: "The response has no refresh_token",
    requirements: [r.noRefreshTokenMember],
    async run(context) {
      const detail = { expected: "no such member", actual: "refresh_token" };
      if ("refresh_token" in (await membersOf(context))) broken("The response has a refresh_token.", detail);
      if ("refresh_token" in (await membersForOfflineAccess(context)))
        broken("The response has a refresh_token when the scope has offline_access.", detail);
      return "There is no refresh_token.";
    },
  },
  {
    id: "txn-token/response/no-expires-in-or-scope",
    title: "The response has neither expires_in nor scope",
    requirements: [r.noExpiresInOrScopeMember],
    async run(context) {
      // RFC 8693 has scope only where less was granted than asked for, so such a response is looked at too.
      const scope = `${scopeOf(context)} ${madeUpScope(context)}`;
      const cutDown = await exchange(context, await context.use(tokenService), { scope });
      const members = { ...(await membersOf(context)), ...(cutDown.token && cutDown.reply.json) };
      const present = ["expires_in", "scope"].filter((name) => name in members).join(" and ");
      if (!present) return "Neither is there.";
      return broken(`The response has ${present}.`, {
        expected: "neither member",
        actual: present,
        cause: asInOtherRevision("The service takes them to be allowed", "02"),
      });
    },
  },
];
