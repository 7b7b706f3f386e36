import { decodeJwt } from "../../../../protocol/jwt.ts";
import { TXN_TOKEN_HEADER } from "../../../../protocol/txn-token.ts";
import {
  atOnce,
  blockedBy,
  broken,
  type Check,
  damaged,
  JWT_FORGERIES,
  oneByOne,
  proves,
  show,
} from "../../../kit/index.ts";
import { expiredTimes } from "../drivers/server/expiry.ts";
import { endingLike } from "../drivers/server/setup.ts";
import { call, type Receiver, receiverMocks, refusesCalls, requireTaken } from "../drivers/workload/receiver.ts";
import { requireCalls, requireEachPassedOn, travelsInHeader } from "../drivers/workload.ts";

const FORGED = "txn-token/receiver/forged";

function requireHeaderRead({ readsAuthorization }: Receiver): void {
  if (readsAuthorization)
    blockedBy("txn-token/receiver/takes-valid-token", "The workload does not read the Txn-Token header.");
}

const checks: Check[] = [
  {
    id: "txn-token/receiver/takes-valid-token",
    title: "A workload takes a valid token from the Txn-Token header",
    requirements: ["txn-token:receiver-reads-header"],
    async run(context) {
      const receiver = await context.share(receiverMocks);
      const { mocks, first, taken, readsAuthorization } = receiver;
      if (readsAuthorization) {
        broken("The workload looks for the token in Authorization.", {
          expected: "success for a token in Txn-Token",
          actual: first.reply.summary,
          proof: [
            proves(first.reply, "a valid token in Txn-Token, refused", TXN_TOKEN_HEADER),
            proves(taken.reply, "a valid token in Authorization, accepted", "authorization"),
          ],
        });
      }
      const withArray = await call(context, receiver, [
        await mocks.issue({ aud: [decodeJwt(first.token).claims.aud].flat() }),
      ]);
      if (!withArray.ok) {
        context.warn("The workload refused a Txn-Token whose aud is an array, which RFC 7519 allows.", {
          proof: [proves(withArray, `an array as aud, answered ${withArray.summary}`, "aud")],
        });
      }
      if ((await call(context, receiver, [])).ok && (await call(context, receiver, [damaged(await mocks.issue())])).ok)
        blockedBy(FORGED, "The workload takes anything, so taking a valid token shows nothing.");
      return "The workload took a valid Txn-Token.";
    },
  },
  {
    id: "txn-token/receiver/unknown-claims",
    title: "A workload takes a token with claims that it does not know",
    requirements: ["txn-token:receiver-ignores-unknown-claims"],
    async run(context) {
      const receiver = await context.share(receiverMocks);
      const name = context.random.word();
      const claims = {
        [`x_${name}`]: name,
        [`https://claims.example.test/${name}`]: { list: [1, null, {}] },
        [name]: 0,
      };
      const reply = await call(context, receiver, [await receiver.mocks.issue(claims)]);
      const plain = await call(context, receiver, [await receiver.mocks.issue()]);
      requireTaken(plain);
      if (!reply.ok)
        broken("The workload refused a valid Txn-Token that has more claims than it knows.", {
          expected: "the answer that the token gets without them",
          actual: reply.summary,
          cause: "The claims may be read by a schema that allows no others.",
          proof: [
            proves(reply, `a token with unknown claims, answered ${reply.summary}`, ...Object.keys(claims)),
            proves(plain, "a token without them, accepted"),
          ],
        });
      return "The workload took a Txn-Token with three unknown claims.";
    },
  },
  {
    id: "txn-token/receiver/forged",
    title: "A workload refuses a forged Txn-Token",
    requirements: ["txn-token:receiver-verifies-signature"],
    run: refusesCalls(({ mocks }) =>
      Promise.all(
        JWT_FORGERIES.map(async ([how, forge]) => ({
          what: `a Txn-Token ${how}`,
          tokens: [await forge(await mocks.issue())],
        })),
      ),
    ),
  },
  {
    id: "txn-token/receiver/expired",
    title: "A workload refuses an expired Txn-Token",
    requirements: ["txn-token:receiver-verifies-expiry"],
    explainedBy: [FORGED],
    run: refusesCalls(async ({ mocks: { issue } }, context) => [
      { what: "a Txn-Token that expired minutes ago", tokens: [await issue(expiredTimes(context))] },
      {
        what: "a Txn-Token without exp",
        tokens: [await issue({ exp: undefined })],
        doubt: "No service may issue one, but it would never expire.",
      },
    ]),
  },
  {
    id: "txn-token/receiver/foreign-trust-domain",
    title: "A workload refuses a Txn-Token of another trust domain",
    requirements: ["txn-token:receiver-verifies-audience"],
    explainedBy: [FORGED],
    run: refusesCalls(({ mocks, first }, { random }) => {
      const [own, foreign] = [String(decodeJwt(first.token).claims.aud), `${random.word()}.example.test`];
      const audiences = Object.entries({
        "for another trust domain": foreign,
        "for a trust domain that only starts like its own": `${own}.${foreign}`,
        "for a trust domain that only ends like its own": endingLike(own),
        "without aud": undefined,
      });
      return Promise.all(
        audiences.map(async ([how, aud]) => ({ what: `a Txn-Token ${how}`, tokens: [await mocks.issue({ aud })] })),
      );
    }),
  },
  {
    id: "txn-token/receiver/repeated-header",
    title: "A workload refuses a call with two Txn-Token headers",
    requirements: ["txn-token:receiver-refuses-misplaced"],
    run: refusesCalls(async (receiver) => {
      requireHeaderRead(receiver);
      const { issue } = receiver.mocks;
      const twice = await issue();
      return [
        { what: "two Txn-Token headers with different tokens", tokens: [await issue(), await issue()] },
        { what: "the same Txn-Token header twice", tokens: [twice, twice] },
      ];
    }),
  },
  {
    id: "txn-token/receiver/in-authorization",
    title: "A workload does not take a Txn-Token from Authorization",
    requirements: ["txn-token:receiver-refuses-misplaced"],
    run: refusesCalls(async (receiver) => {
      requireHeaderRead(receiver);
      return [{ what: "a Txn-Token in Authorization", tokens: [await receiver.mocks.issue()], asBearer: true }];
    }),
  },
  {
    id: "txn-token/receiver/passes-on-in-header",
    title: "A workload's own call has the token in Txn-Token, and not in Authorization",
    requirements: [
      "txn-token:header",
      "txn-token:header-holds-one-token",
      "txn-token:not-in-authorization",
      "txn-token:not-a-credential",
    ],
    async run(context) {
      const { taken, firstCalls } = await context.share(receiverMocks);
      return travelsInHeader(requireCalls(firstCalls, "txnToken.receiver"), [taken.token]);
    },
  },
  {
    id: "txn-token/receiver/passes-on-unchanged",
    title: "A workload passes the Txn-Token on exactly as it came",
    requirements: ["txn-token:passed-on-unchanged"],
    async run(context) {
      const { taken, firstCalls } = await context.share(receiverMocks);
      const { token } = taken;
      const sent = requireCalls(firstCalls, "txnToken.receiver").flatMap(
        (headers) => headers.get(TXN_TOKEN_HEADER) ?? [],
      );
      if (sent.length === 0)
        blockedBy("txn-token/receiver/passes-on-in-header", "No Txn-Token header came downstream.");
      const other = sent.find((value) => !value.split(/[ ,]+/).includes(token));
      if (other === undefined) return "The token that came downstream is the one that was sent.";
      return broken("The workload passed on another token than it got.", {
        expected: show(token),
        actual: show(other),
        proof: [
          proves(taken.reply, "the call to the workload", TXN_TOKEN_HEADER),
          proves(firstCalls?.[0], "its call downstream", TXN_TOKEN_HEADER),
        ],
      });
    },
  },
  {
    id: "txn-token/receiver/at-once",
    title: "A workload keeps apart the tokens of calls that come at the same time",
    requirements: ["txn-token:receiver-verifies-signature", "txn-token:passed-on-unchanged"],
    async run(context) {
      const receiver = await context.share(receiverMocks);
      const { mocks, firstCalls } = receiver;
      mocks.calls?.splice(0);
      const calls = await oneByOne([false, true, false, true, false, false], async (isForged) => ({
        isForged,
        token: isForged ? damaged(await mocks.issue()) : await mocks.issue(),
      }));
      const answers = await atOnce(context, calls, async (one) => ({
        ...one,
        reply: await call(context, receiver, [one.token]),
      }));
      const good = answers.filter(({ isForged }) => !isForged);
      const taken = answers.find(({ isForged, reply }) => isForged && reply.ok)?.reply;
      if (taken) {
        broken("The workload took a forged Txn-Token that came at the same time as valid ones.", {
          expected: "a refusal",
          actual: taken.summary,
          explainedBy: [FORGED],
          proof: [proves(taken, "a forged token among valid ones, accepted", TXN_TOKEN_HEADER)],
        });
      }
      for (const { reply } of good.filter(({ reply }) => !reply.ok)) {
        const proof = [proves(reply, "a valid token among others, refused")];
        context.warn(`A valid Txn-Token got ${reply.summary} when it came at the same time as others.`, { proof });
      }
      const passesOn = firstCalls?.some((headers) => headers.get(TXN_TOKEN_HEADER) === receiver.taken.token);
      if (!passesOn) return "Of the calls at once, it refused the forged ones.";
      const tokens = good.filter(({ reply }) => reply.ok).map(({ token }) => token);
      await mocks.awaitCalls(tokens.length);
      return requireEachPassedOn(mocks.calls ?? [], tokens);
    },
  },
];

/** They watch what comes to one mock downstream, so each has the workload to itself. */
export const receiverChecks: Check[] = checks.map((check) => ({ ...check, lease: "target" }));
