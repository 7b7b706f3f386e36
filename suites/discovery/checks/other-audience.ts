import {
  attempt,
  blocked,
  broken,
  type Check,
  type Context,
  isOutcome,
  needsExtra,
  Outcome,
  orNothing,
  show,
  skip,
} from "../../kit/index.ts";
import { cite } from "../asking.ts";
import { namesIdentifier, requireBound } from "../audience.ts";
import { withBadTokens } from "../challenges.ts";
import { type Crossing, crossingsAt, requireSameScope, wasUnderstood } from "../crossings.ts";
import { audienceOf, isSameAudience, isTaken } from "../observation.ts";
import { requirements as r } from "../requirements.ts";
import { isDraft01, judgeEach, resourcesOf } from "../resources.ts";
import { untargetedTokenTakenAt, userTokensTakenAt } from "../strays.ts";

/** Whether the foreign token's audience takes in this resource as well. */
function isShared(context: Context, { own, foreign }: Crossing): boolean {
  const audience = audienceOf(foreign) ?? [];
  const namesIt = (value: unknown): boolean => namesIdentifier(context, value, own.identifier);
  return audience.some(namesIt) || (audience.length > 0 && isSameAudience(audience, audienceOf(own)));
}

/** RFC 8707 lets two resources have one audience, and then each rightly takes the other's tokens. */
function isRightlyTaken(context: Context, crossing: Crossing): boolean {
  const { own, foreign } = crossing;
  return !isDraft01(context) && foreign.step !== "signIn hook" && isTaken(foreign, own) && isShared(context, crossing);
}

/** The resource took a token that was asked for another. Whose defect that is depends on the token's audience. */
function judgeAdmission(context: Context, { own, foreign }: Crossing): string {
  const audience = audienceOf(foreign);
  const message = `${foreign.use.url} took a token that the ${foreign.step} issued for ${foreign.identifier}.`;
  if (foreign.step === "signIn hook" && !audience?.includes(foreign.identifier)) {
    blocked(`${message} It came from hooks.signIn; make that ask for the resource that it is given.`);
  }
  if (isShared(context, { own, foreign }))
    blocked(`${message} Its audience is ${show(audience)}. See the discovery/audience checks.`);
  if (!isDraft01(context) && !audience?.length) {
    if (!audience && isOutcome(foreign.introspection, "blocked")) throw foreign.introspection;
    // RFC 7519 binds the resource only where there is an aud, and RFC 8707 asks for one with a SHOULD.
    context.warn(
      `${message} No audience can be seen on it, so either the server sets none or the resource checks none.`,
    );
    return message;
  }
  cite(context, foreign, own);
  broken(message, {
    expected: "401 invalid_token",
    actual: `${foreign.use.status}, for ${audience ? `aud ${show(audience)}` : "an opaque token"}`,
    cause: "The resource does not check the audience, so any other resource can replay its tokens here.",
  });
}

async function judgeCrossings(context: Context, url: string): Promise<string> {
  await withBadTokens(context, url);
  const all = await crossingsAt(context, url);
  const crossings = all.filter((crossing) => !isRightlyTaken(context, crossing));
  if (all[0] && !crossings[0]) {
    const audience = show(audienceOf(all[0].foreign));
    needsExtra("discovery.otherResources", `a resource whose tokens do not have the audience ${audience}`);
  }
  const telling: Crossing[] = [];
  for (const crossing of crossings) if (await wasUnderstood(context, url, crossing)) telling.push(crossing);
  if (telling.length === 0) {
    const format = crossings[0]?.own.claims ? "JWTs" : "opaque";
    needsExtra(
      "discovery.otherResources",
      `a resource whose tokens are ${format} too, from the same issuer: ${url} may refuse others for that alone`,
    );
  }
  return judgeEach(telling, (crossing) => {
    const { use, identifier } = crossing.foreign;
    if (isTaken(crossing.foreign, crossing.own)) return judgeAdmission(context, crossing);
    if (use.status >= 500)
      blocked(`${url} answered ${use.status}, which is no refusal. See discovery/challenge/other-audience.`);
    requireSameScope(crossing);
    return `${url} took its own token, and answered ${use.status} to one for ${identifier}.`;
  });
}

/** A resource may check users' tokens in another way than a client's own. */
async function judgeUserTokens(context: Context, url: string): Promise<never> {
  for (const crossing of await userTokensTakenAt(context, url)) {
    // Where the server bound it wrongly, the audience checks say so.
    const bound = await attempt(() => requireBound(context, crossing.foreign));
    if (!(bound instanceof Outcome || isRightlyTaken(context, crossing))) judgeAdmission(context, crossing);
  }
  skip(`${url} took no user's token that names another resource alone.`);
}

/** Many libraries check the audience only of a token that has one. */
async function judgeUntargetedToken(context: Context, url: string): Promise<never> {
  const taken = await orNothing(untargetedTokenTakenAt(context, url));
  const audience = taken && audienceOf(taken.foreign);
  if (
    taken &&
    audience &&
    !audience.includes(taken.own.identifier) &&
    !isSameAudience(audience, audienceOf(taken.own))
  ) {
    const message = `${url} took a token that was asked for no resource, and has ${audience[0] ? `aud ${show(audience)}` : "no aud"}.`;
    if (isDraft01(context)) {
      cite(context, taken.foreign, taken.own);
      broken(message, {
        expected: "401 invalid_token",
        actual: String(taken.foreign.use.status),
        cause: "The resource does not demand its own URI, so a token that is good anywhere is good here.",
      });
    }
    // In RFC 8707, any other audience may be a name of its own.
    if (audience.length === 0) context.warn(`${message} Any resource that gets such a token can replay it here.`);
  }
  skip(`${url} took no token that lacks its URI.`);
}

export const otherAudienceChecks: Check[] = [
  {
    id: "discovery/audience/other-resource",
    title: "A token for one resource is refused at another",
    requirements: [r.resourceUriVerified, r.otherAudienceRefused],
    async run(context) {
      const evidence: Crossing[] = [];
      const seen = await judgeEach(resourcesOf(context), async (url) => {
        // The last two can only count against the resource.
        const judges = [judgeCrossings, judgeUserTokens, judgeUntargetedToken];
        const result = await judgeEach(judges, (judge) => judge(context, url));
        const untargeted = await orNothing(untargetedTokenTakenAt(context, url));
        evidence.push(...(untargeted ? [untargeted] : []), ...(await crossingsAt(context, url)));
        return result;
      });
      cite(context, ...evidence.flatMap(({ own, foreign }) => [foreign, own]));
      return seen;
    },
  },
];
