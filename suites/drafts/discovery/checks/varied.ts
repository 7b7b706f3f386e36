import {
  broken,
  bySize,
  type Check,
  type Context,
  damaged,
  during,
  expectAlike,
  expectAlikeEachTime,
  expectRefused,
  expectStillRefused,
  filler,
  type GoodRequests,
  HEADER_SPELLINGS,
  inVolume,
  judgeEach,
  listed,
  OFFSETS,
  oneByOne,
  orNothing,
  type Party,
  padded,
  proves,
  SIZES,
  show,
  skip,
  type Variant,
  withParameter,
} from "../../../kit/index.ts";
import { AUDIENCE_CHECKS } from "../drivers/server/audience.ts";
import { tokenPairsAt } from "../drivers/server/foreign-tokens.ts";
import { type BadCall, goodCalls, goodTokenRequests, resourceParty } from "../drivers/server/good-requests.ts";
import { userGrants } from "../drivers/server/grants.ts";
import { acceptedToken } from "../drivers/server/token-source.ts";
import { isObserved, isTaken } from "../drivers/server/tokens.ts";
import { BAD_TOKEN, NO_TOKEN, resourcesOf } from "../drivers/server.ts";

const requirements = ["discovery:token-bound-to-resource", "discovery:audience-restricted"];
const GRANT_CHECKS = [
  "discovery/audience/at-once",
  "discovery/grant/refresh-token",
  "discovery/grant/existing-session",
  ...AUDIENCE_CHECKS,
];

/** The rest are likely to be guarded by the same code. */
function firstResources(context: Context): string[] {
  return resourcesOf(context).slice(0, 2);
}

function optional(name: string, value: string): Variant {
  return { what: `the parameter ${name}`, respell: withParameter(name, value), isOptional: true };
}

/** RFC 6749 sections 4.1.1 and 6, and OpenID Connect Core 3.1.2.1. */
async function variantsOf(context: Context, url: string, step: string): Promise<Variant[]> {
  if (step === "authorization request") {
    const parameters = { nonce: context.random.word(), response_mode: "query", prompt: "consent", ui_locales: "en" };
    return Object.entries(parameters).map(([name, value]) => optional(name, value));
  }
  const { signIn } = await userGrants(context, url);
  const scope = step === "refresh_token grant" && isObserved(signIn) && signIn.scope;
  return [bySize(padded), ...(scope ? [optional("scope", scope)] : [])];
}

async function variedGrants(context: Context): Promise<string> {
  const [url = ""] = resourcesOf(context);
  const parties = Object.entries(await goodTokenRequests(context, url));
  if (!parties[0]) skip(`No grant whose requests can be varied gives a token that ${url} takes.`);
  await judgeEach({ parallel: false }, parties, async ([step, party]) =>
    expectAlike(context, party, { variants: await variantsOf(context, url, step) }),
  );
  return `In each spelling, the same audience came by ${listed(parties.map(([step]) => `the ${step}`))}.`;
}

async function manyTokens(context: Context): Promise<string> {
  const [url = ""] = resourcesOf(context);
  const all = await goodTokenRequests(context, url);
  const parties = [all["client_credentials grant"], all["refresh_token grant"]].filter((one) => one !== undefined);
  if (!parties[0]) skip(`Neither client credentials nor a refresh gives a token that ${url} takes.`);
  return judgeEach({ parallel: false }, parties, (party) =>
    expectAlikeEachTime(context, party, { share: 1 / parties.length }),
  );
}

const goodTokens: Check = {
  id: "discovery/varied/good-tokens",
  title: "A resource takes a good token however the request is spelt",
  requirements: ["discovery:scheme-in-any-case"],
  run: (context) =>
    judgeEach({ parallel: false }, firstResources(context), async (url) =>
      expectAlike(context, goodCalls(url, (await acceptedToken(context, url)).accessToken), {
        spellings: HEADER_SPELLINGS,
      }),
    ),
};

/** A token for another resource, where that is refused as things stand. */
async function foreignTokens(context: Context, url: string): Promise<BadCall[]> {
  const pairs = (await orNothing(tokenPairsAt(context, url))) ?? [];
  return pairs
    .filter(({ own, foreign }) => !isTaken(foreign, own))
    .slice(0, 1)
    .map(({ foreign }) => ({ what: `a token for ${foreign.identifier}`, token: foreign.accessToken }));
}

/** A verdict that is kept in a shared variable, or under too short a key, goes to the wrong request. */
async function expectRefusedBesideGood(
  context: Context,
  party: Party<BadCall>,
  good: GoodRequests,
  bad: BadCall,
): Promise<void> {
  const using = async (): Promise<boolean> => (await good.send(context)).result !== undefined;
  for (const offset of context.parallel ? OFFSETS : []) {
    const { accepted, actual, seen } = await during(() => party.send(context, bad), [using], offset);
    if (!accepted || (await party.send(context, bad)).accepted) continue;
    broken(`${party.name} refuses ${bad.what}, but accepted it while a good token was being used.`, {
      expected: "401 invalid_token",
      actual,
      cause: "Requests that overlap may share a variable.",
      proof: [proves(seen, `${bad.what}, beside good requests`, "authorization")],
    });
  }
}

async function variedBadTokens(context: Context, url: string, foreign: BadCall[]): Promise<string> {
  const own = await acceptedToken(context, url);
  const party = resourceParty(url, own);
  const odd = {
    "quotes and a backslash": 'a"b\\c',
    "a space and a comma": "a b, c=d",
    "three dots": "a.b.c.d",
    "a percent sign": "%zz%00",
    "an empty header and no claims": "e30.e30.c2ln",
  };
  await expectRefused(context, party, [
    ...SIZES.map((size) => ({ what: `a made-up token of ${size} characters`, token: filler(size), isLarge: true })),
    ...Object.entries(odd).map(([what, token]) => ({ what: `a token with ${what}`, token })),
    ...["null", "undefined", ""].map((token) => ({ what: `the token ${show(token)}`, token })),
  ]);
  const bad = [...foreign, { what: "a real token with a character changed", token: damaged(own.accessToken) }];
  await expectRefusedBesideGood(context, party, goodCalls(url, own.accessToken), bad[0] as BadCall);
  return expectStillRefused(context, party, url, bad);
}

/** The requests of other checks in other forms: to the first resource's server, and to the first two resources. */
export const variedChecks: Check[] = [
  {
    id: "discovery/varied/good-requests",
    title: "Each grant gives the same audience in any spelling and size, and with optional parameters",
    requirements,
    explainedBy: GRANT_CHECKS,
    run: variedGrants,
  },
  goodTokens,
  {
    id: "discovery/varied/bad-tokens",
    title: "A resource refuses a bad token in any spelling and size, and beside good ones",
    requirements: ["discovery:challenge-sent", "discovery:other-audience-refused"],
    explainedBy: [BAD_TOKEN, NO_TOKEN],
    async run(context) {
      // These may take a user, so they end before this check holds one.
      await orNothing(context.use(goodTokens.run));
      const urls = firstResources(context);
      const foreign = await oneByOne(urls, (url) => foreignTokens(context, url));
      return judgeEach({ parallel: false }, urls, (url) =>
        variedBadTokens(context, url, foreign[urls.indexOf(url)] ?? []),
      );
    },
  },
  {
    id: "discovery/varied/many-tokens",
    title: "The hundredth token, and the hundredth refresh, have the audience of the first",
    requirements,
    explainedBy: GRANT_CHECKS,
    ...inVolume(manyTokens),
  },
];
