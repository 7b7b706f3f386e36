import { tokenType } from "../../../../protocol/txn-token.ts";
import { type Check, during, type Fixture, needsExtra, poll, skip } from "../../../kit/index.ts";
import { optionalEndpoint, revokeToken } from "../../../kit/oauth.ts";
import { type Ask, exchange, granted, isGrant, withToken } from "../drivers/server/exchange.ts";
import { showRevokedSubject } from "../drivers/server/given-values.ts";
import { usualExchange } from "../drivers/server/negotiation.ts";
import { accessToken, currentToken, obtain, type Subject } from "../drivers/server/subjects.ts";
import { refuses } from "../drivers/server.ts";
import { settingsOf, waitOf } from "../settings.ts";

/** Revoking one token may end its whole grant, so the control is obtained afterwards. */
const revocation: Fixture<{ subject: Subject; control: Ask; wasRefused?: boolean; onTrust?: string }> = async (
  context,
) => {
  const service = await context.use(usualExchange);
  const { revokedSubjectToken } = settingsOf(context);
  if (revokedSubjectToken) {
    const shown = await showRevokedSubject(context, service, revokedSubjectToken);
    return { subject: withToken(service.subject, revokedSubjectToken), control: {}, ...shown };
  }
  if (service.source !== accessToken || !optionalEndpoint(context, "revocation")) {
    needsExtra("txnToken.revokedSubjectToken", "a subject token that has been revoked");
  }
  const subject = withToken(service.subject, await currentToken(context, service.subject));
  await granted(context, service, { subject });
  // An exchange that overlaps the revocation may put the token back into a cache.
  const exchanging = async (): Promise<boolean> => isGrant(await exchange(context, service, { subject }));
  const reply = await during(() => revokeToken(context, subject.token), context.parallel ? [exchanging] : []);
  if (reply.json?.error === "unsupported_token_type") skip("The issuer does not revoke access tokens.");
  if (!reply.ok)
    needsExtra("txnToken.revokedSubjectToken", `a revoked subject token, as revoking one got ${reply.summary}`);
  const isRefused = async (): Promise<boolean> => {
    const { issued, reply } = await exchange(context, service, { subject });
    return !issued && reply.status < 500;
  };
  const refusedInTime = (): Promise<boolean> => poll(context, waitOf(context), isRefused, "a revocation to show");
  const wasRefused = await refusedInTime();
  const control = { subject: await obtain(context, accessToken) };
  // Another instance of the service may learn of the revocation later than the one that refused.
  if (wasRefused) await refusedInTime();
  return { subject, control, wasRefused };
};

/** They revoke the subject token that the rest of the suite uses, and so come after it. */
export const revokedChecks: Check[] = [
  {
    id: "txn-token/subject/revoked",
    title: "A revoked subject token is refused",
    requirements: ["txn-token:revoked-user-not-served"],
    lease: "target",
    run: refuses(async (context) => {
      const { subject, control, wasRefused, onTrust } = await context.use(revocation);
      const what = wasRefused
        ? "a revoked token that it had refused before the user signed in again"
        : "a revoked token";
      return [{ what, subject, control, onTrust, sentTwice: true }];
    }),
  },
  {
    id: "txn-token/subject/revoked-under-another-type",
    title: "A subject token that is refused as revoked is refused under every type",
    requirements: ["txn-token:revoked-user-not-served"],
    lease: "target",
    explainedBy: ["txn-token/subject/forged", "txn-token/replacement/forged-original"],
    run: refuses(async (context, service) => {
      const { subject, control, onTrust } = await context.use(revocation);
      if ((await exchange(context, service, { subject })).issued)
        skip("The service takes a revoked token under its own type too.");
      return ["access_token", "id_token", "jwt", "txn_token"]
        .filter((name) => tokenType(name) !== subject.type)
        .map((name) => ({
          what: `a revoked token under the type ${name}`,
          subject: { ...subject, type: tokenType(name) },
          control,
          onTrust,
        }));
    }),
  },
];
