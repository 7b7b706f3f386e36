import { isDeepStrictEqual } from "node:util";
import { decodeIfJwt, isMac, nowInSeconds } from "../../../../protocol/jwt.ts";
import { signatureDefect } from "../../../../protocol/signature-defect.ts";
import { requestersOf, tokenType } from "../../../../protocol/txn-token.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  levelOf,
  mapAll,
  needsExtra,
  orNothing,
  requirementsAt,
  show,
  skip,
  withProof,
} from "../../../kit/index.ts";
import { issuerKeySource, judgeSigner, keysOf } from "../../../kit/oauth.ts";
import {
  forEveryGrant,
  isReplacement,
  ofEveryGrant,
  requestOf,
  rightfulGrants,
} from "../drivers/server/every-grant.ts";
import { exchange, type Grant, granted, proofOf, usualContext, usualDetails } from "../drivers/server/exchange.ts";
import { type ContextParameter, copiedFrom, evidenceOf, usualExchange } from "../drivers/server/negotiation.ts";
import { issuedJwtExchange } from "../drivers/server/other-subjects.ts";
import { principalsDiffer } from "../drivers/server/principals.ts";
import { workloadOf } from "../drivers/server/setup.ts";
import { expiryOf, issuedJwt, obtain } from "../drivers/server/subjects.ts";
import { ledger } from "../requirements/all.ts";
import { RULES } from "../rules/all.ts";
import type { TokenRule } from "../rules/evidence.ts";
import { secondsOf } from "../rules/times.ts";
import { traceOf } from "../rules/traces.ts";
import { revisionOf, settingsOf, traitsOf } from "../settings.ts";

function checkOf({ judge, marks, ...declaration }: TokenRule): Check {
  const applyTo = async (context: Context, grant: Grant, warn = context.warn): Promise<string> => {
    const issuedAt = [grant.at, Date.parse(grant.reply.header("date") ?? "") / 1000].filter(Number.isFinite);
    const evidence = { ...(await evidenceOf(context, grant)), issuedAt };
    return withProof([proofOf(grant, requestOf(grant), ...marks)], warn, (warn) => judge({ ...evidence, warn }));
  };
  return {
    ...declaration,
    run: async (context) => applyTo(context, (await context.use(usualExchange)).first),
    // What a token only should have, such as context, may depend on what was sent.
    everyAnswer: forEveryGrant(
      (context, grant) =>
        levelOf(requirementsAt(ledger, declaration, revisionOf(context))) === "MUST" &&
        applyTo(context, grant, () => undefined),
    ),
  };
}

function expectOwnTxn(context: Context, grants: Grant[], explainedBy?: string[]): string {
  const seen = new Map<string, Grant>();
  for (const grant of grants) {
    const { txn } = grant.token.claims;
    const earlier = seen.get(show(txn));
    seen.set(show(txn), grant);
    if (!earlier || txn === undefined || txn === traitsOf(context).txnPlaceholder) continue;
    broken("Separate requests got the same txn.", {
      expected: "a value for each",
      actual: `${show(txn)} twice in ${grants.length} tokens`,
      cause: txn === "N_A" ? 'Only revision 02 allows "N_A".' : undefined,
      explainedBy,
      proof: [earlier, grant].map((one) => proofOf(one, requestOf(one), "txn")),
    });
  }
  return `${grants.length} requests got ${[...seen.keys()].join(", ")}.`;
}

/** Returns by how many seconds the subject token lasts longer. */
function expectWithinSubject(_: Context, grant: Grant): number {
  const margin = (expiryOf(grant.subjectToken) ?? Number.NaN) - (expiryOf(grant.token.compact) ?? Number.NaN);
  if (!(margin < -1) || grant.form.subject_token_type === tokenType("self_signed") || isReplacement(grant))
    return margin;
  broken("The Txn-Token outlives the token exchanged for it.", {
    expected: "exp no later than the subject's",
    actual: `${-margin} s later`,
    proof: [proofOf(grant, "a subject token that expires soon", "exp")],
  });
}

function hasAccessToken(grant: Grant): boolean {
  const others = ["id_token", "self_signed", "unsigned_json"].map(tokenType);
  return !others.includes(String(grant.form.subject_token_type)) && !isReplacement(grant);
}

