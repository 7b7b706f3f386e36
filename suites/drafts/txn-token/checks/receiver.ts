import { TXN_TOKEN_HEADER } from "../../../../protocol/txn-token.ts";
import { blocked, broken, type Check, proves, show } from "../../../kit/index.ts";
import { accepts, controlledCalls, expectCallsRefused } from "../drivers/workload/receiver.ts";
import { requireCalls, requireEachPassedOn, travelsInHeader } from "../drivers/workload.ts";

const role = "workload";

export const receiverChecks: Check[] = [
  {
    id: "txn-token/receiver/takes-valid-token",
    title: "A workload takes a valid token from the Txn-Token header",
    role,
    requirements: ["txn-token:header"],
    async run(context) {
      const { first, controls, readsAuthorization, audienceList, tried } = await controlledCalls(context);
      if (readsAuthorization) {
        broken("The workload looks for the token in Authorization.", {
          expected: "success for a token in Txn-Token",
          actual: first.reply.summary,
          proof: [
            proves(first.reply, "a valid token in Txn-Token, refused", TXN_TOKEN_HEADER),
            proves(controls[0].reply, "a valid token in Authorization, accepted", "authorization"),
          ],
        });
      }
      if (!audienceList.reply.ok) {
        context.warn("The workload refused a Txn-Token whose aud is an array, which RFC 7519 allows.", {
          proof: [proves(audienceList.reply, `an array as aud, answered ${audienceList.reply.summary}`, "aud")],
        });
      }
      if (tried.every(({ seen }) => seen.ok))
        blocked("The workload takes anything, so taking a valid token shows nothing. Repair its other checks first.");
      return "The workload took a valid Txn-Token.";
    },
  },
  {
    id: "txn-token/receiver/forged",
    title: "A workload refuses a forged Txn-Token",
    role,
    requirements: ["txn-token:receiver-verifies-signature"],
    run: (context) => expectCallsRefused(context, "forged"),
  },
  {
    id: "txn-token/receiver/expired",
    title: "A workload refuses an expired Txn-Token",
    role,
    requirements: ["txn-token:receiver-verifies-expiry"],
    run: (context) => expectCallsRefused(context, "expired"),
  },
  {
    id: "txn-token/receiver/foreign-trust-domain",
    title: "A workload refuses a Txn-Token of another trust domain",
    role,
    requirements: ["txn-token:receiver-verifies-audience"],
    run: (context) => expectCallsRefused(context, "foreign"),
  },
  {
    id: "txn-token/receiver/repeated-header",
    title: "A workload refuses a call with two Txn-Token headers",
    role,
    requirements: ["txn-token:header-holds-one-token"],
    run: (context) => expectCallsRefused(context, "repeated"),
  },
  {
    id: "txn-token/receiver/in-authorization",
    title: "A workload does not take a Txn-Token from Authorization",
    role,
    requirements: ["txn-token:not-in-authorization", "txn-token:not-an-access-token"],
    run: (context) => expectCallsRefused(context, "in authorization"),
  },
  {
    id: "txn-token/receiver/passes-on-in-header",
    title: "A workload's own call has the token in Txn-Token, and not in Authorization",
    role,
    requirements: [
      "txn-token:header",
      "txn-token:header-holds-one-token",
      "txn-token:not-in-authorization",
      "txn-token:not-a-credential",
    ],
    async run(context) {
      const { controls, firstCalls } = await controlledCalls(context);
      return travelsInHeader(requireCalls(firstCalls, "txnToken.receiver"), [controls[0].token]);
    },
  },
  {
    id: "txn-token/receiver/passes-on-unchanged",
    title: "A workload passes the Txn-Token on exactly as it came",
    role,
    requirements: ["txn-token:passed-on-unchanged"],
    async run(context) {
      const { controls, firstCalls } = await controlledCalls(context);
      const { token } = controls[0];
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
        proof: [
          proves(controls[0].reply, "the call to the workload", TXN_TOKEN_HEADER),
          proves(firstCalls?.[0], "its call downstream", TXN_TOKEN_HEADER),
        ],
      });
    },
  },
  {
    id: "txn-token/receiver/at-once",
    title: "A workload keeps apart the tokens of calls that come at the same time",
    role,
    requirements: ["txn-token:receiver-verifies-signature", "txn-token:header"],
    concurrent: true,
    async run(context) {
      const all = await controlledCalls(context);
      const { good, forged, calls = [] } = all.together;
      if (accepts(all, "forged")) blocked("The workload takes forged tokens. Repair txn-token/receiver/forged first.");
      const taken = forged.find(({ ok }) => ok);
      if (taken) {
        broken("The workload took a forged Txn-Token that came at the same time as valid ones.", {
          expected: "a refusal",
          actual: taken.summary,
          proof: [proves(taken, "a forged token among valid ones, accepted", TXN_TOKEN_HEADER)],
        });
      }
      for (const { reply } of good.filter(({ reply }) => !reply.ok)) {
        const proof = [proves(reply, "a valid token among others, refused")];
        context.warn(`A valid Txn-Token got ${reply.summary} when it came at the same time as others.`, { proof });
      }
      const passesOn = all.firstCalls?.some((headers) => headers.get(TXN_TOKEN_HEADER) === all.controls[0].token);
      if (!passesOn) return "Of the calls at once, it refused the forged ones.";
      return requireEachPassedOn(
        calls,
        good.filter(({ reply }) => reply.ok).map(({ token }) => token),
      );
    },
  },
];
