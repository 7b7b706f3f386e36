import { broken, type Check, orNothing, poll, proves, skip } from "../../../kit/index.ts";
import { firstRevocation } from "../drivers/provider/changes.ts";
import { blockIfMaybeCached, nameOf, secondsToShow, snapshot } from "../drivers/provider/statuses.ts";
import { eachList, listTokens } from "../drivers/provider.ts";

const DIFFERENCES_FOLLOWED = 1000;

export const formatsCheck: Check = {
  id: "status-list/formats/agree",
  title: "The JWT and the CWT of a list give the same statuses",
  requirements: ["status-list:entry-holds-status"],
  since: "14",
  async run(context) {
    const asCwt = (await listTokens(context, "cwt")).map(({ uri }) => uri);
    const both = (await listTokens(context, "jwt")).filter(({ uri }) => asCwt.includes(uri));
    if (both.length === 0) skip("No list is offered in both formats.");
    // Lists that are all VALID would agree whatever was wrong, so a token is revoked first, where one can be.
    await orNothing(context.use(firstRevocation));

    return eachList(context, both, async ({ uri }) => {
      const since = Date.now() / 1000;
      const first = await snapshot(context, uri, "jwt");
      let [jwt, cwt] = [first, await snapshot(context, uri, "cwt")];
      // A live list changes between two requests, so only an entry that differs every time counts.
      let differing = jwt.statuses.differences(cwt.statuses, DIFFERENCES_FOLLOWED);
      const haveAgreed = async (): Promise<boolean> => {
        [jwt, cwt] = [await snapshot(context, uri, "jwt"), await snapshot(context, uri, "cwt")];
        differing = differing.filter((idx) => jwt.statuses.get(idx) !== cwt.statuses.get(idx));
        return differing.length === 0;
      };
      if (
        differing.length === 0 ||
        (await poll(context, secondsToShow(context, first), haveAgreed, "the JWT and the CWT to agree"))
      ) {
        const sizes = [jwt.statuses.size, cwt.statuses.size];
        if (sizes[0] !== sizes[1])
          context.warn(`The JWT has ${sizes[0]} entries, and the CWT ${sizes[1]}.`, {
            proof: [proves(jwt.reply, "the list as a JWT", "lst"), proves(cwt.reply, "the same list as a CWT", "lst")],
          });
        return `Both formats give the same ${Math.min(...sizes)} statuses.`;
      }
      const [idx = 0] = differing;
      // Each format may be cached on its own, but two that were issued together have no such excuse.
      if (jwt.token.claims.iat !== cwt.token.claims.iat) {
        blockIfMaybeCached(context, first, jwt, since, `The formats differ at entry ${idx}. That had not changed`);
      }
      broken(`The formats differ at entry ${idx}.`, {
        expected: `${nameOf(jwt.statuses.get(idx))}, as in the JWT`,
        actual: `${nameOf(cwt.statuses.get(idx))} in the CWT`,
        proof: [proves(jwt.reply, "the list as a JWT", "lst"), proves(cwt.reply, "the same list as a CWT", "lst")],
      });
    });
  },
};
