import { ifWellFormed } from "../../../../../protocol/errors.ts";
import { isText, type JsonObject } from "../../../../../protocol/json.ts";
import { isNumericDate } from "../../../../../protocol/jwt.ts";
import { lenientReference, type Reference } from "../../../../../protocol/status-list/reference.ts";
import type { Token } from "../../../../../protocol/status-list/token.ts";
import { validityOf } from "../../../../../protocol/status-list/token.ts";
import { unwrapToken } from "../../../../../protocol/status-list/unwrap.ts";
import { MAX_SKEW_SECONDS } from "../../../../kit/http.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Context,
  callHook,
  foundNearby,
  needsExtra,
  pollSignIn,
  proves,
  type Reply,
  seenInRun,
  skip,
  type Target,
  type User,
} from "../../../../kit/index.ts";
import {
  authorize,
  cannotSignIn,
  canSignIn,
  optionalEndpoint,
  requestToken,
  requireCode,
  type SignedIn,
  signIn,
  tokensOf,
  UserAgent,
  worthAsking,
} from "../../../../kit/oauth.ts";
import { isConfigured, settingsOf } from "../../settings.ts";
import { type Configuration, credentialIssuer } from "./credential-issuer.ts";
import { type IssuedCredential, prepareCredential } from "./wallet.ts";

/** A token that the target issued, which should refer to a list. */
export interface Issued {
  /** As it came. Absent where a hook gave only `uri` and `idx`. */
  value?: string;
  /** Absent also where the token is opaque. */
  token?: Token;
  reference?: Reference;
  /** What the `setStatus` hook gets. */
  description: JsonObject;
  /** For an access token. */
  holder?: SignedIn & { user: User };
  /** For an access token from a refresh: the entry of the one before it. */
  previous?: Reference;
  /** The response that it came in, where it came over HTTP. */
  seen?: object;
  /** Where it came by OpenID4VCI. */
  credential?: IssuedCredential;
}

export type Referenced = Issued & { reference: Reference };

export function isReferenced(issued: Issued): issued is Referenced {
  return issued.reference !== undefined;
}

/** Gives new tokens. Those of different `holder` numbers are independent: revoking one leaves the other alone. */
export interface TokenSource {
  holders: number;
  /** How many kinds of token it gives in turn. One if not given. */
  kinds?: number;
  issue(holder?: number): Promise<Issued>;
  /** The same source, for work in another context. */
  within(context: Context): TokenSource;
  /** Does all but the last request, which the result sends. A user's later tokens come from the same session. */
  prepare(holder: number): Promise<() => Promise<Issued>>;
}

/** The tokens with a reference that this run has been given, oldest first. */
export const issuedSoFar = async (): Promise<Referenced[]> => [];

/** Every token that any check has been given. */
export const issuedInRun = seenInRun<Issued>();

/** Section 13.1: nothing is owed to a token that has expired. */
export function isUnexpired({ token }: Issued): boolean {
  const exp = token && validityOf(token).exp;
  return !isNumericDate(exp) || exp > Date.now() / 1000 + MAX_SKEW_SECONDS;
}

export function readIssued(value: string | undefined): Issued {
  const token = value === undefined ? undefined : ifWellFormed(() => unwrapToken(Buffer.from(value)).token);
  const reference = token && lenientReference(token.claims);
  return { value, token, reference, description: { token: value, ...reference } };
}

export async function noted(context: Context, issued: Issued): Promise<Issued> {
  if (!isReferenced(issued)) {
    issuedInRun(context).push(issued);
    return issued;
  }
  const { uri, idx } = issued.reference;
  const { issuer } = context.target.settings;
  // A path in place of a URI has a check of its own, and need not keep the list from being judged.
  const usable =
    issuer && /^\/\w/.test(uri) ? { ...issued, reference: { uri: new URL(uri, issuer).href, idx } } : issued;
  (await context.use(issuedSoFar)).push(usable);
  issuedInRun(context).push(usable);
  return usable;
}

async function issueByHook(context: Context): Promise<Issued> {
  const answer = await callHook(context, "referencedToken", {});
  const issued = readIssued(isText(answer.token) ? answer.token : undefined);
  // What a token says outranks what the hook says of it.
  const reference = issued.token ? issued.reference : lenientReference({ status: answer });
  if (!issued.token && !reference) {
    const forms = "{ token } with a JWT, an SD-JWT, or a CWT or an mdoc in hex or base64, or else { uri, idx }";
    const cause = foundNearby("token", { "its answer": answer });
    blocked(`hooks.referencedToken returned nothing that can be read. Make it return ${forms}.`, { cause });
  }
  return noted(context, { ...issued, reference, description: answer, seen: answer });
}

