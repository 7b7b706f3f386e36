import { requireChallenge, resourcesOf, withBadTokens } from "../../drafts/discovery/drivers/server.ts";
import { provesNothing } from "../../drafts/revocation/drivers/server/held-item.ts";
import { broken, type Check, type Context, isOutcome, skip, valueOrThrow } from "../../kit/index.ts";
import { type OldToken, type PartName, scenario } from "../drivers/scenario.ts";

async function oldTokenAt(context: Context, name: PartName): Promise<OldToken> {
  return valueOrThrow((await context.use(scenario)).oldToken[name]);
}

/** What follows from an access token's revocation cannot be judged on a server that leaves the token alone. */
async function requireTokenRevoked(context: Context): Promise<void> {
  if ((await context.use(scenario)).introspection === "active")
    skip("Global revocation leaves access tokens active, as introspection shows.");
}

/** Each belongs to the suite whose requirement it tests. They share one scenario. */
export const acrossChecks: Check[] = [
  {
    id: "revocation/across/resource-refuses",
    title: "A resource that the client discovered refuses the revoked user's token",
    requirements: ["revocation:access-tokens"],
    async run(context) {
      const { oldWorks, reply, proof } = await oldTokenAt(context, "resource");
      if (reply && reply.status >= 500) provesNothing(reply, "the revoked token");
      if (!oldWorks) return `It served the user, and after the revocation answered ${reply?.status}.`;
      await requireTokenRevoked(context);
      const cause = "The resource may neither introspect the token nor read its status list.";
      return broken("The resource still serves the revoked user.", {
        expected: "401",
        actual: String(reply?.status),
        cause,
        proof,
      });
    },
  },
  {
    id: "revocation/across/event",
    title: "The event arrives for a user who was active in every part",
    requirements: ["revocation:completion-event"],
    explainedBy: ["revocation/events/subject"],
    async run(context) {
      const { eventCame, eventProof } = await context.use(scenario);
      if (valueOrThrow(eventCame)) return "The session-revoked event came.";
      return broken("No event about the user came.", {
        expected: "session-revoked",
        actual: "nothing within revocation.settle",
        proof: eventProof,
      });
    },
  },
  {
    id: "revocation/across/comeback",
    title: "After a fresh sign-in, every part serves the user again",
    requirements: ["revocation:fresh-sign-in"],
    async run(context) {
      const { tried, refusing, proof } = valueOrThrow((await context.use(scenario)).newToken);
      if (!tried[0])
        skip("The target has no resource, status list or Transaction Token Service that takes the user's token.");
      if (refusing[0]) {
        const cause = "It may have barred the user, and not the tokens.";
        broken("The token of a fresh sign-in does not work everywhere.", {
          expected: "accepted",
          isLoss: true,
          actual: `refused by: ${refusing.join(", ")}`,
          cause,
          proof,
        });
      }
      return `The new token worked at: ${tried.join(", ")}.`;
    },
  },
  {
    id: "status-list/across/global-revocation",
    title: "Global revocation makes the entry of the user's access token INVALID",
    requirements: ["status-list:entry-holds-status"],
    explainedBy: [
      "status-list/changes/revocation",
      "status-list/allocation/distinct-entries",
      "status-list/changes/revoked-access-token",
    ],
    async run(context) {
      const { oldWorks, proof } = await oldTokenAt(context, "status list");
      if (!oldWorks) return "The entry went from VALID to INVALID.";
      await requireTokenRevoked(context);
      const detail = {
        expected: "1 (INVALID)",
        actual: "0 (VALID)",
        cause: "Global revocation does not write to the list.",
        proof,
      };
      const message = "After global revocation, the entry of the user's access token still reads VALID.";
      if ((await context.use(scenario)).introspection === "revoked")
        broken(`${message} By introspection the token is not active.`, detail);
      context.warn(`${message} That is true only if the server leaves access tokens alone.`, detail);
      return "";
    },
  },
  {
    id: "txn-token/across/revoked-user",
    title: "A revoked user's access token starts no new transaction",
    requirements: ["txn-token:revoked-user-not-served"],

    async run(context) {
      const { oldToken } = await context.use(scenario);
      const judged = (["token service", "call chain"] as const).filter((name) => !isOutcome(oldToken[name], "skip"));
      if (!judged[0]) await oldTokenAt(context, "token service");
      const open = judged.filter((name) => valueOrThrow(oldToken[name]).oldWorks);
      if (!open[0]) return `Before the revocation the token worked, and after it not, at: ${judged.join(", ")}.`;
      await requireTokenRevoked(context);
      const detail = {
        expected: "no Txn-Token",
        actual: `accepted by: ${open.join(", ")}`,
        proof: valueOrThrow(oldToken[open[0]]).proof,
      };
      context.warn(
        "A revoked user's token still starts a transaction. The draft leaves it to the service whether to ask about revocation.",
        detail,
      );
      return "";
    },
  },
  {
    id: "discovery/across/revoked-token",
    title: "A revoked token is challenged, so that the client can start over",
    requirements: ["discovery:challenge-sent"],
    async run(context) {
      const { oldWorks, reply } = await oldTokenAt(context, "resource");
      if (oldWorks || !reply) skip("The resource does not notice that the token was revoked.");
      for (const call of await withBadTokens(context, resourcesOf(context)[0] ?? "")) requireChallenge(context, call);
      requireChallenge(context, { sent: "a revoked token", reply });
      return `It answered ${reply.status} with a challenge.`;
    },
  },
];
