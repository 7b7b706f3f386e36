import { messageOf } from "../../../../../protocol/errors.ts";
import { INVALID, SUSPENDED, VALID } from "../../../../../protocol/status-list/list.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Context,
  callHook,
  isRefusal,
  mapAll,
  needsExtra,
  proves,
  type Reply,
  requireEndpoint,
  skip,
} from "../../../../kit/index.ts";
import { canSignIn, introspect, optionalEndpoint, revokeToken } from "../../../../kit/oauth.ts";
import { settingsOf } from "../../settings.ts";
import { blockIfMaybeCached, expectStatus, ISSUANCE, nameOf, type Snapshot, snapshot, watch } from "./statuses.ts";
import {
  accessTokens,
  DISTINCT_ENTRIES,
  hasOtherTokens,
  type Issued,
  isSameEntry,
  issueReferenced,
  type Referenced,
  sampleWithReference,
  type TokenSource,
  tokenSource,
} from "./tokens.ts";

export const BY_RFC_7009 = "RFC 7009 revocation";
export const BY_GLOBAL_REVOCATION = "global revocation";

function needsSetStatus(): never {
  needsExtra("hooks.setStatus", "a hook that changes a referenced token's status");
}

export function canRevokeAccessTokens(context: Context): boolean {
  const rfc7009 = context.target.settings.client && optionalEndpoint(context, "revocation");
  return Boolean(rfc7009) || Boolean(context.revoker?.isSetUp(context));
}

/** Ends the check unless there is a way to revoke the tokens that `tokenSource` gives. */
function requireRevoking(context: Context): void {
  const { hooks } = context.target.settings;
  if (!hooks?.setStatus && (hasOtherTokens(context) || !canRevokeAccessTokens(context))) needsSetStatus();
}

export async function setByHook(context: Context, { description }: Issued, status: number): Promise<void> {
  await callHook(context, "setStatus", { ...description, status });
}

/** By RFC 7009, or by global revocation where that is absent or does not take access tokens. Says which. */
export async function revokeAccessToken(context: Context, issued: Issued): Promise<string> {
  const { value = "", holder } = issued;
  if (!holder) needsSetStatus();
  if (holder.client && optionalEndpoint(context, "revocation")) {
    const reply = await revokeToken(context, value, holder.client);
    if (reply.ok) return BY_RFC_7009;
    if (!context.revoker?.isSetUp(context)) {
      requireEndpoint(reply, "the metadata's revocation_endpoint");
      if (reply.json?.error === "unsupported_token_type") needsSetStatus();
      blocked(`The RFC 7009 endpoint answered ${reply.summary}. Check the client, or set hooks.setStatus.`);
    }
  }
  return revokeGlobally(context, issued);
}

export async function revokeGlobally(context: Context, { holder }: Issued): Promise<string> {
  if (!holder || !context.revoker) needsSetStatus();
  await context.revoker.revoke(context, holder.user);
  return BY_GLOBAL_REVOCATION;
}

/** By the hook where there is one. Says how. */
export async function revoke(context: Context, issued: Issued): Promise<string> {
  if (!context.target.settings.hooks?.setStatus) return revokeAccessToken(context, issued);
  await setByHook(context, issued, INVALID);
  return "hooks.setStatus";
}

/** By introspection; `undefined` where that does not say. A list that says VALID of an active token is truthful. */
export async function isActive(context: Context, { value, holder }: Issued): Promise<boolean | undefined> {
  if (!value || !holder?.client || !optionalEndpoint(context, "introspection")) return undefined;
  const active = (await introspect(context, value, holder.client)).json?.active;
  return typeof active === "boolean" ? active : undefined;
}

/** A token that has been read as INVALID. */
export interface Revoked {
  subject: Referenced;
  how: string;
  /** Of the list in which it was read. */
  iat: unknown;
  reply: Reply;
}

/** With the last list in which it was read as VALID. */
export type Revocation = Revoked & { before: Pick<Snapshot, "reply" | "format" | "at"> };

export const revokedSoFar = async (): Promise<Revocation[]> => [];

export function expectValid(context: Context, { reference }: Referenced): Promise<Snapshot> {
  return expectStatus(context, { reference, status: VALID, after: ISSUANCE });
}

/** Revokes a token that reads VALID, and waits until it reads INVALID. */
export async function revokeAndRead(
  context: Context,
  subject: Referenced,
  revokeIt = revoke,
): Promise<Revoked & { before: Snapshot; after: Snapshot }> {
  const before = await expectValid(context, subject);
  const how = await revokeIt(context, subject);
  const ifUnchanged = async (): Promise<void> => {
    if (how === "hooks.setStatus" || !(await isActive(context, subject))) return;
    blocked(`After ${how} the token is still active by introspection, so VALID is true. Set hooks.setStatus.`);
  };
  const expectation = { reference: subject.reference, status: INVALID, after: how, before, ifUnchanged };
  const after = await expectStatus(context, expectation);
  const { reply, format, at } = before;
  const revoked = { subject, how, iat: after.token.claims.iat, reply: after.reply };
  (await context.use(revokedSoFar)).push({ ...revoked, before: { reply, format, at } });
  return { ...revoked, before, after };
}

/**
 * The subject stands between two bystanders, so that with sequential indices both of its neighbours are known. Where
 * tokens are users', there is one: a server may end a user's session when the same user signs in again.
 */