function needsTokens(): never {
  needsExtra(
    "hooks.referencedToken",
    "a hook that issues a token which refers to a list, or set statusList.credential",
  );
}

/** Whether the tokens under test are others than the users' access tokens. */
export function hasOtherTokens(context: Context): boolean {
  return Boolean(context.target.settings.hooks?.referencedToken ?? settingsOf(context).credential);
}

function accessTokenIn(context: Context, reply: Reply, earlier: Issued["holder"] & object): Promise<Issued> {
  const tokens = tokensOf(reply.json ?? {});
  if (!reply.ok || !tokens.accessToken) {
    blocked(`The token endpoint answered ${reply.summary}, with no access token. Check the client and its grants.`);
  }
  return noted(context, { ...readIssued(tokens.accessToken), holder: { ...earlier, ...tokens }, seen: reply });
}

/** The access token that a refresh gives. `undefined` where there is no refresh token. */
export async function refreshed(context: Context, { holder, reference }: Issued): Promise<Issued | undefined> {
  if (!holder?.refreshToken || !holder.client || !optionalEndpoint(context, "token")) return undefined;
  const form = { grant_type: "refresh_token", refresh_token: holder.refreshToken };
  const fresh = await accessTokenIn(context, await requestToken(context, form, holder.client), holder);
  return Object.assign(fresh, { previous: reference });
}

/** Signed-in users' access tokens. The users are held until the check ends. */
export async function accessTokens(context: Context, holders: 1 | 2): Promise<TokenSource> {
  return tokensOfUsers(context, await context.lease(holders), new Map());
}

function tokensOfUsers(context: Context, users: User[], browsers: Map<User, SignedIn["browser"]>): TokenSource {
  const holders = users.length;
  const issue: TokenSource["issue"] = async (holder = 0) => {
    const user = users[holder % holders] as User;
    const signedIn = await pollSignIn(context, () => signIn(context, user));
    return noted(context, { ...readIssued(signedIn.accessToken), holder: { ...signedIn, user } });
  };
  const prepare: TokenSource["prepare"] = async (holder) => {
    if (context.target.settings.hooks?.signIn) return () => issue(holder);
    const user = users[holder % holders] as User;
    const { browser, client, redeem } = await pollSignIn(context, async () => {
      const authorization = await authorize(context, user, { browser: browsers.get(user) });
      requireCode(authorization, user);
      return authorization;
    });
    browsers.set(user, browser);
    return async () => accessTokenIn(context, await redeem(), { user, client });
  };
  return { holders, issue, prepare, within: (other) => tokensOfUsers(other, users, browsers) };
}

/** Credentials by OpenID4VCI, of each configuration in turn. The code flow holds users until the check ends. */
export async function credentials(context: Context, holders: 1 | 2): Promise<TokenSource> {
  const { offer, configurations, server } = await context.use(credentialIssuer);
  if (!offer?.preAuthorized && !canSignIn({ ...context, issuer: server })) cannotSignIn({ ...context, issuer: server });
  const users = offer?.preAuthorized ? [] : await context.lease(holders);
  const sessions = users.map((user) => ({ user, browser: new UserAgent() }));
  let count = 0;
  const within: TokenSource["within"] = (own) => {
    const prepare: TokenSource["prepare"] = async (holder) => {
      const configuration = configurations[count++ % configurations.length] as Configuration;
      const request = await prepareCredential(own, configuration, sessions[holder % holders]);
      return async () => {
        const credential = await request();
        return noted(own, { ...readIssued(credential.value), seen: credential.reply, credential });
      };
    };
    const issue: TokenSource["issue"] = async (holder = 0) => (await prepare(holder))();
    return { holders: users.length || Number.POSITIVE_INFINITY, kinds: configurations.length, issue, prepare, within };
  };
  return within(context);
}

/** The `referencedToken` hook, else credentials, else access tokens. */
export async function tokenSource(context: Context, holders: 1 | 2): Promise<TokenSource> {
  if (context.target.settings.hooks?.referencedToken) return tokensOfHook(context);
  if (settingsOf(context).credential) return credentials(context, holders);
  return canSignIn(context) ? accessTokens(context, holders) : needsTokens();
}

function tokensOfHook(context: Context): TokenSource {
  const issue = (): Promise<Issued> => issueByHook(context);
  return { holders: Number.POSITIVE_INFINITY, issue, prepare: async () => issue, within: tokensOfHook };
}

const REFERENCE_CHECKS = [
  "status-list/referenced/status-claim",
  "status-list/referenced/idx",
  "status-list/referenced/uri",
];

