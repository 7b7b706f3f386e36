import { asList } from "../../../../protocol/json.ts";
import { decodeIfJwt } from "../../../../protocol/jwt.ts";
import {
  attempt,
  broken,
  type Check,
  type Context,
  Outcome,
  orNothing,
  sharedBy,
  skip,
  valueOrThrow,
} from "../../../kit/index.ts";
import { clientOf, deviceEndpoint, optionalEndpoint } from "../../../kit/oauth.ts";
import { requireBound } from "../drivers/server/audience.ts";
import { atServerOf } from "../drivers/server/authorization-servers.ts";
import { RefusedByPolicy, userGrants } from "../drivers/server/grants.ts";
import { proofOfAnswer, summaryOf, type TokenResponse, whyNoMoreCodeFlows } from "../drivers/server/token-requests.ts";
import { userFlow } from "../drivers/server/token-source.ts";
import {
  areAlike,
  audienceOf,
  describeAudience,
  isObserved,
  type Observed,
  observeAudience,
  proofOfAudience,
  requireAccepted,
} from "../drivers/server/tokens.ts";
import { requireResourceRead, UNRELATED } from "../drivers/server/unrelated.ts";
import { eachResource, requireReached, resourcesOf } from "../drivers/server.ts";

/** A token request that repeats `resource` hides whether the server kept that of the authorization request. */
interface CodeFlows {
  /** It was named in both requests. */
  control: Observed;
  /** It was named in the authorization request alone. */
  namedOnce: TokenResponse;
  /** The authorization request was pushed. The token request names it only where the server needs that. */
  pushed: TokenResponse | Outcome;
  /** A token for a resource that does not exist, where only a pushed request gets one. */
  unrelated?: TokenResponse;
}

/** These flows find a session where their user has one. */
const IN_SESSION = ["discovery/grant/existing-session"];

const codeFlows = sharedBy(async (context, url): Promise<CodeFlows> => {
  const reason = whyNoMoreCodeFlows(context);
  if (reason) skip(reason);
  const { signIn } = await userGrants(context, url);
  if (signIn instanceof RefusedByPolicy) skip(signIn.message);
  const control = valueOrThrow(signIn);
  if (!(await requireBound(context, control))) requireAccepted(control);
  const { identifier, requestedScope } = control;
  const there = await atServerOf(context, url);
  const flow = await userFlow(context);
  const observed = async (answer: TokenResponse): Promise<TokenResponse> =>
    answer.accessToken ? observeAudience(context, url, identifier, answer) : answer;

  const namedOnce = await observed(await (await flow.requestCode(url, identifier, requestedScope))([]));
  const pushed = await attempt(async () => {
    const client = clientOf(context);
    if (!optionalEndpoint(there, "pushedAuthorization") || client.par === false)
      skip("The client cannot push requests.");
    const redeem = await attempt(() => flow.requestCode(url, identifier, requestedScope, { ...client, par: true }));
    if (redeem instanceof Outcome) skip(`A pushed request gave no code. ${redeem.message}`);
    return observed(await redeem(isObserved(namedOnce) && areAlike(control, namedOnce) ? [] : identifier));
  });
  const askForUnrelated = async (par: boolean): Promise<TokenResponse | undefined> =>
    orNothing(
      flow.requestCode(url, UNRELATED, requestedScope, { ...clientOf(context), par }).then((redeem) => redeem([])),
    );
  const unrelated = pushed instanceof Outcome ? undefined : await askForUnrelated(true);
  const isOnlyPushed =
    asList(decodeIfJwt(unrelated?.accessToken)?.claims.aud).includes(UNRELATED) &&
    (await askForUnrelated(false))?.error === "invalid_target";
  return { control, namedOnce, pushed, unrelated: isOnlyPushed ? unrelated : undefined };
});

function requireAlike(control: Observed, token: Observed, what: string, cause: string): void {
  if (areAlike(control, token)) return;
  broken(`${what} gave a token that is not for ${control.identifier}.`, {
    expected: describeAudience(control),
    actual: describeAudience(token),
    cause,
    proof: [...proofOfAudience(control), ...proofOfAudience(token)],
  });
}

