import { randomBytes } from "node:crypto";
import { basicAuthorization } from "../../../protocol/basic-auth.ts";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { randomToken, scopesOf } from "../../../protocol/oauth.ts";
import { SUBJECT_FORMATS } from "../../../protocol/subject-identifier.ts";
import { toBase64url } from "../../../protocol/text.ts";
import { broken, type Check, type Context, isOutcome, needsExtra, show, skip } from "../../kit/index.ts";
import { bearer, credentialOf, type Proof } from "../drivers/server/credential.ts";
import { revocationEndpoint } from "../drivers/server/endpoint.ts";
import { type BadRequest, expectNoEffect, expectRefused, sendBad } from "../drivers/server/refusal.ts";
import { nobody, subjectOf } from "../drivers/server/subjects.ts";
import { beginTrial, effectiveRevocation, type Trial } from "../drivers/server.ts";
import { required } from "../requirements/server.ts";
import { revisionOf, settingsOf } from "../settings.ts";

function showing(label: string, proof: Proof, statuses = [401]): BadRequest {
  return { label, statuses, prove: async () => proof };
}

/** With no credential there is no control, so this cannot pass. But success needs no control to be wrong. */
async function failIfOpen(context: Context): Promise<void> {
  const json = { sub_id: subjectOf(context, nobody(context), "email") };
  const reply = await context.http.send({ url: revocationEndpoint(context), json, identity: null });
  if (reply.ok)
    broken("The server accepted a request with no credential.", { expected: "401", actual: String(reply.status) });
}

/** Neither holds any of the true signature, so a report may show them. */
function forgeriesOf(jwt: string): Record<string, string> {
  const [header = "", claims, signature = ""] = jwt.split(".");
  const noise = randomBytes(Buffer.from(signature, "base64url").length).toString("base64url");
  const unsigned = toBase64url(JSON.stringify({ ...decodeIfJwt(jwt)?.header, alg: "none" }));
  return {
    "the token with a wrong signature": `${header}.${claims}.${noise}`,
    "the token with alg none": `${unsigned}.${claims}.`,
  };
}

/** The good credential with its secret part put wrong, in the place where the server looks for it. */
async function wrongCredentials({ context, first }: Trial): Promise<BadRequest[]> {
  const { credential } = first.dialect;
  if (credential.method === "tls") skip("The caller authenticates by its certificate alone.");
  const [name = "", value = ""] = Object.entries((await credential.prove(context)).headers ?? {})[0] ?? [];
  const instead = (label: string, wrong: string): BadRequest =>
    showing(label, { headers: { [name]: wrong } }, [401, ...(wrong.endsWith(" ") ? [400] : [])]);
  const otherScheme =
    credential.method === "basic" ? `Bearer ${randomToken()}` : basicAuthorization("nobody", randomToken());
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
    ];
  }
  const scheme = name === "authorization" ? "Bearer " : "";
  const requests = [instead("an unknown token", scheme + randomToken())];
  if (scheme) requests.push(instead("an empty token", scheme), mismatch);
  // Where section 3.5 applies, the checks of the JWT do this and more.
  const token = String(value).slice(scheme.length);
  if (decodeIfJwt(token) && !(credential.jwt && revisionOf(context) !== "03"))
    requests.push(...Object.entries(forgeriesOf(token)).map(([label, forged]) => instead(label, scheme + forged)));
  return requests;
}

export const authenticationChecks: Check[] = [
  {
    id: "revocation/auth/no-credential",
    title: "A request with no credential is refused",
    requirements: [required.authenticated, required.errorCodes],
    async run(context) {
      const trial = await beginTrial(context).catch(async (error: unknown) => {
        if (isOutcome(error, "blocked")) await failIfOpen(context);
        throw error;
      });
      // A certificate in "http" is how the server is reached at all, unless it is the credential.
      const identity = trial.first.dialect.credential.method === "tls" ? null : undefined;
      return expectRefused(trial, [showing("a request with no credential", { identity })]);
    },
  },
  {
    id: "revocation/auth/wrong-credential",
    title: "A request with a wrong credential is refused",
    requirements: [required.authenticated, required.errorCodes],
    async run(context) {
      const trial = await beginTrial(context);
      return expectRefused(trial, await wrongCredentials(trial));
    },
  },
  {
    id: "revocation/auth/underprivileged",
    title: "A credential that may not revoke is refused",
    requirements: [required.authorized, required.errorCodes],
    async run(context) {
      const name = "revocation.underprivileged";
      const settings =
        settingsOf(context).underprivileged ?? needsExtra(name, "a valid credential that may not revoke");
      const trial = await beginTrial(context);
      const { prove } = credentialOf(context, settings, trial.first.dialect.endpoint, name);
      return expectRefused(trial, [{ label: "a credential without the right to revoke", statuses: [403], prove }]);
    },
  },
  {
    id: "revocation/auth/ordinary-token",
    title: "A user's own tokens cannot revoke",
    requirements: [required.narrowCredential],
    async run(context) {
      const trial = await beginTrial(context);
      const signedIn = await trial.enter();
      if (!signedIn.accessToken) skip("Signing in gives no access token.");
      const request = showing("a user's ordinary access token", bearer(signedIn.accessToken), [401, 403]);
      // Sent at once, because the next sign-in may end this token.
      await sendBad(trial, request, trial.probesOf(signedIn));
      return expectRefused(trial, [request]);
    },
  },
  {
    id: "revocation/auth/single-scope",
    title: "The bearer token for revocation has one scope",
    requirements: [required.singleScope],
    async run(context) {
      const { credential } = (await effectiveRevocation(context)).dialect;
      const scopes = scopesOf(await credential.scope?.(context));
      if (!scopes[0]) skip("The caller has no bearer token whose scope can be seen.");
      if (scopes[1])
        broken("The token that revokes allows more than that.", {
          expected: "one scope",
          actual: show(scopes.join(" ")),
        });
      return `Its only scope is ${scopes[0]}.`;
    },
  },
  {
    id: "revocation/auth/other-tenant",
    title: "Another tenant's user is out of the caller's reach",
    requirements: [required.tenantCredential, required.limitedUsers],
    last: true,
    async run(context) {
      const { otherTenantUser, formats = SUBJECT_FORMATS } = settingsOf(context);
      const neighbour =
        otherTenantUser ?? needsExtra("revocation.otherTenantUser", "a disposable account of another tenant");
      const trial = await beginTrial(context);
      const tried = new Set([trial.first.dialect.format, ...formats.slice(0, 3)]);
      const requests = [...tried].flatMap((format) => {
        const subject = subjectOf(context, neighbour, format);
        return subject ? [{ label: `a request for another tenant's user, by ${format}`, subject }] : [];
      });
      if (!subjectOf(context, neighbour, trial.first.dialect.format))
        needsExtra("revocation.otherTenantUser", "a user with the same kinds of identifier as those in users");
      await expectNoEffect(trial, requests, () => trial.signIn(neighbour));
      await trial.freshControl();
      return "The other tenant's user stayed signed in, and the same request for the caller's own user worked.";
    },
  },
];
