import { randomInt } from "node:crypto";
import { type Context, mapAll, orNothing, type User, waitSeconds } from "../../../../kit/index.ts";
import type { HeldItem } from "./held-item.ts";
import { heldSession, SESSION_WAYS } from "./sessions.ts";
import { signInUser } from "./sign-in.ts";
import { heldRefreshToken } from "./tokens.ts";
import { kindsThatOutlived, stillAlive } from "./watch.ts";

/** Of a random length, and not by the seed: two runs that both fall silent must not go on together. */
const SILENCE_MS = [1500, 3000] as const;

/** One thing that the user holds, and that using does not end. */
async function steadyItem(context: Context, user: User): Promise<HeldItem | undefined> {
  const signedIn = await signInUser(context, user);
  const items = [
    heldRefreshToken(context, signedIn),
    ...SESSION_WAYS.map((way) => heldSession(context, signedIn, way)),
  ];
  for (const item of items) {
    if (item && !kindsThatOutlived(context).includes(item.kind) && (await stillAlive([item, item]))[1]) return item;
  }
  return undefined;
}

async function signedOutInSilence(context: Context, users: User[]): Promise<User | undefined> {
  const items = await mapAll(
    context,
    users,
    async (user) => (await orNothing(steadyItem(context, user))) ?? orNothing(steadyItem(context, user)),
  );
  if (!items.some(Boolean)) return undefined;
  await waitSeconds(context, randomInt(...SILENCE_MS) / 1000, "a sign of anyone else who uses the accounts");
  const alive = await mapAll(context, items, (item) => orNothing(stillAlive(item ? [item] : [])));
  return users.find((_, at) => items[at] && alive[at]?.length === 0);
}

/** Twice in three tries, since the first may be a late effect of the run's own requests. */
export async function signedOutByOthers(context: Context): Promise<User | undefined> {
  const users = await context.lease(context.target.settings.users ?? []);
  if (!(await signedOutInSilence(context, users))) return undefined;
  return (await signedOutInSilence(context, users)) ?? signedOutInSilence(context, users);
}
