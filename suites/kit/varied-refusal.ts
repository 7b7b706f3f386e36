import type { Context } from "../harness/context.ts";
import { broken, skip } from "../harness/outcome.ts";
import { proves } from "../harness/proof.ts";
import { orNothing } from "../harness/shared-work.ts";
import { mapAll } from "./many.ts";
import { type BadRequest, type Party, type Reaction, refusedInRun, sendingBad } from "./refusal.ts";
import { type Spelling, spelt } from "./spellings.ts";
import { fewestThatUpset, spellingsAt } from "./variation.ts";
import { listed } from "./wording.ts";

/**
 * The check that bad requests stay refused in the spellings that `expectAlike` has seen the endpoint take: `own` in all
 * of them, and those that other checks have put to this party in as many as go together. Each is its own control, as it is usually spelt.
 */
export async function expectStillRefused<B extends BadRequest>(
  context: Context,
  party: Party<B>,
  url: string,
  own: B[],
): Promise<string> {
  const rows = spellingsAt(context, url);
  if (!rows[0]) skip(`${party.name} was not seen to take a good request in another spelling.`);
  const others = refusedInRun(context).flatMap((one) => (one.party === party ? [one.request as B] : []));
  const cases = [...new Set([...own, ...others])].flatMap((request) =>
    (own.includes(request) ? rows : rows.slice(0, 1)).map((row) => ({ request, row })),
  );
  // The check that a request belongs to has said what is wrong with its refusal.
  const quiet = { ...context, warn: (): void => undefined };
  const send = (request: B, spellings: Spelling[]): Promise<Reaction> =>
    party.send(spelt(sendingBad(quiet, request), url, spellings), request);
  // What another check's request rests on may have ended since.
  const reactions = await mapAll(context, cases, ({ request, row }) =>
    own.includes(request) ? send(request, row) : orNothing(send(request, row)),
  );
  for (const { request, row } of cases.filter((_, at) => reactions[at]?.accepted)) {
    const plain = await send(request, []);
    if (plain.accepted) continue;
    let wrong = plain;
    const fewest = await fewestThatUpset(context, row, async (some) => {
      const reaction = await send(request, some);
      if (reaction.accepted) wrong = reaction;
      return reaction.accepted;
    });
    if (!fewest[0]) continue;
    const how = listed(fewest.map(({ what }) => what));
    broken(`${party.name} refuses ${request.what}, but accepts it with ${how}.`, {
      expected: plain.actual,
      actual: wrong.actual,
      proof: [
        proves(plain.seen, `${request.what}, answered ${plain.actual}`),
        proves(wrong.seen, `the same with ${how}, answered ${wrong.actual}`),
      ],
    });
  }
  const refused = reactions.filter((one) => one && !one.accepted).length;
  if (refused === 0) skip(`${party.name} accepts these bad requests in any spelling.`);
  await party.control(context, own);
  return `${party.name} refused bad requests in other spellings ${refused} times, and accepted the control.`;
}
