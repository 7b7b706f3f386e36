import { attempt, broken, type Check, type Context, given, show, skip } from "../../kit/index.ts";
import { requireWellFormed } from "../challenge-syntax.ts";
import { bearerParameter, describe, type Probe, requireChallenge, withBadTokens } from "../challenges.ts";
import { type Crossing, crossingsAt } from "../crossings.ts";
import { requireLinks } from "../links.ts";
import { isTaken } from "../observation.ts";
import { requirements as r } from "../requirements.ts";
import { eachResource, isDraft01, judgeEach } from "../resources.ts";

function requireInvalidToken(probe: Probe): void {
  const actual = show(bearerParameter(probe.reply, "error"));
  if (actual !== show("invalid_token"))
    broken(`${describe(probe)} with the error ${actual}.`, { expected: 'error="invalid_token"', actual });
}

/** A wrong audience often has an error path of its own, so its answer is held to the rules of the other challenges. */
async function judgeAnswer(context: Context, url: string, { own, foreign }: Crossing): Promise<string> {
  const { use, identifier } = foreign;
  if (isTaken(foreign, own)) skip(`${url} did not refuse the token. See discovery/audience/other-resource.`);
  const probe = { sent: `a token for ${identifier}`, reply: use };
  const alike = (await withBadTokens(context, url)).filter(({ reply }) => reply.status === use.status);
  // Where a bad token's answer breaks the same rule, that is the one defect.
  const hold = async (rule: (probe: Probe) => void): Promise<void> => {
    if ((await attempt(() => rule(probe))) === undefined) return;
    await given(() => alike.forEach(rule));
    rule(probe);
  };
  // Neither text fixes the status for a token that is valid, but not here.
  const forbidden = use.status === 403 && Boolean(use.header("www-authenticate"));
  if (!forbidden) await hold((one) => requireChallenge(context, one));
  await hold(requireWellFormed);
  if (isDraft01(context) && !forbidden) {
    await hold(requireInvalidToken);
    await hold(requireLinks);
  }
  const error = bearerParameter(use, "error");
  if (forbidden && error === "insufficient_scope") return `${url} answered 403 insufficient_scope.`;
  if (error !== "invalid_token" && !alike.some(({ reply }) => bearerParameter(reply, "error") === error)) {
    context.warn(
      `${url} refused a token for ${identifier} with the error ${show(error)}. RFC 6750 section 3.1 has invalid_token.`,
    );
  }
  return `${url} answered ${use.status} with a challenge.`;
}

export const audienceChallengeChecks: Check[] = [
  {
    id: "discovery/challenge/other-audience",
    title: "A token for another resource is challenged as invalid",
    requirements: [r.challengeSent, r.challengeWellFormed, r.challengeSaysInvalidToken, r.linkHeader],
    run: eachResource(async (context, url) =>
      judgeEach(await crossingsAt(context, url), (crossing) => judgeAnswer(context, url, crossing)),
    ),
  },
];