/** That some tokens lack their reference has a check of its own, so another is asked for. */
export async function issueReferenced(source: TokenSource, holder = 0): Promise<Referenced> {
  for (let count = 0; count < ATTEMPTS; count++) {
    const issued = await source.issue(holder);
    if (isReferenced(issued)) return issued;
  }
  blockedBy(REFERENCE_CHECKS, "New tokens have no usable reference.");
}

export const DISTINCT_ENTRIES = "status-list/allocation/distinct-entries";

export function isSameEntry({ reference: a }: Referenced, { reference: b }: Referenced): boolean {
  return a.uri === b.uri && a.idx === b.idx;
}

export function entryName({ uri, idx }: Reference): string {
  return `entry ${idx} of ${uri}`;
}

/** The first tokens that differ and have the same entry. Empty where each has its own. */
export function sharingAnEntry(all: Referenced[]): Referenced[] {
  const tokens = withoutRepeats(all);
  return tokens.map((token) => tokens.filter((other) => isSameEntry(token, other))).find(([, second]) => second) ?? [];
}

/** A server may hand out the same token again. */
export function withoutRepeats(tokens: Referenced[]): Referenced[] {
  return tokens.filter(({ value }, at) => !value || tokens.findIndex((other) => other.value === value) === at);
}

/** One token without a reference does not show that the issuer has no lists: some drop it for the index 0. */
const ATTEMPTS = 3;
const BATCH = 8;

/** The survey may be handed the one token that lacks its reference, so what it saw is kept for the checks. */
const seenWithout = new WeakMap<Target, Issued[]>();

/** The first tokens, up to one that has a reference. These are read, and never presented to the target. */
export async function firstTokens(context: Context): Promise<Issued[]> {
  if (isConfigured(context) || context.issuer.metadata?.status_list_aggregation_endpoint) worthAsking(context, 1);
  const source = await tokenSource(context, 1);
  const tokens = [await source.issue()];
  while (tokens.length < (source.kinds ?? 1)) tokens.push(await source.issue());
  while (tokens.length < ATTEMPTS && tokens.every(({ token, reference }) => token && !reference)) {
    tokens.push(await source.issue());
  }
  const without = tokens.filter((issued) => !isReferenced(issued));
  const earlier = seenWithout.get(context.target) ?? [];
  seenWithout.set(context.target, [...earlier, ...without]);
  return [...earlier, ...tokens];
}

/** Whether the token was meant to refer to a list. An access token need not. */
export function claimsStatus({ token, reference, holder }: Issued): boolean {
  return Boolean(reference ?? !holder) || ["status", '"status"', "status_list"].some((name) => token?.claims[name]);
}

/** `firstTokens`, where the target gives referenced tokens at all. */
export async function sample(context: Context): Promise<Issued[]> {
  const tokens = await context.use(firstTokens);
  return tokens.some(claimsStatus) ? tokens : needsTokens();
}

export async function sampleWithReference(context: Context): Promise<Referenced> {
  return (await sample(context)).find(isReferenced) ?? blockedBy(REFERENCE_CHECKS, "No token has a usable reference.");
}

/** Tokens issued one after another. */
export async function batch(context: Context): Promise<Issued[]> {
  await sampleWithReference(context);
  const source = await tokenSource(context, 1);
  const tokens: Issued[] = [];
  while (tokens.length < BATCH) tokens.push(await source.issue());
  return tokens;
}

export async function everyReferenced(context: Context): Promise<Referenced[]> {
  return [...(await sample(context)), ...(await context.use(batch))].filter(isReferenced);
}

/** Checks that tell tokens apart by their entries rest on this. */
export async function distinctEntries(context: Context): Promise<string> {
  const tokens = withoutRepeats(await everyReferenced(context));
  if (tokens.length < 2) blocked("The same token came each time. Make each call issue a new one.");
  return expectOwnEntries(tokens);
}

export function expectOwnEntries(tokens: Referenced[], explainedBy?: string[]): string {
  const [shared, ...others] = sharingAnEntry(tokens);
  if (!shared) return `${tokens.length} tokens have ${tokens.length} entries.`;
  broken("Several tokens share an entry, so revoking one revokes them all.", {
    expected: "one token for each uri and idx",
    actual: `${others.length + 1} of ${tokens.length} tokens with ${entryName(shared.reference)}`,
    explainedBy,
    cause: shared.value ? undefined : "hooks.referencedToken may not issue a new token each time.",
    proof: [shared, ...others]
      .slice(0, 2)
      .map(({ seen }) => proves(seen, `a token with idx ${shared.reference.idx}`, "idx")),
  });
}

/** Beside the hook's tokens, access tokens need not refer to a list. */
export async function firstAccessToken(source: TokenSource, holder = 0): Promise<Referenced> {
  const issued = await source.issue(holder);
  return isReferenced(issued) ? issued : skip("The access tokens refer to no list.");
}
