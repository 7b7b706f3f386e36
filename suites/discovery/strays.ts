import { attempt, type Context, Outcome, sharedBy, successes } from "../kit/index.ts";
import { hasSignInHook } from "./asking.ts";
import type { Crossing } from "./crossings.ts";
import { userGrants } from "./grants.ts";
import { audienceOf, isTaken, observeAudience } from "./observation.ts";
import { resourcesOf } from "./resources.ts";
import { requireSomeAdmitted, tokenSource } from "./token-source.ts";

/**
 * Users' tokens for other resources that this one took. A refusal of one proves nothing, since its user may not be
 * the control's.
 */
export async function userTokensTakenAt(context: Context, url: string): Promise<Crossing[]> {
  const grants = successes(
    await Promise.all(resourcesOf(context).map((one) => attempt(() => userGrants(context, one)))),
  );
  const { signIn: own } = await userGrants(context, url);
  if (own instanceof Outcome) return [];
  const visitors = grants.flatMap(({ abroad }) => abroad?.get(url) ?? []);
  return visitors.filter((foreign) => isTaken(foreign, own)).map((foreign) => ({ own, foreign }));
}

/**
 * A token that was asked for no resource, if this one took it. Where audiences cannot be seen, it may have been
 * bound to a default, so none is asked for.
 */
export const untargetedTokenTakenAt = sharedBy(async (context, url): Promise<Crossing | undefined> => {
  const admitted = await requireSomeAdmitted(context, url);
  const own = admitted.find(({ step }) => step === "client_credentials grant") ?? admitted[0];
  if (!own || !audienceOf(own)?.length) return undefined;
  if (own.step !== "client_credentials grant" && hasSignInHook(context)) return undefined;
  const answer = await (await tokenSource(context, url))(url, undefined);
  if (!answer.accessToken) return undefined;
  const foreign = await observeAudience(context, url, "no resource", answer);
  return isTaken(foreign, own) ? { own, foreign } : undefined;
});
