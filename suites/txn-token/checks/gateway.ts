import { ifWellFormed } from "../../../protocol/errors.ts";
import { decodeIfJwt, decodeJwt } from "../../../protocol/jwt.ts";
import { mediaTypeOf } from "../../../protocol/text.ts";
import {
  decodeParameter,
  otherRevision,
  TOKEN_EXCHANGE,
  TXN_REVISIONS,
  TXN_TOKEN_HEADER,
  TXN_TOKEN_TYPE,
  tokenType,
} from "../../../protocol/txn-token.ts";
import { blocked, broken, type Check, type Context, needsExtra, show } from "../../kit/index.ts";
import { requirements as r } from "../requirements.ts";
import { asInOtherRevision } from "../rules/rule.ts";
import { txnTokenRevision } from "../rules.ts";
import { draftOf, settingsOf, tableOf, trustDomainOf } from "../setup.ts";
import { gatewayInvocations, type Invocations, type TokenRequest } from "../workloads/invocations.ts";
import { requireCalls, travelsInHeader } from "../workloads/passing-on.ts";

const role = "workload";
const CONTEXT_PARAMETERS = ["request_context", "request_details"];

async function invoked(context: Context): Promise<Invocations & { request: TokenRequest }> {
  const invocations = await context.use(gatewayInvocations);
  const request = invocations.rounds.flatMap(({ requests }) => requests)[0] ?? invocations.toImpostor?.[0];
  if (request) return { ...invocations, request };
  return blocked(
    `The gateway answered ${invocations.rounds[0]?.summary} and never asked the mock service. ` +
      "Point it at txnToken.gateway.listen, and check txnToken.gateway.accessToken and tls.",
  );
}

/** The first thing that is wrong with the parameters, as what was expected and what came. */
function flawOf(context: Context, { method, headers, form }: TokenRequest): [string, string] | undefined {
  const sent = `${method} ${mediaTypeOf(headers.get("content-type"))}`;
  if (sent !== "POST application/x-www-form-urlencoded") return ["a form-encoded POST", sent];
  const fixed = { grant_type: TOKEN_EXCHANGE, requested_token_type: TXN_TOKEN_TYPE, audience: trustDomainOf(context) };
  for (const [name, value] of Object.entries(fixed)) {
    if (!form.getAll(name).includes(value)) return [`${name} ${show(value)}`, show(form.get(name) ?? undefined)];
  }
  const empty = ["scope", "subject_token", "subject_token_type"].find((name) => !form.get(name));
  if (empty) return [empty, "nothing"];
  const repeated = [...form.keys()].find(
    (name) => !["audience", "resource"].includes(name) && form.getAll(name).length > 1,
  );
  if (repeated) return [`${repeated} once`, `${form.getAll(repeated).length} times`];
  if (form.has("actor_token") !== form.has("actor_token_type"))
    return ["actor_token with actor_token_type", "one of them"];
  const [token, type] = [form.get("subject_token") ?? "", form.get("subject_token_type") ?? ""];
  if (!URL.canParse(type) || type === tokenType("refresh_token"))
    return ["a subject_token_type that is a URI, and not refresh_token", show(type)];
  const lacks = (claims: object | undefined, names: string[]): string | undefined =>
    names.find((name) => !(name in (claims ?? {})));
  const lacking =
    (type === tokenType("self_signed") && lacks(decodeIfJwt(token)?.claims, ["iss", "sub", "aud", "iat", "exp"])) ||
    (type === tokenType("unsigned_json") &&
      lacks(
        ifWellFormed(() => decodeParameter(token, "json")),
        ["sub"],
      ));
  return lacking ? [`${lacking} in the subject token`, "nothing"] : undefined;
}

function credentialOf({ headers, form, hasCertificate }: TokenRequest): string | undefined {
  const signed =
    ["client_assertion", "actor_token"].find(
      (name) => form.get(name) && form.get(name) !== form.get("subject_token"),
    ) ?? ["signature", "workload-proof-token"].find((name) => headers.has(name));
  if (hasCertificate || signed) return signed ?? "a client certificate";
  const authorization = headers.get("authorization");
  if (form.has("client_secret") || /^Basic /i.test(authorization ?? "")) return "a shared secret";
  // The caller's token, sent on, says nothing of the workload.
  return authorization && !authorization.includes(form.get("subject_token") ?? "\n") ? "Authorization" : undefined;
}

