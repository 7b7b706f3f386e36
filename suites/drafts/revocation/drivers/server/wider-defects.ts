import { randomToken } from "../../../../../protocol/oauth.ts";
import { blocked, isOutcome, type Proof, skip, type WiderDefect, waitSeconds } from "../../../../kit/index.ts";
import type { Account } from "../server.ts";
import { bearer } from "./credential.ts";
import { settleSeconds } from "./endpoint.ts";
import type { Probe } from "./probe.ts";
import type { Variation } from "./request.ts";
import { nobody } from "./subjects.ts";
import { firstUnknownUser } from "./unknown-user.ts";
import { stillWorking } from "./watch.ts";

/** Whether the server acts on this request, or reports success for it. */
export async function accepts(account: Account, variation: Variation): Promise<boolean> {
  const probes = await account.signIn();
  const reply = await account.revoke(variation);
  return (await account.lost(probes)).length > 0 || reply.ok;
}

export function anyToken(account: Account): WiderDefect {
  return {
    check: "revocation/auth/wrong-credential",
    what: "The server acts on any token",
    shows: () => accepts(account, { authenticate: async () => bearer(randomToken()) }),
  };
}

export function anyFormat(account: Account): WiderDefect {
  const format = `x-${account.context.random.word()}`;
  return {
    check: "revocation/errors/unsupported-format",
    what: "The server reports success for any format",
    shows: () => accepts(account, { subject: { format, [format]: nobody(account.context).email } }),
  };
}

export function anyUser({ context }: Pick<Account, "context">): WiderDefect {
  return {
    check: "revocation/errors/unknown-user",
    what: "The server reports success for any user",
    shows: async () => isOutcome(await context.use(firstUnknownUser), "broken"),
  };
}

export function anyBody(account: Account): WiderDefect {
  return {
    check: "revocation/errors/malformed-json",
    what: "The server reports success for a body that is not JSON",
    shows: () => accepts(account, { body: "{" }),
  };
}

/** What works at its first use, these seconds after a revocation. Polling would be that use, so this has to wait. */
export async function workingAfter(account: Account, seconds: number): Promise<{ working: Probe[]; proof: Proof[] }> {
  const probes = await account.signIn();
  const judged = probes.filter(({ kind }) => kind !== "access token");
  if (!judged[0]) skip("The revocation shows in neither a refresh token nor a session.");
  const reply = await account.revoke();
  if (!reply.ok) blocked(`A good revocation request got ${reply.summary}.`);
  await waitSeconds(account.context, seconds);
  const working = await stillWorking(account.context, judged);
  const proof = account.proofOf(working);
  if ((await account.survivors(probes))[0]) await account.freshControl();
  return { working, proof };
}

export function worksOnceMore(account: Account): WiderDefect {
  return {
    check: "revocation/effects/left-alone",
    what: "The server accepts a revoked token or session at its first use",
    shows: async () => (await workingAfter(account, settleSeconds(account.context))).working.length > 0,
  };
}
