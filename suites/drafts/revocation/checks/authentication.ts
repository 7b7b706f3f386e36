import { basicAuthorization } from "../../../../protocol/basic-auth.ts";
import { decodeIfJwt } from "../../../../protocol/jwt.ts";
import { randomToken, scopesOf } from "../../../../protocol/oauth.ts";
import { SUBJECT_FORMATS } from "../../../../protocol/subject-identifier.ts";
import {
  BY_STRANGER,
  broken,
  type Check,
  type Context,
  expectRefused,
  isOutcome,
  needsExtra,
  show,
  skip,
  UNSIGNED,
} from "../../../kit/index.ts";
import { type Authentication, bearer, credentialOf } from "../drivers/server/credential.ts";
import { revocationEndpoint } from "../drivers/server/endpoint.ts";
import { showCredential, showNamed } from "../drivers/server/given-values.ts";
import { type BadRevocation, SERVER, signedInUser } from "../drivers/server/refusal.ts";
import { type GoodRequest, provesRevocation, sendRevocation } from "../drivers/server/request.ts";
import { nobody, subjectOf } from "../drivers/server/subjects.ts";
import type { HeldRefreshToken } from "../drivers/server/tokens.ts";
import { Account, effectiveRevocation } from "../drivers/server.ts";
import { settingsOf, traitsOf } from "../settings.ts";

function showing(what: string, authentication: Authentication, statuses = [401]): BadRevocation {
  return { what, statuses, marks: ["authorization"], authenticate: async () => authentication };
}

/** Where no good request works there is no control, so this cannot pass. But success needs no control to be wrong. */
async function failIfOpen(context: Context): Promise<void> {
  const json = { sub_id: subjectOf(context, nobody(context), "email") };
  const reply = await context.http.send({ url: revocationEndpoint(context), json, identity: null });
  if (reply.ok)
    broken("The server accepted a request with no credential.", {
      expected: "401",
      actual: String(reply.status),
      proof: [provesRevocation(reply, "a request with no credential")],
    });
}

/** The good credential with its secret part put wrong, in the place where the server looks for it. */
async function wrongCredentials(context: Context, good: GoodRequest): Promise<BadRevocation[]> {
  const { credential } = good;
  const [name = "", value = ""] = Object.entries((await credential.authenticate(context)).headers ?? {})[0] ?? [];
  const instead = (what: string, wrong: string): BadRevocation =>
    showing(what, { headers: { [name]: wrong } }, [401, ...(wrong.endsWith(" ") ? [400] : [])]);
  const otherScheme =
    credential.method === "basic"
      ? `Bearer ${randomToken()}`
      : basicAuthorization(`nobody-${randomToken()}`, randomToken());
  const mismatch = showing(
    "a wrong credential of another scheme",
    { headers: { authorization: otherScheme } },
    [401, 400],
  );
  if (credential.method === "basic") {
    const [id = ""] = Buffer.from(String(value).slice("Basic ".length), "base64").toString().split(":");
    return [
      instead("a wrong password", basicAuthorization(id, randomToken())),
      instead("an empty password", basicAuthorization(id, "")),
      mismatch,
    ].map((request) => ({ ...request, sendRightOne: () => sendRevocation(context, good, nobody(context)) }));
  }
  const scheme = name === "authorization" ? "Bearer " : "";
  const requests = [instead("an unknown token", scheme + randomToken())];
  if (scheme) requests.push(instead("an empty token", scheme), mismatch);
  // Where section 3.5 applies, the checks of the JWT do this and more.
  const token = String(value).slice(scheme.length);
  if (!decodeIfJwt(token) || (credential.jwt && traitsOf(context).signedJwt)) return requests;
  // Neither holds any of the true signature, so a report may show them.
  for (const [how, forge] of [BY_STRANGER, UNSIGNED])
    requests.push(instead(`the token ${how}`, scheme + (await forge(token))));
  return requests;
}

