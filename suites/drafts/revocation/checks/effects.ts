import { asList } from "../../../../protocol/json.ts";
import { blocked, broken, type Check, type Context, needsExtra, skip } from "../../../kit/index.ts";
import { settleSeconds } from "../drivers/server/endpoint.ts";
import { acceptedRevocation, type FirstRevocation } from "../drivers/server/first-revocation.ts";
import { type Kind, labelsOf, ofKind, provesAlive, provesDead } from "../drivers/server/held-item.ts";
import { provesRevocation } from "../drivers/server/request.ts";
import { effectiveRevocation } from "../drivers/server.ts";
import { settingsOf } from "../settings.ts";

/** `undefined` where the user held nothing of the kind. */
function judge(
  context: Context,
  { before, survivors, delays, reply }: FirstRevocation,
  kind: Kind,
  cause?: string,
): string | undefined {
  const [held, alive] = [ofKind(before.items, kind), ofKind(survivors, kind)];
  if (alive[0]) {
    broken(`${settleSeconds(context)} s after the server reported success, ${labelsOf(alive)} still worked.`, {
      expected: `every ${kind} of the user refused`,
      actual: "accepted",
      cause: cause ?? "Either it is not revoked, or the server takes longer than revocation.settle allows.",
      proof: [provesRevocation(reply), ...provesAlive(alive, `${settleSeconds(context)} s later`)],
    });
  }
  return (
    held[0] &&
    `The server accepted ${labelsOf(held)} before the request, and refused ${held[1] ? "them" : "it"} ${held.some((item) => delays.has(item)) ? "within the deadline" : "straight after it"}.`
  );
}

function whyRefreshSurvives({ before: { items, online }, survivors }: FirstRevocation): string | undefined {
  if (
    online &&
    items.includes(online) &&
    !survivors.includes(online) &&
    items.some((item) => ofKind(survivors, "refresh token").includes(item))
  ) {
    return "A token without offline_access was revoked. Unlike back-channel logout, this draft makes no exception for that scope.";
  }
  const someDied = ofKind(items, "refresh token").some((item) => !survivors.includes(item));
  return someDied
    ? "Other refresh tokens of the user were revoked, so the server overlooks some grants or rotations."
    : undefined;
}

/** They judge the first revocation: a good request for a user with tokens and sessions, which are tried before and after. */
export const effectChecks: Check[] = [
  {
    id: "revocation/effects/refresh-tokens",
    title: "Every refresh token of the user is dead, whatever its grant, scope or rotation",
    requirements: ["revocation:refresh-tokens"],
    async run(context) {
      const first = await acceptedRevocation(context);
      const seen = judge(context, first, "refresh token", whyRefreshSurvives(first));
      if (seen) return seen;
      if (first.before.hasRefreshToken)
        blocked(
          "The user got a refresh token that did not work even before the revocation. Check client, and endpoints.token.",
        );
      const offered = asList(context.issuer.metadata?.grant_types_supported).includes("refresh_token");
      return offered
        ? needsExtra("client.scope", "a scope for which signing in gives a refresh token")
        : skip("Signing in gives no refresh token.");
    },
  },
  {
    id: "revocation/effects/access-tokens",
    title: "The user's access token is dead",
    requirements: ["revocation:access-tokens"],
    async run(context) {
      const first = await acceptedRevocation(context);
      const seen = judge(
        context,
        first,
        "access token",
        "A self-contained token lives until it expires, unless a status list or introspection ends it.",
      );
      if (seen) return seen;
      return first.before.hasAccessToken
        ? needsExtra("revocation.resource", "a URL that takes the user's access token")
        : skip("Signing in gives no access token.");
    },
  },
  {
    id: "revocation/effects/session",
    title: "The old session gets nothing without authenticating again",
    requirements: ["revocation:reauthentication", "revocation:app-session"],
    async run(context) {
      const first = await acceptedRevocation(context);
      const alive = ofKind(first.survivors, "session");
      if (alive[0] && alive.every((item) => first.before.sessionWays.get(item) === "page")) {
        const when = `${settleSeconds(context)} s later`;
        context.warn(
          `After the revocation, ${labelsOf(alive)} still showed. The draft speaks of tokens only, but callers expect this to end.`,
          {
            expected: "the user signed out of the application",
            actual: "still signed in",
            proof: [provesRevocation(first.reply), ...provesAlive(alive, when)],
          },
        );
        return "";
      }
      const seen = judge(context, first, "session");
      if (seen) return seen;
      if (settingsOf(context).sessionPage)
        blocked("revocation.sessionPage did not show a signed-in user's page. Correct it, or the way of signing in.");
      if (first.before.hasCookie)
        blocked(
          'The "cookie" from hooks.signIn gave no session even before the revocation. Correct the hook, and set client.redirectUri or revocation.sessionPage.',
        );
      if (!context.target.settings.hooks?.signIn)
        skip("The server keeps no session: it asks the user to authenticate every time.");
      return needsExtra(
        "hooks.signIn",
        'a hook that also returns the session\'s "cookie", for the authorization endpoint or revocation.sessionPage',
      );
    },
  },
  {
    id: "revocation/effects/bystander",
    title: "Another user stays signed in",
    requirements: ["revocation:only-that-user"],
    async run(context) {
      const {
        bystander: { items, lost },
        reply,
      } = await acceptedRevocation(context);
      if (lost[0]) {
        broken("The server signed out a user whom the request did not name.", {
          expected: "the bystander untouched",
          isLoss: true,
          actual: `${labelsOf(lost)} of the bystander no longer works`,
          proof: [
            provesRevocation(reply, "the revocation of one user"),
            ...provesDead(lost, "for another user afterwards"),
          ],
        });
      }
      await effectiveRevocation(context);
      return `The subject was signed out, and ${labelsOf(items)} of the bystander still worked.`;
    },
  },
];