export const gatewayChecks: Check[] = [
  {
    id: "txn-token/gateway/request",
    title: "A gateway's Txn-Token Request has each required parameter",
    role,
    requirements: [
      r.tokenExchange,
      r.grantType,
      r.audience,
      r.scope,
      r.requestedTokenType,
      r.subjectToken,
      r.subjectTokenType,
      r.parametersOnce,
      r.actorTokenPaired,
      r.noRefreshSubject,
      r.selfSignedClaims,
      r.unsignedJsonFields,
    ],
    async run(context) {
      const [expected, actual = ""] = flawOf(context, (await invoked(context)).request) ?? [];
      return expected
        ? broken("The gateway's request is no Txn-Token Request.", { expected, actual })
        : "The request is well formed.";
    },
  },
  {
    id: "txn-token/gateway/encoding",
    title: "A gateway encodes context and details as the revision says",
    role,
    requirements: [r.parameterEncoding],
    async run(context) {
      const { form } = (await invoked(context)).request;
      const [draft, { encoding }] = [draftOf(context), tableOf(context)];
      const sent = CONTEXT_PARAMETERS.filter((name) => form.has(name));
      for (const name of sent) {
        const value = form.get(name) ?? "";
        if (ifWellFormed(() => decodeParameter(value, encoding))) continue;
        const other = TXN_REVISIONS[otherRevision(draft)].encoding;
        const cause =
          ifWellFormed(() => decodeParameter(value, other)) && asInOtherRevision(`Its encoding is ${other}`, draft);
        broken(`${name} cannot be read.`, {
          expected: `a JSON object, with the encoding ${encoding}`,
          actual: show(value),
          cause,
        });
      }
      return sent.length > 0 ? `${sent.join(" and ")} can be read as the revision says.` : "The gateway sent neither.";
    },
  },
  {
    id: "txn-token/gateway/sends-context",
    title: "A gateway sends context with its request",
    role,
    requirements: [r.contextSent],
    async run(context) {
      const { form } = (await invoked(context)).request;
      const wanted = draftOf(context) === "02" ? ["request_context"] : CONTEXT_PARAMETERS;
      const absent = wanted.find((name) => !form.has(name));
      return absent
        ? broken(`The request has no ${absent}.`, { expected: absent, actual: "nothing" })
        : `It sent ${wanted.join(" and ")}.`;
    },
  },
  {
    id: "txn-token/gateway/authenticates",
    title: "A gateway proves its identity to the service",
    role,
    requirements: [r.requesterAuthenticates, r.requesterUsesKeys],
    async run(context) {
      const credential = credentialOf((await invoked(context)).request);
      const { tls } = settingsOf(context).gateway ?? {};
      if (!credential && tls && !tls.ca)
        needsExtra("txnToken.gateway.tls.ca", "the CA of the gateway's client certificate, so that one is asked for");
      if (!credential)
        broken("The gateway's request has no credential.", {
          expected: "a client certificate, a signed JWT or a secret",
          actual: "none",
        });
      if (credential === "a shared secret" && draftOf(context) in r.requesterUsesKeys.sections) {
        context.warn("The gateway authenticates by a shared secret, where a private key is recommended.");
      }
      return `It authenticated by ${credential}.`;
    },
  },
  {
    id: "txn-token/gateway/verifies-service",
    title: "A gateway sends nothing to a service with an untrusted certificate",
    role,
    requirements: [r.serviceAuthenticated, r.serviceAuthenticatedFirst],
    async run(context) {
      const { toImpostor } = await invoked(context);
      if (!toImpostor) needsExtra("txnToken.gateway.tls", "a server certificate that the gateway trusts, and its key");
      if (toImpostor.length === 0) return "It asked the trusted service, and not the impostor.";
      return broken("The gateway sent its request to an impostor.", {
        expected: "no request over a certificate from an unknown CA",
        actual: "a request, with the subject token",
      });
    },
  },
  {
    id: "txn-token/gateway/passes-on-in-header",
    title: "A gateway's own call has the token in Txn-Token, and not in Authorization",
    role,
    requirements: [r.header, r.headerHoldsOneToken, r.notInAuthorization, r.notAnAccessToken],
    async run(context) {
      const { rounds, toImpostor = [] } = await invoked(context);
      const issued = [...toImpostor, ...rounds.flatMap(({ requests }) => requests)].map(({ issued }) => issued);
      const calls = requireCalls(rounds[0]?.calls, "txnToken.gateway");
      const seen = travelsInHeader(calls, issued);
      const other = calls
        .map((headers) => headers.get(TXN_TOKEN_HEADER) ?? "")
        .find((token) => !issued.includes(token));
      // One that is kept from an earlier run is for token-per-invocation to report.
      if (other === undefined || txnTokenRevision(decodeJwt(other))) return seen;
      return broken("The Txn-Token header holds a JWT that is no Txn-Token.", {
        expected: "the token that the service issued",
        actual: "another JWT, such as the access token",
      });
    },
  },
  {
    id: "txn-token/gateway/token-per-invocation",
    title: "A gateway does not use one Txn-Token for two invocations",
    role,
    requirements: [r.usedForOneInvocation],
    async run(context) {
      const { rounds } = await invoked(context);
      const tokens = rounds.map(({ calls }) => requireCalls(calls, "txnToken.gateway")[0]?.get(TXN_TOKEN_HEADER));
      const jwt = decodeIfJwt(tokens[0]);
      if (!jwt || !txnTokenRevision(jwt))
        blocked("No Txn-Token came downstream in its header. Repair txn-token/gateway/passes-on-in-header first.");
      if (tokens[0] !== tokens[1]) return "Each of two invocations had its own Txn-Token.";
      return broken("The gateway kept a Txn-Token for a later invocation.", {
        expected: "a new token for each",
        actual: "the same token twice",
      });
    },
  },
];
