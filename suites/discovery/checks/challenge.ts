import { parameterOf } from "../../../protocol/http-grammar.ts";
import { RESOURCE_URI } from "../../../protocol/link.ts";
import { bearerChallenge } from "../../../protocol/www-authenticate.ts";
import {
  attempt,
  blocked,
  broken,
  type Check,
  type Context,
  given,
  isOutcome,
  JWT_FORGERIES,
  type Reply,
  show,
  skip,
} from "../../kit/index.ts";
import { requireWellFormed } from "../challenge-syntax.ts";
import {
  bearerParameter,
  challengesOf,
  describe,
  isChallenge,
  type Probe,
  refusals,
  requireChallenge,
  withBadTokens,
  withoutToken,
} from "../challenges.ts";
import { present } from "../observation.ts";
import { requirements as r } from "../requirements.ts";
import { callResource, eachResource, isDraft01, judgeEach } from "../resources.ts";
import { requireAdmitted, requireSomeAdmitted, tokenSource } from "../token-source.ts";

/** These answers say that the target file is wrong, not the resource. */
function requireRightUrl(reply: Reply): void {
  if ([404, 405, 406, 410, 415].includes(reply.status)) {
    blocked(
      `${reply.url} answered ${reply.status}. Correct discovery.resources, or describe the call in discovery.request.`,
    );
  }
  const bare = (url: string): string => url.replace(/^https?:/, "").replace(/\/$/, "");
  if (reply.location && (bare(reply.location) === bare(reply.url) || [301, 308].includes(reply.status))) {
    blocked(`${reply.url} has moved to ${reply.location}. Give that URL in discovery.resources.`);
  }
}

/** The `error` of a challenge that is otherwise in order. */
async function errorOf(context: Context, probe: Probe): Promise<string | undefined> {
  await given(() => requireChallenge(context, probe));
  const bearer = bearerChallenge(await given(() => challengesOf(probe)));
  return parameterOf(bearer ?? skip(`${probe.reply.url} takes no bearer tokens.`), "error");
}

/** A resource may refuse a made-up JWT for its subject, audience or kid, and verify no signature. These differ in that alone. */
async function requireForgeriesChallenged(context: Context, url: string): Promise<void> {
  const admitted = (await requireSomeAdmitted(context, url)).find(({ claims }) => claims);
  if (!admitted) return;
  // A fresh one, since an earlier token may have been ended by a refresh.
  const ask = await tokenSource(context, url);
  const genuine = await present(context, url, admitted.identifier, await ask(url, admitted.identifier));
  requireAdmitted(genuine);
  if (!genuine.claims) return;
  for (const [how, forge] of JWT_FORGERIES) {
    const reply = await callResource(context, url, await forge(genuine.accessToken));
    requireChallenge(context, { sent: `a real token's claims, ${how}`, reply });
  }
}

export const challengeChecks: Check[] = [
  {
    id: "discovery/challenge/no-token",
    title: "A request without a token is challenged",
    requirements: [r.challengeSent],
    run: eachResource(async (context, url) => {
      const probe = await withoutToken(context, url);
      requireRightUrl(probe.reply);
      requireChallenge(context, probe);
      if (probe.reply.status !== 401) {
        context.warn(`${describe(probe)} with ${probe.reply.status}. Most clients start discovery only on 401.`);
      }
      return `${url} answered ${probe.reply.status} with a challenge.`;
    }),
  },
  {
    id: "discovery/challenge/bad-token",
    title: "A request with an invalid token is challenged",
    requirements: [r.challengeSent],
    run: eachResource(async (context, url) => {
      const anonymous = await withoutToken(context, url);
      requireRightUrl(anonymous.reply);
      const sameDefect = isOutcome(await attempt(() => requireChallenge(context, anonymous)), "broken");
      const seen = await judgeEach(await withBadTokens(context, url), async (probe) => {
        const judge = (): void => requireChallenge(context, probe);
        await (sameDefect && probe.reply.status === anonymous.reply.status ? given(judge) : judge());
        return `${url} challenged a made-up, a damaged, a forged and an unsigned token, and took a real one.`;
      });
      await requireForgeriesChallenged(context, url);
      return seen;
    }),
  },
  {
    id: "discovery/challenge/syntax",
    title: "The challenge is well formed, and repeats no parameter",
    requirements: [r.challengeWellFormed],
    run: eachResource(async (context, url) => {
      const probes = (await refusals(context, url)).filter(({ reply }) => isChallenge(reply));
      if (probes.length === 0) blocked(`${url} sent no challenge. See discovery/challenge/no-token.`);
      for (const probe of probes) {
        requireWellFormed(probe);
        // RFC 9110, which is later, allows a bare scheme.
        if (bearerChallenge(challengesOf(probe))?.parameters.length === 0) {
          context.warn(`${describe(probe)} with a bare Bearer. RFC 6750 asks for a parameter, such as realm.`);
        }
      }
      return `The ${probes.length} challenges of ${url} are well formed.`;
    }),
  },
  {
    id: "discovery/challenge/invalid-token-error",
    title: "An invalid token gets 401 and the error invalid_token",
    requirements: [r.challengeSaysInvalidToken, r.invalidTokenReported],
    run: eachResource(async (context, url) => {
      const probes = [...(await withBadTokens(context, url))];
      // Section 2 of 01 has the error on both challenges, and RFC 6750 leaves it off this one. Either will do.
      const anonymous = await withoutToken(context, url);
      if (isDraft01(context) && bearerParameter(anonymous.reply, "error") !== undefined) probes.push(anonymous);
      return judgeEach(probes, async (probe) => {
        const error = await errorOf(context, probe);
        if (probe.reply.status === 401 && error === "invalid_token") return `${url} answered 401 invalid_token.`;
        const actual = `${probe.reply.status} with ${error === undefined ? "no error" : `the error ${show(error)}`}`;
        broken(`${describe(probe)} with ${actual}.`, { expected: '401 with error="invalid_token"', actual });
      });
    }),
  },
  {
    id: "discovery/challenge/no-error-without-token",
    title: "A request without a token is not told of an error",
    requirements: [r.noErrorWithoutToken],
    run: eachResource(async (context, url) => {
      const probe = await withoutToken(context, url);
      const error = await errorOf(context, probe);
      if (error === undefined) return `${url} names no error.`;
      if (error === "invalid_token" && probe.reply.header("link")?.includes(RESOURCE_URI)) {
        return `${url} names invalid_token, which Distributed OAuth asks of a resource that sends its links.`;
      }
      broken(`${describe(probe)} with the error ${show(error)}.`, {
        expected: "no error parameter",
        actual: show(error),
      });
    }),
  },
];
