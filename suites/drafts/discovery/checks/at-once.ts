import {
  atOnce,
  attempt,
  broken,
  type Check,
  type Context,
  isOutcome,
  judgeEach,
  mapAll,
  needsExtra,
  oneByOne,
  skip,
  valueOrThrow,
} from "../../../kit/index.ts";
import { atServerOf, isSameServer } from "../drivers/server/authorization-servers.ts";
import { clientGrant, userGrants } from "../drivers/server/grants.ts";
import { identifierOf } from "../drivers/server/identifier.ts";
import {
  askAsClient,
  hasCrashed,
  proofOfAnswer,
  refresh,
  summaryOf,
  type TokenResponse,
  whyNoMoreCodeFlows,
} from "../drivers/server/token-requests.ts";
import { userFlow } from "../drivers/server/token-source.ts";
import {
  areAlike,
  audienceOf,
  describeAudience,
  isObserved,
  isSameAudience,
  observeAudience,
  present,
  proofOfAudience,
} from "../drivers/server/tokens.ts";
import { requireReached, resourcesOf } from "../drivers/server.ts";
import { settingsOf } from "../settings.ts";

/** A resource to ask for, and the URL whose server and scope are used. */
interface Wanted {
  url: string;
  identifier: string;
}

/** Makes a token request ready. */
type Prepare = (wanted: Wanted) => Promise<() => Promise<TokenResponse>>;

async function twoResources(context: Context): Promise<[Wanted, Wanted]> {
  const [url = "", ...urls] = resourcesOf(context);
  const first = { url, identifier: await identifierOf(context, url) };
  for (const other of urls) {
    const identifier = await identifierOf(context, other);
    const servers = [(await atServerOf(context, url)).issuer, (await atServerOf(context, other)).issuer] as const;
    if (identifier !== first.identifier && isSameServer(...servers)) return [first, { url: other, identifier }];
  }
  const identifier =
    settingsOf(context).otherResources?.[0] ??
    needsExtra("discovery.otherResources", "a second resource of the same server");
  return [first, { url, identifier }];
}

async function endsOlderTokens(context: Context, wanted: Wanted, prepare: Prepare): Promise<boolean> {
  const { url, identifier } = wanted;
  const older = await present(context, url, identifier, await (await prepare(wanted))());
  await (await prepare(wanted))();
  return older.accepted && !(await present(context, url, identifier, older)).accepted;
}

/** Asks for both resources, `times` times each, all at once. The control is one request for each, alone. */
async function judgeAtOnce(context: Context, two: [Wanted, Wanted], times: number, prepare: Prepare): Promise<string> {
  const asked = Array.from({ length: times }, () => two).flat();
  const send = async (wanted: Wanted): Promise<() => Promise<TokenResponse & { identifier: string }>> => {
    const request = await prepare(wanted);
    return async () => ({ ...(await request()), identifier: wanted.identifier });
  };
  // All are tried at the first resource, which tells them apart where their audience cannot be seen.
  const observed = async (
    answer: TokenResponse & { identifier: string },
  ): Promise<TokenResponse & { identifier: string }> =>
    answer.accessToken ? observeAudience(context, two[0].url, answer.identifier, answer) : answer;
  const answers = await mapAll(
    context,
    await atOnce(context, await oneByOne(asked, send), (request) => request()),
    observed,
  );
  const seen = `${asked.length} requests at once by the ${answers[0]?.step} each got their own audience.`;
  if (answers.every((one) => isObserved(one) && isSameAudience(audienceOf(one), [one.identifier]))) return seen;

  const [first, second] = await oneByOne(two, async (wanted) => observed(await (await send(wanted))()));
  if (!isObserved(first) || !isObserved(second))
    skip(`The ${answers[0]?.step} does not give a token for both resources.`);
  if (areAlike(first, second)) skip("The tokens for the two resources do not differ in a way that can be seen.");
  const unseen = answers.filter(
    (one) =>
      isObserved(one) && !audienceOf(one) && !areAlike(one, one.identifier === first.identifier ? first : second),
  );
  if (unseen[0] && (await endsOlderTokens(context, two[0], prepare)))
    skip(`A new token of the ${first.step} ends the one before, so the audience of those cannot be seen.`);
  for (const answer of answers) {
    const alone = answer.identifier === first.identifier ? first : second;
    if (answer.reply) requireReached(answer.reply);
    if (isObserved(answer) ? areAlike(answer, alone) : answer.error !== "invalid_target" && !hasCrashed(answer))
      continue;
    const actual = isObserved(answer) ? describeAudience(answer) : summaryOf(answer);
    broken(
      `Sent at once with requests for another resource, the ${answer.step} for ${answer.identifier} gave ${actual}.`,
      {
        expected: `${describeAudience(alone)}, as when it is sent alone`,
        actual,
        cause: "Requests may share a variable, or a cache whose key lacks the resource.",
        proof: [...(isObserved(answer) ? proofOfAudience(answer) : proofOfAnswer(answer)), ...proofOfAudience(alone)],
      },
    );
  }
  const refused = answers.find((answer) => !isObserved(answer));
  return refused ? skip(`The server does not take these requests at once: ${summaryOf(refused)}.`) : seen;
}

async function judgeClientGrant(context: Context, two: [Wanted, Wanted]): Promise<string> {
  valueOrThrow(await clientGrant(context, two[0].url));
  return judgeAtOnce(
    context,
    two,
    4,
    async ({ url, identifier }) =>
      () =>
        askAsClient(context, url, identifier),
  );
}

/** One user has a code for each resource, and then a refresh token for each. */
async function judgeUserGrants(context: Context, two: [Wanted, Wanted]): Promise<string> {
  const reason = whyNoMoreCodeFlows(context);
  if (reason) skip(reason);
  const scopes = new Map<string, string | undefined>();
  for (const { url } of two) {
    const { signIn } = await userGrants(context, url);
    scopes.set(url, isObserved(signIn) ? signIn.requestedScope : skip(`The code flow gives no token for ${url}.`));
  }
  const flow = await userFlow(context);
  const refreshTokens = new Map<string, string>();
  const kept = (identifier: string, answer: TokenResponse): TokenResponse => {
    if (answer.refreshToken) refreshTokens.set(identifier, answer.refreshToken);
    return answer;
  };
  const byCode = await judgeAtOnce(context, two, 1, async ({ url, identifier }) => {
    const redeem = await flow.requestCode(url, identifier, scopes.get(url));
    return async () => kept(identifier, await redeem(identifier));
  });
  if (refreshTokens.size < 2) return byCode;
  const byRefresh = await attempt(() =>
    judgeAtOnce(
      context,
      two,
      1,
      async ({ url, identifier }) =>
        async () =>
          kept(identifier, await refresh(context, url, refreshTokens.get(identifier) ?? "", identifier)),
    ),
  );
  return isOutcome(byRefresh, "skip") ? byCode : `${byCode} ${valueOrThrow(byRefresh)}`;
}

/** Token requests for two resources at once, by client credentials, code and refresh; then one for each, alone. */
export const atOnceChecks: Check[] = [
  {
    id: "discovery/audience/at-once",
    title: "Token requests for different resources, sent at once, each get their own audience",
    requirements: ["discovery:token-bound-to-resource", "discovery:audience-restricted"],
    // Other checks' requests would disturb the control.
    lease: "target",
    async run(context) {
      const two = await twoResources(context);
      return judgeEach({ parallel: false }, [judgeClientGrant, judgeUserGrants], (judge) => judge(context, two));
    },
  },
];