/** Revocation requests for a signed-in user that are good but for the caller's credential. */
export const authenticationChecks: Check[] = [
  {
    id: "revocation/auth/no-credential",
    title: "A request with no credential is refused",
    requirements: ["revocation:authenticated", "revocation:error-codes"],
    async run(context) {
      const { good } = await effectiveRevocation(context).catch(async (error: unknown) => {
        if (isOutcome(error, "blocked")) await failIfOpen(context);
        throw error;
      });
      // A certificate in "http" is how the server is reached at all, unless it is the credential.
      const identity = good.credential.method === "tls" ? null : undefined;
      return expectRefused(context, SERVER, [showing("a request with no credential", { identity })]);
    },
  },
  {
    id: "revocation/auth/wrong-credential",
    title: "A request with a wrong credential is refused",
    requirements: ["revocation:authenticated", "revocation:error-codes"],
    async run(context) {
      const { good } = await effectiveRevocation(context);
      if (good.credential.method === "tls") skip("The caller authenticates by its certificate alone.");
      return expectRefused(context, SERVER, await wrongCredentials(context, good));
    },
  },
  {
    id: "revocation/auth/underprivileged",
    title: "A credential that may not revoke is refused",
    requirements: ["revocation:authorized", "revocation:error-codes"],
    async run(context) {
      const name = "revocation.underprivileged";
      const settings =
        settingsOf(context).underprivileged ?? needsExtra(name, "a valid credential that may not revoke");
      const credential = credentialOf(context, settings, revocationEndpoint(context), name);
      const request = {
        what: "a credential without the right to revoke",
        statuses: [403],
        authenticate: credential.authenticate,
      };
      return expectRefused(context, SERVER, [{ ...request, ...(await showCredential(context, credential, name)) }]);
    },
  },
  {
    id: "revocation/auth/ordinary-token",
    title: "A user's own tokens cannot revoke",
    requirements: ["revocation:narrow-credential"],
    async run(context) {
      const { account, items } = await context.share(signedInUser);
      // The newest, because a refresh may have ended the one before.
      const token =
        (items[0] as HeldRefreshToken).accessToken ??
        account.signedIn.accessToken ??
        skip("Signing in gives no access token.");
      return expectRefused(context, SERVER, [showing("a user's ordinary access token", bearer(token), [401, 403])]);
    },
  },
  {
    id: "revocation/auth/single-scope",
    title: "The bearer token for revocation has one scope",
    requirements: ["revocation:single-scope"],
    async run(context) {
      const {
        good: { credential },
        reply,
      } = await effectiveRevocation(context);
      const scopes = scopesOf(await credential.scope?.(context));
      if (!scopes[0]) skip("The caller has no bearer token whose scope can be seen.");
      if (scopes[1])
        broken("The token that revokes allows more than that.", {
          expected: "one scope",
          actual: show(scopes.join(" ")),
          proof: [provesRevocation(reply, "a revocation with that token", "scope")],
        });
      return `Its only scope is ${scopes[0]}.`;
    },
  },
  {
    id: "revocation/auth/other-tenant",
    title: "Another tenant's user is out of the caller's reach",
    requirements: ["revocation:tenant-credential", "revocation:limited-users"],
    lease: "target, last",
    async run(context) {
      const { otherTenantUser, formats = SUBJECT_FORMATS } = settingsOf(context);
      const neighbour =
        otherTenantUser ?? needsExtra("revocation.otherTenantUser", "a disposable account of another tenant");
      const { format: usual } = (await effectiveRevocation(context)).good;
      if (!subjectOf(context, neighbour, usual))
        needsExtra("revocation.otherTenantUser", "a user with the same kinds of identifier as those in users");
      const requests = [...new Set([usual, ...formats.slice(0, 3)])].flatMap((format) => {
        const subject = subjectOf(context, neighbour, format);
        return subject
          ? [{ what: `a request for another tenant's user, by ${format}`, subject, marks: ["sub_id"] }]
          : [];
      });
      const { account, ofOthers } = await context.share(signedInUser);
      const theirs = new Account(context, account.first, neighbour);
      ofOthers.push(...(await theirs.signIn()));
      const shown = showNamed(context, theirs, "revocation.otherTenantUser");
      return expectRefused(
        context,
        SERVER,
        requests.map((request) => ({ ...request, ...shown })),
      );
    },
  },
];
