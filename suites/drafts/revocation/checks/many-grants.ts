import {
  blocked,
  broken,
  type Check,
  type Context,
  inVolume,
  listed,
  manyOf,
  manyTimes,
  skip,
} from "../../../kit/index.ts";
import type { SignedIn } from "../../../kit/oauth.ts";
import { optionalEndpoint, revokeToken } from "../../../kit/oauth.ts";
import { type HeldItem, ofKind } from "../drivers/server/held-item.ts";
import { sessionGrant } from "../drivers/server/held-tokens.ts";
import { signInUser } from "../drivers/server/sign-in.ts";
import { stillAlive, stillWorking } from "../drivers/server/watch.ts";
import { type Account, takeAccount } from "../drivers/server.ts";

/** What is tried of one grant. Trying a session costs the most, and a page that is left out shows at an end or in a run. */
async function itemsOf(account: Account, context: Context, grant: SignedIn, at: number): Promise<HeldItem[]> {
  const all = account.allItemsOf(grant, context);
  const [token] = ofKind(all, "refresh token");
  // A server may find a user's grants by their access tokens.
  if (at % 16 === 1 && token && grant.accessToken && optionalEndpoint(context, "revocation")) {
    await revokeToken(context, grant.accessToken, grant.client);
    return [Object.assign(token, { label: "a refresh token whose access token the client had revoked" })];
  }
  if (at % 8 !== 0 && at < manyOf(context) - 4) return all.slice(0, 1);
  // A page is known by how it looks while its session lives. A refresh may end an access token, so it comes last.
  await stillAlive(ofKind(all, "session"));
  return all.reverse();
}

/** By sign-ins, which make sessions too, and where those are slow through the session of the first. Newest first. */
async function manyGrants(account: Account): Promise<{ grants: HeldItem[][]; extent: string }> {
  const { context, user, signedIn } = account;
  const wanted = manyOf(context);
  const signIns = await manyTimes(
    context,
    { share: 0.3, count: context.target.askPerson ? 0 : wanted },
    async (own, at) => itemsOf(account, own, await signInUser(own, user), at),
  );
  const before = signIns.made.length;
  const more = await manyTimes(context, { share: 0.4, count: wanted - before }, async (own, at) => {
    const grant = await sessionGrant(own, signedIn);
    return grant && itemsOf(account, own, grant, before + at);
  });
  return { grants: [...signIns.made, ...more.made].reverse(), extent: more.made[0] ? more.extent : signIns.extent };
}

function counted(items: HeldItem[]): string {
  const kinds = [...new Set(items.map(({ kind }) => kind))];
  return listed(kinds.map((kind) => `${ofKind(items, kind).length} ${kind}s`));
}

async function judgeManyGrants(context: Context): Promise<string> {
  const account = await takeAccount(context);
  const oldest = await account.signIn();
  const { grants, extent } = await manyGrants(account);
  // A server may keep only a user's newest grants.
  const newest = await stillAlive(grants[0] ?? []);
  if (!newest[0]) skip(`The user got no more tokens or sessions that work.${extent}`);
  const reply = await account.revoke();
  if (!reply.ok) blocked(`A good revocation request got ${reply.summary}.`);
  const survivors = await account.survivors([...oldest, ...newest]);

  const rest = grants.slice(1);
  const { made, extent: tried } = await manyTimes(
    context,
    { share: 0.3, overlaps: true, count: rest.length },
    async (own, at) => {
      const items = rest[at] ?? [];
      const alive = await stillWorking({ ...own, parallel: false }, items);
      return { items, alive };
    },
  );
  const late = made.flatMap(({ alive }) => alive);
  // The revocation may still be at work on these. One of each kind shows whether it gets there.
  survivors.push(
    ...(await account.survivors(late.filter((item, at) => at === late.findIndex(({ kind }) => kind === item.kind)))),
  );
  const held = [...oldest, ...newest, ...made.flatMap(({ items }) => items)];
  if (!survivors[0])
    return `One user had ${grants.length + 1} grants. Of ${counted(held)} that were tried, none still worked.${extent || tried}`;
  const alive = [...new Set([...survivors, ...late])];
  const proof = account.proofOf(
    survivors.toSorted((a, b) => Number(a.kind === "access token") - Number(b.kind === "access token")),
  );
  if (alive.length === held.length) await account.freshControl();
  const message = `After the revocation of a user with ${grants.length + 1} grants, ${counted(alive)} still worked, of ${counted(held)} that were tried.`;
  const detail = {
    expected: "a refusal for each",
    actual: "accepted",
    cause: alive.every(({ label }) => label.includes("had revoked"))
      ? "The server may find a user's grants by their access tokens."
      : "The server may revoke only the first page of what its store lists.",
    proof,
  };
  // Ending access tokens is a SHOULD.
  if (survivors.some(({ kind }) => kind !== "access token")) broken(message, detail);
  context.warn(message, detail);
  return "";
}

/** One user gets many tokens and sessions. After a good revocation request, each is tried. */
export const manyGrantsCheck: Check = {
  id: "revocation/effects/many-grants",
  title: "A user with many tokens and sessions loses them all",
  requirements: ["revocation:refresh-tokens", "revocation:reauthentication"],
  explainedBy: ["revocation/effects/left-alone", "revocation/generated/sequences"],
  ...inVolume(judgeManyGrants),
};