async function judgeNamedOnce(context: Context, url: string): Promise<string> {
  const { control, namedOnce } = await codeFlows(context, url);
  if (!isObserved(namedOnce)) {
    if (["invalid_target", "invalid_request", "invalid_grant"].includes(namedOnce.error ?? ""))
      return `For ${url}, the token request has to name the resource.`;
    skip(`A second code flow was answered with ${summaryOf(namedOnce)}.`);
  }
  const { refreshedWithout } = await userGrants(context, url);
  if (isObserved(refreshedWithout) && !areAlike(control, refreshedWithout) && !areAlike(control, namedOnce))
    skip("A refresh loses the resource too. See discovery/grant/refresh-keeps-resource.");
  const cause = "The server may read resource from the token request alone.";
  requireAlike(control, namedOnce, "With resource in the authorization request alone, the code", cause);
  await requireResourceRead(context, control);
  return `The token is for ${control.identifier}, which only the authorization request named.`;
}

async function judgePushed(context: Context, url: string): Promise<string> {
  const { control, pushed, unrelated } = await codeFlows(context, url);
  if (unrelated) {
    broken(`The server refuses ${UNRELATED} as resource, but gives a token for it where the request is pushed.`, {
      expected: "invalid_target",
      actual: "a token with that audience",
      cause: "A pushed request may not be validated as other authorization requests are.",
      proof: proofOfAnswer(unrelated, "aud"),
    });
  }
  const answer = valueOrThrow(pushed);
  const cause = "The server may not store resource with a pushed request.";
  if (isObserved(answer)) {
    requireAlike(control, answer, "A pushed authorization request", cause);
    await requireResourceRead(context, control);
    return `A pushed request gave a token for ${control.identifier}.`;
  }
  if (answer.reply) requireReached(answer.reply);
  const actual = summaryOf(answer);
  if (answer.error !== "invalid_target") skip(`A pushed request gave no token: ${actual}.`);
  broken(`The ${answer.step} for ${control.identifier} got ${actual} only where the request was pushed.`, {
    expected: "an access token both times",
    actual,
    cause,
    proof: [...proofOfAnswer(control), ...proofOfAnswer(answer, "resource")],
  });
}

/** RFC 8707 does not name this grant, so a server may refuse the parameter there. */
async function judgeDevice(context: Context): Promise<string> {
  const [url = ""] = resourcesOf(context).slice(-1);
  if (!deviceEndpoint(await atServerOf(context, url))) skip("The metadata does not offer the device grant.");
  const { control } = await codeFlows(context, url);
  const { identifier, requestedScope } = control;
  const flow = await userFlow(context);
  const answer = await attempt(() => flow.deviceFlow(url, identifier, requestedScope));
  if (answer instanceof Outcome) skip(`The device grant gave no token. ${answer.message}`);
  if (!answer.accessToken) skip(`The device grant gave no token: ${summaryOf(answer)}.`);
  const token = await observeAudience(context, url, identifier, answer);
  // Another client may have the grant, and its id may be an audience.
  if (!audienceOf(token)?.includes(identifier))
    requireAlike(control, token, "The device grant", "The server may not read resource in this grant.");
  await requireResourceRead(context, control);
  return `The device grant gave a token for ${identifier}.`;
}

/** Code flows with `resource` in the authorization request alone and in a pushed request, and the device grant. */
export const authorizationRequestChecks: Check[] = [
  {
    id: "discovery/grant/code-keeps-resource",
    title: "A code exchange that names no resource keeps that of the authorization request",
    requirements: ["discovery:resource-applies-to-grant"],
    explainedBy: IN_SESSION,
    run: eachResource(judgeNamedOnce),
  },
  {
    id: "discovery/grant/pushed-request",
    title: "A pushed authorization request takes resource",
    requirements: ["discovery:resource-applies-to-grant"],
    explainedBy: IN_SESSION,
    run: eachResource(judgePushed),
  },
  {
    id: "discovery/grant/device",
    title: "The device grant takes resource, or refuses it",
    requirements: ["discovery:resource-applies-to-grant"],
    run: judgeDevice,
  },
];
