import { ifWellFormed } from "../../../protocol/errors.ts";
import { isText, type JsonObject } from "../../../protocol/json.ts";
import { type Reference, salvageReference } from "../../../protocol/status-list/reference.ts";
import type { Token } from "../../../protocol/status-list/token.ts";
import { unwrapToken } from "../../../protocol/status-list/unwrap.ts";
import { callHook } from "../../harness/hooks/hooks.ts";
import { canSignIn, type SignedIn, signIn } from "../../harness/oauth/sign-in.ts";
import type { Target } from "../../harness/target/target.ts";
import { blocked, type Context, needsExtra, type User } from "../../kit/index.ts";
import { persist } from "../../revocation/drivers/server/sign-in.ts";
import { journalOf } from "./journal.ts";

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
}

export type Referenced = Issued & { reference: Reference };

export function isReferenced(issued: Issued): issued is Referenced {
  return issued.reference !== undefined;
}

/** Gives new tokens. Those of different `holder` numbers are independent: revoking one leaves the other alone. */
export interface TokenSource {
  holders: number;
  issue(holder?: number): Promise<Issued>;
}

export function readIssued(value: string | undefined): Issued {
  const token = value === undefined ? undefined : ifWellFormed(() => unwrapToken(Buffer.from(value)).token);
  const reference = token && salvageReference(token.claims);
  return { value, token, reference, description: { token: value, ...reference } };
}

function noted(context: Context, issued: Issued): Issued {
  if (isReferenced(issued)) journalOf(context).issued.push(issued);
  return issued;
}

async function issueByHook(context: Context): Promise<Issued> {
  const answer = await callHook(context, "referencedToken", {});
  const issued = readIssued(isText(answer.token) ? answer.token : undefined);
  // What a token says outranks what the hook says of it.
  const reference = issued.token ? issued.reference : salvageReference({ status: answer });
  if (!issued.token && !reference) {
    const forms = "{ token } with a JWT, an SD-JWT, or a CWT in hex or base64, or else { uri, idx }";
    blocked(`hooks.referencedToken returned nothing that can be read. Make it return ${forms}.`);
  }
  return noted(context, { ...issued, reference, description: answer });
}

export function needsTokens(): never {
  needsExtra("hooks.referencedToken", "a hook that issues a token which refers to a list");
}

export function canIssue(context: Context): boolean {
  return context.target.settings.hooks?.referencedToken !== undefined || canSignIn(context);
}

const signInWorks = new WeakSet<Target>();

/** A server that counts in whole seconds may refuse a sign-in just after the user was signed out everywhere. */
async function signInAgain(context: Context, user: User): Promise<SignedIn> {
  const patient = signInWorks.has(context.target) && Boolean(context.revoker?.isSetUp(context));
  const attempt = (): Promise<SignedIn> => signIn(context, user);
  const signedIn = await (patient ? persist(context, attempt) : attempt());
  signInWorks.add(context.target);
  return signedIn ?? {};
}

/** Signed-in users' access tokens. The users are held until the check ends. */
export async function accessTokens(context: Context, holders: 1 | 2): Promise<TokenSource> {
  const users = holders === 1 ? [await context.user()] : await context.twoUsers();
  return {
    holders,
    async issue(holder = 0) {
      const user = users[holder % holders] as User;
      const signedIn = await signInAgain(context, user);
      return noted(context, { ...readIssued(signedIn.accessToken), holder: { ...signedIn, user } });
    },
  };
}

/** The `referencedToken` hook, and without it access tokens. */
export async function tokenSource(context: Context, holders: 1 | 2): Promise<TokenSource> {
  if (!canIssue(context)) needsTokens();
  if (!context.target.settings.hooks?.referencedToken) return accessTokens(context, holders);
  return { holders: Number.POSITIVE_INFINITY, issue: () => issueByHook(context) };
}

export async function issueReferenced(source: TokenSource, holder = 0): Promise<Referenced> {
  const issued = await source.issue(holder);
  return isReferenced(issued) ? issued : blocked("A new token has no usable reference. Correct its status claim.");
}
