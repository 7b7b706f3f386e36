import { blocked, blockedBy, broken, type Check, type Context, proves } from "../../../../kit/index.ts";
import { serveMockServer } from "../../drivers/caller/mock-server.ts";
import { started } from "../../drivers/caller.ts";

const HANG_UP = 0;

async function expectFailureReported(context: Context, statuses: number[]): Promise<void> {
  if (!(await started(context)).claims.every(({ ok }) => ok)) {
    blockedBy("revocation/caller/success-reported", "The control failed: the program reports failure after 204 too.");
  }
  const { run } = await serveMockServer(context);
  for (const status of statuses) {
    const { calls, claim } = await run(status);
    const answer = status === HANG_UP ? "a dropped connection" : `the answer ${status}`;
    const { ok, said, answer: output } = claim();
    if (!calls[0]) blocked(`The program did not call the endpoint, so it never met ${answer}.${said}`);
    if (ok)
      broken(`The program reported success after ${answer}.`, {
        expected: '"ok": false',
        actual: '"ok": true',
        proof: [
          proves(calls[0], `the revocation request, met with ${answer}`),
          proves(output, "the program, reporting success", "ok"),
        ],
      });
  }
}

export const answerChecks: Check[] = [
  {
    id: "revocation/caller/success-reported",
    title: "204, which has no body, is reported as success",
    requirements: ["revocation:caller-reads-status"],
    async run(context) {
      const failure = (await started(context)).claims.find(({ ok }) => !ok);
      if (!failure) return "The program reported success after 204.";
      broken(`The program reported failure after 204.${failure.said}`, {
        expected: '"ok": true',
        actual: '"ok": false',
        proof: [proves(failure.answer, "the program, reporting failure after 204", "ok")],
      });
    },
  },
  {
    id: "revocation/caller/error-reported",
    title: "None of the draft's error codes is reported as success",
    requirements: ["revocation:caller-reads-status"],
    async run(context) {
      await expectFailureReported(context, [400, 401, 403, 404, 422]);
      return "The program reported failure after 400, 401, 403, 404 and 422.";
    },
  },
  {
    id: "revocation/caller/failure-reported",
    title: "A server error or a dropped connection is not reported as success",
    requirements: ["revocation:caller-reads-status"],
    async run(context) {
      await expectFailureReported(context, [500, HANG_UP]);
      return "The program reported failure after 500, and after a dropped connection.";
    },
  },
];
