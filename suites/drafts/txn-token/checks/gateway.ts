import { ifWellFormed } from "../../../../protocol/errors.ts";
import { decodeIfJwt, decodeJwt } from "../../../../protocol/jwt.ts";
import { decodeParameter, isTxnToken, TXN_TOKEN_HEADER } from "../../../../protocol/txn-token.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  needsExtra,
  proves,
  type Reply,
  requireEndpoint,
  show,
  skip,
} from "../../../kit/index.ts";
import { gatewayInvocations, type Invocations, type TokenRequest } from "../drivers/workload/gateway.ts";
import { credentialOf, flawOf, sent } from "../drivers/workload/token-request.ts";
import { requireCalls, requireEachPassedOn, travelsInHeader } from "../drivers/workload.ts";
import { isRequired } from "../requirements/all.ts";
import { asInRevision } from "../rules/evidence.ts";
import { settingsOf, traitsOf } from "../settings.ts";

const CONTEXT_PARAMETERS = ["request_context", "request_details"];

async function invoked(context: Context): Promise<Invocations & { request: TokenRequest }> {
  const invocations = await context.use(gatewayInvocations);
  const request = invocations.rounds.flatMap(({ requests }) => requests)[0] ?? invocations.toImpostor?.[0];
  if (request) return { ...invocations, request };
  const reply = invocations.rounds[0]?.replies[0] as Reply;
  requireEndpoint(reply, "txnToken.gateway.url");
  return blocked(
    `The gateway answered ${reply.summary} and never asked the mock service. ` +
      "Point it at txnToken.gateway.listen, and check txnToken.gateway.accessToken and tls.",
  );
}

