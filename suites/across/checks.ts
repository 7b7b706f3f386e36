import { requireChallenge, resourcesOf, withBadTokens } from "../discovery/drivers/server.ts";
import { serverRequirements as discovery } from "../discovery/requirements/server.ts";
import { broken, type Check, type Context, given, isOutcome, orEnd, skip } from "../kit/index.ts";
import { provesNothing } from "../revocation/drivers/server/probe.ts";
import { required as revocation } from "../revocation/requirements/server.ts";
import { referenced } from "../status-list/requirements/referenced.ts";
import { requirements as txnToken } from "../txn-token/requirements.ts";
import { journey, type StationName, type Visit } from "./journey.ts";

async function visit(context: Context, name: StationName): Promise<Visit> {
  return orEnd((await context.use(journey)).visits[name]);
}

/** What follows from an access token's revocation cannot be judged on a server that leaves the token alone. */
async function requireTokenRevoked(context: Context): Promise<void> {
  if ((await context.use(journey)).introspection === "active")
    skip("Global revocation leaves access tokens active, as introspection shows.");
}

/** Each belongs to the suite whose requirement it tests. They share one scenario. */
export const acrossChecks: Check[] = [
  {
    id: "revocation/across/resource-refuses",
    title: "A resource that the client discovered refuses the revoked user's token",
    requirements: [revocation.accessTokens],
    async run(context) {
      const { oldWorks, reply } = await visit(context, "resource");
      if (reply && reply.status >= 500) provesNothing(reply, "the revoked token");
      if (!oldWorks) return `It served the user, and after the revocation answered ${reply?.status}.`;
      await requireTokenRevoked(context);
      const cause = "The resource neither introspects the token nor reads its status list.";
      return broken("The resource still serves the revoked user.", {
        expected: "401",
        actual: String(reply?.status),
        cause,
      });
    },
  },
  {
    id: "revocation/across/event",
    title: "The event arrives for a user who was active in every part",
    requirements: [revocation.completionEvent],
    async run(context) {
      if (orEnd((await context.use(journey)).eventCame)) return "The session-revoked event came.";
      return broken("No event about the user came.", {
        expected: "session-revoked",
        actual: "nothing within revocation.settle",
      });
    },
  },
  {
    id: "revocation/across/comeback",
    title: "After a fresh sign-in, every part serves the user again",
    requirements: [revocation.freshSignIn],
    async run(context) {
      const { tried, refusing } = orEnd((await context.use(journey)).comeback);
      if (!tried[0])
        skip("The target has no resource, status list or Transaction Token Service that takes the user's token.");
      if (refusing[0]) {
        const cause = "It has barred the user, not the tokens.";
        broken("The token of a fresh sign-in does not work everywhere.", {
          expected: "accepted",
          actual: `refused by: ${refusing.join(", ")}`,
          cause,
        });
      }
      return `The new token worked at: ${tried.join(", ")}.`;
    },
  },
  {
    id: "status-list/across/global-revocation",
    title: "Global revocation makes the entry of the user's access token INVALID",
    requirements: [referenced.entryHoldsStatus],
    async run(context) {
      if (!(await visit(context, "status list")).oldWorks) return "The entry went from VALID to INVALID.";
      await requireTokenRevoked(context);
      const detail = {
        expected: "1 (INVALID)",
        actual: "0 (VALID)",
        cause: "Global revocation does not write to the list.",
      };
      const message = "After global revocation, the entry of the user's access token still reads VALID.";
      if ((await context.use(journey)).introspection === "revoked")
        broken(`${message} By introspection the token is not active.`, detail);
      context.warn(`${message} That is true only if the server leaves access tokens alone.`, detail);
      return "";
    },
  },
  {
    id: "txn-token/across/revoked-user",
    title: "A revoked user's access token starts no new transaction",
    requirements: [txnToken.subjectValidated],
    last: true,
    async run(context) {
      const { visits } = await context.use(journey);
      const judged = (["token service", "call chain"] as const).filter((name) => !isOutcome(visits[name], "skip"));
      if (!judged[0]) await visit(context, "token service");
      const open = judged.filter((name) => orEnd(visits[name]).oldWorks);
      if (!open[0]) return `Before the revocation the token worked, and after it not, at: ${judged.join(", ")}.`;
      await requireTokenRevoked(context);
      const detail = { expected: "no Txn-Token", actual: `accepted by: ${open.join(", ")}` };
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
    requirements: [discovery.challengeSent],
    async run(context) {
      const { oldWorks, reply } = await visit(context, "resource");
      if (oldWorks || !reply) skip("The resource does not notice that the token was revoked.");
      for (const probe of await withBadTokens(context, resourcesOf(context)[0] ?? ""))
        await given(() => requireChallenge(context, probe));
      requireChallenge(context, { sent: "a revoked token", reply });
      return `It answered ${reply.status} with a challenge.`;
    },
  },
];