export async function revokeOneOfSeveral(
  context: Context,
  source: TokenSource,
  bystander: Referenced,
  revokeIt = revoke,
): Promise<string> {
  const bystanders = [bystander];
  const subject = await issueReferenced(source, 0);
  if (source.holders > 2) bystanders.push(await issueReferenced(source, 2));
  if (bystanders.some((one) => isSameEntry(one, subject))) {
    blockedBy(DISTINCT_ENTRIES, "Two tokens share an entry, so there is no bystander.");
  }
  // One new token has read VALID, but it may have been the lucky one.
  await mapAll(context, bystanders, (one) => expectValid(context, one));
  const { after, how } = await revokeAndRead(context, subject, revokeIt);

  for (const {
    reference: { uri, idx },
    seen,
  } of bystanders) {
    const { statuses, reply } = uri === after.uri ? after : await snapshot(context, uri);
    const status = statuses.get(idx);
    if (status === VALID) continue;
    broken(`After ${how} of one token, a bystander's entry ${idx} of ${uri} changed too.`, {
      expected: nameOf(VALID),
      isLoss: true,
      actual: nameOf(status),
      proof: [
        proves(seen, "the bystander", "idx"),
        proves(subject.seen, "the token that was revoked", "idx"),
        proves(reply, `the list after ${how}, in which entry ${idx} is no longer VALID`, "lst"),
      ],
    });
  }
  const others = bystanders.length > 1 ? "two bystanders" : "a bystander";
  return `After ${how}, entry ${subject.reference.idx} went from VALID to INVALID, and ${others} stayed VALID.`;
}

export async function newTokenValid(context: Context): Promise<string> {
  await sampleWithReference(context);
  const token = await issueReferenced(await tokenSource(context, 1));
  await expectValid(context, token);
  return `Entry ${token.reference.idx} of a new token is VALID.`;
}

/** The first change of status, on which the other changes rest. */
export async function firstRevocation(context: Context): Promise<string> {
  await sampleWithReference(context);
  requireRevoking(context);
  await context.use(newTokenValid);
  const source = await tokenSource(context, 2);
  return revokeOneOfSeveral(context, source, await issueReferenced(source, 1));
}

/** Unless the settings say that the hook can suspend, its refusal means that it cannot. */
async function suspend(context: Context, subject: Referenced, declared?: boolean): Promise<void> {
  try {
    await setByHook(context, subject, SUSPENDED);
  } catch (error) {
    if (declared || !isRefusal(error)) throw error;
    skip(`The hook does not offer suspension. ${messageOf(error)}`);
  }
}

/** A provider may keep one bit for each token until a status needs more. */
async function suspendWidening(context: Context, subject: Referenced, before: Snapshot): Promise<void> {
  const { uri, idx } = subject.reference;
  let last = before;
  try {
    await setByHook(context, subject, SUSPENDED);
    const seen = await watch(context, uri, (list) => list.bits > 1 || list.get(idx) !== VALID, before.format);
    last = seen.last;
    if (!seen.reached)
      blockIfMaybeCached(context, seen.first, last, seen.since, "The list has one bit. That had not changed");
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
  if (last.statuses.bits > 1) return;
  broken("The target suspends tokens, but one bit cannot say so.", {
    expected: "bits of 2 or more",
    actual: "1",
    proof: [proves(last.reply, "the list, with one bit for each token", "bits")],
  });
}

export async function firstSuspension(context: Context): Promise<string> {
  const { hooks } = context.target.settings;
  const declared = settingsOf(context).suspension;
  if (declared === false) skip("The target does not suspend tokens.");
  if (!hooks?.setStatus && declared) needsSetStatus();
  if (!hooks?.setStatus) skip("Suspension is optional, and only hooks.setStatus could ask for it.");
  await context.use(firstRevocation);
  const subject = await issueReferenced(await tokenSource(context, 1));
  const { reference } = subject;
  const before = await expectValid(context, subject);
  if (before.statuses.bits > 1) await suspend(context, subject, declared);
  else if (declared) await suspendWidening(context, subject, before);
  else skip("The list has one bit for each token. If it grows to hold SUSPENDED, set statusList.suspension to true.");
  const ifUnchanged = async (): Promise<void> => {
    if (declared) return;
    needsExtra("statusList.suspension", "true or false: hooks.setStatus took the status 2, and nothing changed");
  };
  const during = await expectStatus(context, {
    reference,
    status: SUSPENDED,
    after: "suspension",
    before,
    ifUnchanged,
  });
  await setByHook(context, subject, VALID);
  await expectStatus(context, { reference, status: VALID, after: "the suspension was lifted", before: during });
  return `Entry ${reference.idx} went from VALID to SUSPENDED and back.`;
}

/** Two users' access tokens, where OAuth can revoke them. It ends the check where changes cannot be judged at all. */
export async function revocableAccessTokens(context: Context): Promise<TokenSource> {
  const { hooks, users = [] } = context.target.settings;
  if (!canSignIn(context) || !canRevokeAccessTokens(context)) skip("The target has no access tokens to revoke.");
  if (users.length < 2) needsExtra("users", "two accounts, so that one can be the bystander");
  await context.use(hasOtherTokens(context) && !hooks?.setStatus ? newTokenValid : firstRevocation);
  return accessTokens(context, 2);
}