export const gatewayChecks: Check[] = [
  {
    id: "txn-token/gateway/request",
    title: "A gateway's Txn-Token Request has each required parameter",
    requirements: [
      "txn-token:token-exchange",
      "txn-token:grant-type",
      "txn-token:audience",
      "txn-token:scope",
      "txn-token:requested-token-type",
      "txn-token:subject-token",
      "txn-token:subject-token-type",
      "txn-token:parameters-once",
      "txn-token:actor-token-paired",
      "txn-token:no-refresh-subject",
      "txn-token:self-signed-claims",
      "txn-token:unsigned-json-fields",
      "txn-token:unsigned-json-encoded",
    ],
    async run(context) {
      const { request } = await invoked(context);
      const [expected, actual = "", name = ""] = flawOf(context, request) ?? [];

      const cause = request.form.has(name)
        ? undefined
        : foundNearby(name, { "the form": Object.fromEntries(request.form) });
      return expected
        ? broken("The gateway's request is not a valid Txn-Token Request.", {
            expected,
            actual,
            cause,
            proof: sent(request, name),
          })
        : "The request is well formed.";
    },
  },
  {
    id: "txn-token/gateway/encoding",
    title: "A gateway encodes context and details as the revision says",
    requirements: ["txn-token:parameter-encoding"],
    async run(context) {
      const { request } = await invoked(context);
      const { form } = request;
      const { encoding } = traitsOf(context);
      const names = CONTEXT_PARAMETERS.filter((name) => form.has(name));
      for (const name of names) {
        const value = form.get(name) ?? "";
        if (ifWellFormed(() => decodeParameter(value, encoding))) continue;
        const other = encoding === "json" ? "base64url" : "json";
        const cause =
          ifWellFormed(() => decodeParameter(value, other)) &&
          asInRevision(`Its encoding is ${other}`, (table) => table.encoding === other);
        broken(`${name} cannot be read.`, {
          expected: `a JSON object, with the encoding ${encoding}`,
          actual: show(value),
          cause,
          proof: sent(request, name),
        });
      }
      return names.length > 0
        ? `${names.join(" and ")} can be read as the revision says.`
        : skip("The gateway sent neither request_context nor request_details.");
    },
  },
  {
    id: "txn-token/gateway/sends-context",
    title: "A gateway sends context with its request",
    requirements: ["txn-token:context-sent"],
    async run(context) {
      const { request } = await invoked(context);
      const { form } = request;
      const wanted = traitsOf(context).recommendedParameters;
      const absent = wanted.find((name) => !form.has(name));
      return absent
        ? broken(`The request has no ${absent}.`, {
            expected: absent,
            actual: "nothing",
            cause: foundNearby(absent, { "the form": Object.fromEntries(form) }),
            proof: sent(request, absent),
          })
        : `It sent ${wanted.join(" and ")}.`;
    },
  },
  {
    id: "txn-token/gateway/sends-incoming-token",
    title: "A gateway sends its caller's access token as the subject token",
    requirements: ["txn-token:incoming-token-used"],
    async run(context) {
      const { request, accessToken } = await invoked(context);
      if (request.form.get("subject_token") === accessToken) return "subject_token is the caller's access token.";
      return broken("The gateway does not send the access token that it was called with.", {
        expected: "that token as subject_token",
        actual: `another, of the type ${show(request.form.get("subject_token_type"))}`,
        proof: sent(request, "subject_token"),
      });
    },
  },
  {
    id: "txn-token/gateway/authenticates",
    title: "A gateway proves its identity to the service",
    requirements: ["txn-token:requester-authenticates", "txn-token:requester-uses-keys"],
    async run(context) {
      const { request } = await invoked(context);
      const credential = credentialOf(request);
      const { tls } = settingsOf(context).gateway ?? {};
      if (!credential && tls && !tls.ca)
        needsExtra("txnToken.gateway.tls.ca", "the CA of the gateway's client certificate, so that one is asked for");
      if (!credential)
        broken("The gateway's request has no credential.", {
          expected: "a client certificate, a signed JWT or a secret",
          actual: "none",
          proof: sent(request),
        });
      if (credential === "a shared secret" && isRequired(context, "txn-token:requester-uses-keys")) {
        context.warn("The gateway authenticates by a shared secret, where a private key is recommended.", {
          proof: sent(request, "authorization", "client_secret"),
        });
      }
      return `It authenticated by ${credential}.`;
    },
  },
  {
    id: "txn-token/gateway/verifies-service",
    title: "A gateway sends nothing to a service with an untrusted certificate",
    requirements: [
      "txn-token:service-authenticated",
      "txn-token:service-authenticated-first",
      "txn-token:service-known-by-key",
    ],
    async run(context) {
      const { toImpostor } = await invoked(context);
      if (!toImpostor) needsExtra("txnToken.gateway.tls", "a server certificate that the gateway trusts, and its key");
      if (toImpostor.length === 0)
        return "It asked the trusted service, and not the one with an untrusted certificate.";
      return broken("The gateway sent its request to a service with an untrusted certificate.", {
        expected: "no request over a certificate from an unknown CA",
        actual: "a request, with the subject token",
        proof: sent(toImpostor[0], "subject_token"),
      });
    },
  },
  {
    id: "txn-token/gateway/passes-on-in-header",
    title: "A gateway's own call has the token in Txn-Token, and not in Authorization",
    requirements: [
      "txn-token:header",
      "txn-token:header-holds-one-token",
      "txn-token:not-in-authorization",
      "txn-token:not-an-access-token",
    ],
    async run(context) {
      const { rounds, toImpostor = [] } = await invoked(context);
      const issued = [...toImpostor, ...rounds.flatMap(({ requests }) => requests)].map(({ issued }) => issued);
      const calls = requireCalls(rounds[0]?.calls, "txnToken.gateway");
      const seen = travelsInHeader(calls, issued);
      const other = calls
        .map((headers) => headers.get(TXN_TOKEN_HEADER) ?? "")
        .find((token) => !issued.includes(token));
      // One that is kept from an earlier run is for token-per-invocation to report.
      if (other === undefined || isTxnToken(decodeJwt(other))) return seen;
      return broken("The Txn-Token header holds a JWT that is not a Txn-Token.", {
        expected: "the token that the service issued",
        actual: "another JWT, such as the access token",
        proof: [proves(calls[0], "the call downstream", TXN_TOKEN_HEADER)],
      });
    },
  },
  {
    id: "txn-token/gateway/token-per-invocation",
    title: "A gateway does not use one Txn-Token for two invocations",
    requirements: ["txn-token:used-for-one-invocation"],
    async run(context) {
      const { rounds } = await invoked(context);
      const tokens = rounds.map(({ calls }) => requireCalls(calls, "txnToken.gateway")[0]?.get(TXN_TOKEN_HEADER));
      const jwt = decodeIfJwt(tokens[0]);
      if (!jwt || !isTxnToken(jwt))
        blockedBy("txn-token/gateway/passes-on-in-header", "No Txn-Token came downstream in its header.");
      if (tokens[0] !== tokens[1]) return "Each of two invocations had its own Txn-Token.";
      return broken("The gateway kept a Txn-Token for a later invocation.", {
        expected: "a new token for each",
        actual: "the same token twice",
        proof: rounds.map(({ calls }) => proves(calls?.[0], "the call downstream of one invocation", TXN_TOKEN_HEADER)),
      });
    },
  },
  {
    id: "txn-token/gateway/at-once",
    title: "A gateway keeps apart the tokens of calls that come at the same time",
    requirements: ["txn-token:header", "txn-token:subject-token", "txn-token:used-for-one-invocation"],
    async run(context) {
      const { rounds, together, request, accessToken } = await invoked(context);
      const hasOwnToken = ({ requests, calls }: Invocations["together"]): boolean =>
        requireCalls(calls, "txnToken.gateway").some(
          (headers) => headers.get(TXN_TOKEN_HEADER) === requests[0]?.issued,
        );
      if (!rounds.every(hasOwnToken))
        skip("Even one call at a time does not take a new token of the service downstream.");
      const failed = together.replies.find(({ ok }) => !ok);
      if (failed)
        blocked(`The gateway answered ${failed.summary} to one of several calls at once. Run again when it is stable.`);
      const subjects = together.requests.map(({ form }) => form.get("subject_token"));
      const lost = together.accessTokens.filter((token) => !subjects.includes(token));
      if (lost[0] && request.form.get("subject_token") === accessToken) {
        broken("The gateway mixed up the access tokens of calls that came at the same time.", {
          expected: "a request for each caller's access token",
          actual: `none for ${lost.length} of ${together.accessTokens.length} calls at once`,
          proof: together.requests.flatMap((one) => sent(one, "subject_token")),
        });
      }
      const tokens = together.requests.map(({ issued }) => issued);
      if (tokens.length < together.replies.length) {
        context.warn(
          `The gateway asked for ${tokens.length} Txn-Tokens for ${together.replies.length} calls at once, so transactions share a txn.`,
          { proof: sent(together.requests[0]) },
        );
      }
      return requireEachPassedOn(together.calls ?? [], tokens);
    },
  },
];
