import { TXN_TOKEN_HEADER } from "../../../protocol/txn-token.ts";
import { blocked, broken, type Check, type Context, show } from "../../kit/index.ts";
import { requirements as r } from "../requirements.ts";
import { requireCalls, travelsInHeader } from "../workloads/passing-on.ts";
import { type Kind, receiverVisits, type Visit, type Visits } from "../workloads/visits.ts";

const role = "workload";

function ofKind({ visits }: Visits, ...kinds: Kind[]): Visit[] {
  return visits.filter(({ kind }) => kinds.includes(kind));
}

function describe(visits: Visit[]): string {
  return visits.map(({ what, reply }) => `${what} (${reply.summary})`).join("; ");
}

/** The visits, once the controls have been accepted. Only the exchanges of these kinds are shown. */
async function controlled(context: Context, ...kinds: Kind[]): Promise<Visits> {
  const all = await context.use(receiverVisits);
  context.http.log.keepOnly(ofKind(all, "valid", ...kinds).flatMap(({ exchanges }) => exchanges));
  const refused = ofKind(all, "valid").find(({ reply }) => !reply.ok);
  if (!refused) return all;
  return blocked(
    `The workload answered ${refused.reply.summary} to a valid Txn-Token. Make it trust txnToken.receiver.key, ` +
      "or the keys at txnToken.receiver.listen, and put any claims that it needs in txnToken.receiver.claims.",
  );
}

/** A workload that answers 401 but has already called the next one did not refuse. */
function refuses(kind: Kind): Check["run"] {
  return async (context) => {
    const all = await controlled(context, kind);
    const visits = ofKind(all, kind);
    const passedOn = ({ tokens }: Visit): boolean =>
      Boolean(all.calls?.some((headers) => tokens.some((token) => headers.get(TXN_TOKEN_HEADER)?.includes(token))));
    const accepted = visits.filter((visit) => visit.reply.ok || passedOn(visit));
    if (accepted[0]) {
      if (kind === "in authorization" && !accepted.some(passedOn) && ofKind(all, "no token")[0]?.reply.ok) {
        blocked(
          "The workload also answers a call without any token. Set txnToken.receiver.url to something that needs one.",
        );
      }
      const actual = accepted[0].reply.ok ? accepted[0].reply.summary : "a call downstream with it";
      broken(`The workload acted on ${describe(accepted)}.`, { expected: "a refusal, and no call downstream", actual });
    }
    const failed = visits.filter(({ reply }) => reply.status >= 500);
    if (failed.length > 0)
      blocked(`The workload failed on ${describe(failed)}, which proves nothing. Make it answer 401.`);
    return `Refused: ${describe(visits)}. A valid token was taken before and after.`;
  };
}

export const receiverChecks: Check[] = [
  {
    id: "txn-token/receiver/takes-valid-token",
    title: "A workload takes a valid token from the Txn-Token header",
    role,
    requirements: [r.header],
    async run(context) {
      const all = await context.use(receiverVisits);
      if (ofKind(all, "valid").every(({ reply }) => !reply.ok) && ofKind(all, "in authorization")[0]?.reply.ok) {
        broken("The workload looks for the token in Authorization.", {
          expected: "success for a token in Txn-Token",
          actual: describe(ofKind(all, "valid")),
        });
      }
      const refused = ofKind(await controlled(context, "audience list"), "audience list").filter(
        ({ reply }) => !reply.ok,
      );
      if (refused.length > 0)
        context.warn(`The workload refused ${describe(refused)}, which RFC 7519 allows a service to issue.`);
      if (all.visits.every(({ reply }) => reply.ok))
        blocked("The workload takes anything, so taking a valid token shows nothing. Repair its other checks first.");
      return "The workload took a valid Txn-Token.";
    },
  },
  {
    id: "txn-token/receiver/forged",
    title: "A workload refuses a forged Txn-Token",
    role,
    requirements: [r.receiverVerifiesSignature],
    run: refuses("forged"),
  },
  {
    id: "txn-token/receiver/expired",
    title: "A workload refuses an expired Txn-Token",
    role,
    requirements: [r.receiverVerifiesExpiry],
    async run(context) {
      const seen = await refuses("expired")(context);
      const [endless] = ofKind(await controlled(context, "expired", "no exp"), "no exp");
      if (endless?.reply.ok)
        context.warn(
          "The workload takes a Txn-Token without exp. No service may issue one, but it would never expire.",
        );
      return seen;
    },
  },
  {
    id: "txn-token/receiver/foreign-trust-domain",
    title: "A workload refuses a Txn-Token of another trust domain",
    role,
    requirements: [r.receiverVerifiesAudience],
    run: refuses("foreign"),
  },
  {
    id: "txn-token/receiver/repeated-header",
    title: "A workload refuses a call with two Txn-Token headers",
    role,
    requirements: [r.headerHoldsOneToken],
    run: refuses("repeated"),
  },
  {
    id: "txn-token/receiver/in-authorization",
    title: "A workload does not take a Txn-Token from Authorization",
    role,
    requirements: [r.notInAuthorization, r.notAnAccessToken],
    run: refuses("in authorization"),
  },
  {
    id: "txn-token/receiver/passes-on-in-header",
    title: "A workload's own call has the token in Txn-Token, and not in Authorization",
    role,
    requirements: [r.header, r.headerHoldsOneToken, r.notInAuthorization, r.notACredential],
    async run(context) {
      const { visits, firstCalls } = await controlled(context);
      return travelsInHeader(requireCalls(firstCalls, "txnToken.receiver"), visits[0]?.tokens ?? []);
    },
  },
  {
    id: "txn-token/receiver/passes-on-unchanged",
    title: "A workload passes the Txn-Token on exactly as it came",
    role,
    requirements: [r.passedOnUnchanged],
    async run(context) {
      const { visits, firstCalls } = await controlled(context);
      const token = visits[0]?.tokens[0] ?? "";
      const sent = requireCalls(firstCalls, "txnToken.receiver").flatMap(
        (headers) => headers.get(TXN_TOKEN_HEADER) ?? [],
      );
      if (sent.length === 0)
        blocked("No Txn-Token header came downstream. Repair txn-token/receiver/passes-on-in-header first.");
      const other = sent.find((value) => !value.split(/[ ,]+/).includes(token));
      if (other === undefined) return "The token that came downstream is the one that was sent.";
      return broken("The workload passed on another token than it got.", {
        expected: show(token),
        actual: show(other),
      });
    },
  },
];
