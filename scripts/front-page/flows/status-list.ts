import { createStatusVerifier } from "../../../mocks/actors/status-verifier.ts";
import { ifWellFormed, messageOf } from "../../../protocol/errors.ts";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { verificationKey } from "../../../protocol/keys.ts";
import { lenientList } from "../../../protocol/status-list/lenient.ts";
import { INVALID, SUSPENDED, statusName, VALID } from "../../../protocol/status-list/list.ts";
import { lenientReference } from "../../../protocol/status-list/reference.ts";
import { unwrapToken } from "../../../protocol/status-list/unwrap.ts";
import type { Reply } from "../../../suites/harness/http/reply.ts";
import { blocked } from "../../../suites/harness/outcome.ts";
import type { Flow, Step, Walkthrough } from "../walkthrough.ts";

interface Credential {
  token: string;
  idx: number;
}

function hooksOf({ reference }: Walkthrough): Record<"referencedToken" | "setStatus", string> {
  return reference.target.hooks as ReturnType<typeof hooksOf>;
}

async function issue(walkthrough: Walkthrough): Promise<Credential> {
  const { http } = walkthrough.begin({
    caption: "The issuer gives out a token",
    parties: ["holder", "issuer"],
    note: "Its `status` claim names a list by `uri`, and its own entry there by `idx`.",
    status: 200,
    marks: ["idx", "uri"],
  });
  const token = String((await http.send({ url: hooksOf(walkthrough).referencedToken, json: {} })).json?.token);
  const reference = lenientReference(decodeIfJwt(token)?.claims ?? {});
  return reference ? { token, idx: reference.idx } : blocked("The token names no entry of a status list.");
}

/** Each verifier is new, and so has no list in its cache. */
async function read(
  walkthrough: Walkthrough,
  { token, idx }: Credential,
  expected: number,
  note: string,
): Promise<void> {
  const { drafts, server, steps } = walkthrough.reference.deployment;
  const step: Step = {
    caption: `A verifier fetches the list, and reads entry ${idx}`,
    parties: ["verifier", "issuer"],
    note,
    status: 200,
    marks: ["lst"],
  };
  const context = walkthrough.begin(step);
  const draw = ({ body }: Reply): void => {
    const list = ifWellFormed(() => lenientList(unwrapToken(body).token).list);
    step.entry = list && { list, idx };
  };
  const verifier = createStatusVerifier({
    draft: drafts["status-list"],
    fetch: walkthrough.fetch(() => context, draw),
    keys: async () => [server.key, ...server.publishedKeys].map(verificationKey),
    steps,
  });
  step.surprise = await verifier.statusOf(token).then(
    (status) => (status === expected ? undefined : `It read ${statusName(status)}, not ${statusName(expected)}.`),
    (error: unknown) => `The verifier rejects the token: ${messageOf(error)}.`,
  );
}

async function change(
  walkthrough: Walkthrough,
  { token }: Credential,
  to: number,
  step: Omit<Step, "parties">,
): Promise<void> {
  const { http } = walkthrough.begin({ ...step, parties: ["operator", "issuer"] });
  await http.send({ url: hooksOf(walkthrough).setStatus, json: { token, status: statusName(to) } });
}

export const statusListFlow: Flow = {
  suite: "status-list",
  purpose:
    "A signed token cannot be taken back. So its issuer publishes one signed, compressed list with a few bits for each token, and whoever is shown a token looks its status up there.",
  action: "Flip a status, and see the list",
  async run(walkthrough) {
    const credential = await issue(walkthrough);
    const whole = "`lst` holds the whole list, so the issuer does not learn which token is being checked.";
    await read(walkthrough, credential, VALID, whole);
    await change(walkthrough, credential, SUSPENDED, {
      caption: "The token is suspended",
      note: "The draft leaves open how an issuer is told. This one has a control for it.",
      status: 200,
    });
    await read(walkthrough, credential, SUSPENDED, "The token is the same. Only its entry should have changed, to 2.");
    await change(walkthrough, credential, INVALID, {
      caption: "The token is revoked",
      note: "A suspension can be lifted. This cannot.",
      status: 200,
    });
    await read(walkthrough, credential, INVALID, "Its entry should now be 1.");
    await change(walkthrough, credential, VALID, {
      caption: "Somebody tries to make it valid again",
      note: "INVALID is final, so the issuer should refuse.",
      status: 409,
    });
  },
};