function expectNoAccessToken(_: Context, grant: Grant): void {
  const place = hasAccessToken(grant) && traceOf(grant.subjectToken, grant.token);
  if (!place) return;
  broken("The access token can be read out of the Txn-Token.", {
    expected: "no trace of it",
    actual: `it is in ${place}`,
    proof: [proofOf(grant, "an access token as subject", "subject_token", "access_token")],
  });
}

/** One workload is enough to show a `req_wl` that was taken from the subject token. */
function requireNoOtherParty(context: Context, grant: Grant): void {
  const { token, subjectToken } = grant;
  const { id } = workloadOf(context);
  const [named] = requestersOf(token.claims);
  const { sub, client_id, azp } = decodeIfJwt(subjectToken)?.claims ?? {};
  const others = [sub, client_id, azp, context.target.settings.client?.id];
  if (id === undefined || named === undefined || named === id || !others.includes(named)) return;
  broken("req_wl names the subject or its client, and not the workload that asked.", {
    expected: `a name of the workload ${show(id)}`,
    actual: show(named),
    proof: [proofOf(grant, "a good request, and its answer", "req_wl")],
  });
}

/** Policy may leave out any one member, so one that arrives is enough. */
async function expectCopied(context: Context, name: ContextParameter): Promise<string> {
  const { first, style } = await context.use(usualExchange);
  const [setting, claim, sent] =
    name === "context"
      ? ["txnToken.requestContext", "rctx", usualContext(context)]
      : ["txnToken.requestDetails", traitsOf(context).detailsClaim, usualDetails(context)];
  const members = Object.keys(sent).join(", ");
  if (!style[name] || !members) needsExtra(setting, "members that the service takes");
  if (copiedFrom(context, first, name)) return `${claim} has data of request_${name}.`;
  return broken(`Nothing of request_${name} is in ${claim}.`, {
    expected: `at least one of the members that were sent: ${members}`,
    actual: show(first.token.claims[claim]),
    cause: `If the service copies only members that it knows, put those in ${setting}.`,
    proof: [proofOf(first, "a good request, and its answer", `request_${name}`, claim)],
  });
}

