import { TXN_TOKEN_HEADER } from "../../../protocol/txn-token.ts";
import type { InnerCall } from "../inner-calls.ts";
import type { Flow, Step } from "../walkthrough.ts";
import { callWith, signInStep } from "./user.ts";

const SERVICE = "Transaction Token Service";

function workloadAt(url: string): string | undefined {
  return /\/workloads\/(\w+)/.exec(url)?.[1];
}

/** Only what workloads send is shown. */
function stepOf({ caller, url }: InnerCall): Step | undefined {
  const [from, to] = [caller, url].map(workloadAt);
  if (!from) return undefined;
  if (to) {
    return {
      caption: `The ${from} calls the ${to}`,
      parties: [from, to],
      note: `The token goes in the \`Txn-Token\` header. The ${to} checks its signature, \`aud\` and \`exp\`.`,
      status: 200,
      marks: [TXN_TOKEN_HEADER],
    };
  }
  const [caption, note] =
    from === "gateway"
      ? [
          "The gateway exchanges the access token for a Txn-Token",
          "It is short-lived, and good only inside the trust domain in `aud`. `sub` is the user, and `txn` names this one call.",
        ]
      : [
          `The ${from} has the Txn-Token replaced`,
          "It adds what it has checked. `txn`, `sub` and `aud` must stay as they were.",
        ];
  return { caption, note, parties: [from, SERVICE], status: 200, marks: ["txn"] };
}

export const txnTokenFlow: Flow = {
  suite: "txn-token",
  purpose:
    "One call from outside passes through many workloads. At the edge, the access token is exchanged for a short-lived Txn-Token, which tells each of them who the user is and what was asked for.",
  action: "Follow a Txn-Token down the chain",
  async run(walkthrough) {
    const { innerCalls, deployment } = walkthrough.reference;
    const workloads = `${deployment.main.origin}/workloads`;
    const { accessToken } = await signInStep(walkthrough, "six@example.test");
    const entering = walkthrough.begin({
      caption: "The app calls the gateway",
      parties: ["app", "gateway"],
      note: "The access token should go no further than here. The next steps happen while the app waits for this answer.",
      status: 200,
    });
    const calls = await innerCalls.of(entering.http, (trace) =>
      callWith(entering, `${workloads}/gateway`, accessToken, trace),
    );
    // The first call is for the Txn-Token, and goes to no workload.
    walkthrough.hasUnseenRequests = workloadAt(calls[0]?.url ?? "") !== undefined;
    for (const call of calls) {
      const step = stepOf(call);
      if (step) walkthrough.steps.push({ step, http: call.http });
    }
    const { http } = walkthrough.begin({
      caption: "The app tries to go around the gateway",
      parties: ["app", "backend"],
      note: "It offers its access token as a Txn-Token, which the backend must refuse.",
      status: 401,
    });
    await http.send({ url: `${workloads}/backend`, headers: { [TXN_TOKEN_HEADER]: accessToken } });
  },
};