/** They judge the token that the usual Txn-Token Request gets, whose form is in `exchange.ts`. */
export const tokenChecks: Check[] = [
  ...RULES.map(checkOf),
  {
    id: "txn-token/token/signature",
    title: "The signature verifies with the service's keys",
    requirements: ["txn-token:signed"],
    ...ofEveryGrant(async (context, grant) => {
      const { token } = grant;
      const proof = [proofOf(grant, requestOf(grant), "alg", "kid")];
      if (token.signature.length === 0) blockedBy("txn-token/token/signed", "The token has no signature.");
      const defect = signatureDefect(token);
      if (defect)
        broken(defect, { expected: "a signature that a key can verify", actual: "one that no key can", proof });
      const source =
        settingsOf(context).jwks ?? issuerKeySource(context) ?? blocked("Set txnToken.jwks to the service's keys.");
      if (isMac(token.header.alg) && !(await keysOf(context, source)).keys.some(({ key }) => key.type === "secret")) {
        blocked("The token has a MAC. Set txnToken.jwks to a file with the shared key, as a JWK.");
      }
      if (await judgeSigner(context, token, [source], { proof }))
        return "One of the service's keys made the signature.";
      return broken("None of the service's keys made the signature.", {
        expected: `a signature by a key of ${"url" in source ? source.url : "txnToken.jwks"}`,
        actual: `alg ${show(token.header.alg)}, kid ${show(token.header.kid)}`,
        cause: settingsOf(context).jwks ? undefined : "If Txn-Tokens have keys of their own, set txnToken.jwks.",
        proof,
      });
    }),
  },
  {
    id: "txn-token/token/txn-unique",
    title: "Each transaction has its own txn",
    requirements: ["txn-token:txn-unique", "txn-token:txn-unique-in-domain"],
    async run(context) {
      const service = await context.use(usualExchange);
      const more = await mapAll(context, [1, 2], () => granted(context, service));
      if (service.first.token.claims.txn === undefined) blockedBy("txn-token/token/txn", "The token has no txn.");
      return expectOwnTxn(context, [service.first, ...more]);
    },
    everyAnswer: {
      judge: async (context) =>
        expectOwnTxn(
          context,
          rightfulGrants(context).filter((one) => !isReplacement(one)),
          ["txn-token/at-once/exchanges"],
        ),
      alsoOf: ["txn-token/varied/many-requests"],
    },
  },
  {
    id: "txn-token/token/sub-unique",
    title: "Two principals get different values of sub",
    requirements: ["txn-token:sub-unique"],
    run: async (context) => principalsDiffer(context, await context.use(usualExchange)),
  },
  {
    id: "txn-token/token/req-wl-unique",
    title: "Two workloads get different values of req_wl",
    requirements: ["txn-token:requester", "txn-token:requester-in-context"],
    async run(context) {
      const service = await context.use(usualExchange);
      requireNoOtherParty(context, service.first);
      const workload = settingsOf(context).secondWorkload ?? needsExtra("txnToken.secondWorkload", "another workload");
      const second = await exchange(context, service, { workload });
      const { token, reply } = second;
      if (!token) skip(`The second workload got ${reply.summary}, so it may not start a transaction.`);
      const [one, other] = [requestersOf(service.first.token.claims), requestersOf(token.claims)];
      if (one.length === 0) blockedBy("txn-token/token/req-wl", "The token has no req_wl.");
      if (!isDeepStrictEqual(one, other)) return `They got ${show(one[0])} and ${show(other[0])}.`;
      return broken("req_wl does not tell the workloads apart.", {
        expected: "a value for each",
        actual: `${show(one[0])} for both`,
        proof: [
          proofOf(service.first, "the first workload", "req_wl"),
          proofOf(second, "the second workload", "req_wl"),
        ],
      });
    },
  },
  {
    id: "txn-token/token/context-copied",
    title: "Data from request_context reaches rctx",
    requirements: ["txn-token:context-copied"],
    run: (context) => expectCopied(context, "context"),
  },
  {
    id: "txn-token/token/details-copied",
    title: "Data from request_details reaches the details claim",
    requirements: ["txn-token:details-copied"],
    explainedBy: ["txn-token/token/details", "txn-token/token/context-objects"],
    run: (context) => expectCopied(context, "details"),
  },
  {
    id: "txn-token/token/within-subject-lifetime",
    title: "The token does not outlive its subject token",
    requirements: ["txn-token:lifetime-within-subject"],
    async run(context) {
      const service = await context.use(usualExchange);
      const usualExp =
        secondsOf(service.first.token.claims.exp) ?? blockedBy("txn-token/token/exp", "The token has no exp.");
      const grants = service.subject.type === tokenType("self_signed") ? [] : [service.first];
      if (await orNothing(context.use(issuedJwtExchange))) {
        const exp = nowInSeconds() + Math.max(3, Math.floor((usualExp - service.answeredAt) / 2));
        grants.push(
          await granted(context, service, { subject: await obtain(context, issuedJwt, { claims: { exp } }) }),
        );
      }
      const margins = grants.map((grant) => expectWithinSubject(context, grant));
      // A subject token that lives longer than any Txn-Token does not test the rule.
      if (grants.at(-1) !== service.first || margins.some((margin) => margin <= 1)) {
        if (grants.length > 0) return "The Txn-Token expires no later than a short-lived subject token.";
      }
      return needsExtra(
        "hooks.subjectToken",
        "a hook that gives a short-lived token, or txnToken.subjectIssuer to an issuer whose JWTs the service takes",
      );
    },
    everyAnswer: forEveryGrant(expectWithinSubject),
  },
  {
    id: "txn-token/token/no-access-token",
    title: "The access token is nowhere in the Txn-Token",
    requirements: ["txn-token:no-access-token"],
    async run(context) {
      const services = [
        await context.use(usualExchange),
        (await orNothing(context.use(issuedJwtExchange))) ?? [],
      ].flat();
      const grants = services.map(({ first }) => first).filter(hasAccessToken);
      if (grants.length === 0) skip("No subject token that the service took is an access token.");
      for (const grant of grants) expectNoAccessToken(context, grant);
      return "It is in no claim or header member, plain, encoded or compressed.";
    },
    // The search is slow, and a large token is one that was sent much filler.
    everyAnswer: forEveryGrant(
      (context, grant) => grant.token.compact.length < 8192 && expectNoAccessToken(context, grant),
    ),
  },
];
