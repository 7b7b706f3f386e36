import { isDeepStrictEqual } from "node:util";
import { decodeIfJwt, decodeJwt, type Jwt } from "../../../../../protocol/jwt.ts";
import { verificationKey } from "../../../../../protocol/keys.ts";
import { signatureDefect } from "../../../../../protocol/signature-defect.ts";
import { type BadRequest, blocked, type Context, orNothing, show } from "../../../../kit/index.ts";
import { introspect, isSignedByKeysOf, issuerKeySource, optionalEndpoint } from "../../../../kit/oauth.ts";
import type { KeySource } from "../../../../kit/settings.ts";
import { leewayOf, settingsOf, type Workload } from "../../settings.ts";
import type { Service } from "./negotiation.ts";
import { asWorkload, endpointOf, methodOf } from "./setup.ts";
import { expiresSoon, expiryOf } from "./subjects.ts";

/** Junk is refused too. Each of these blocks the check where a setting is not what it says, and names it where that stays open. */
type Shown = Pick<BadRequest, "onTrust">;

function notWhatItSays(setting: string, why: string): never {
  blocked(`${setting} ${why}, so its refusal would prove nothing. Correct it, or leave it out.`);
}

/** Whether the token is seen to come from the issuer of `real`, which was given out in this run. */
async function isGenuine(
  context: Context,
  setting: string,
  token: string,
  real: string,
  keys: (KeySource | undefined)[],
): Promise<boolean> {
  const [jwt, realJwt] = [decodeIfJwt(token), decodeIfJwt(real)];
  if (!realJwt) {
    const isAlike =
      !jwt && Math.abs(token.length - real.length) <= real.length / 8 && (/\s/.test(real) || !/\s/.test(token));
    return isAlike
      ? false
      : notWhatItSays(setting, `does not look like the server's tokens, which have about ${real.length} characters`);
  }
  if (!jwt) notWhatItSays(setting, "is no whole JWT, as the server's tokens are");
  if (jwt.claims.iss !== realJwt.claims.iss)
    notWhatItSays(setting, `has the iss ${show(jwt.claims.iss)}, not ${show(realJwt.claims.iss)}`);
  if (jwt.header.typ !== realJwt.header.typ)
    notWhatItSays(setting, `has the typ ${show(jwt.header.typ)}, not ${show(realJwt.header.typ)}`);
  const sources = keys.filter((source) => source !== undefined);
  const isSigned = (one: Jwt): Promise<boolean | undefined> => orNothing(isSignedByKeysOf(context, one, sources));
  if (await isSigned(jwt)) return true;
  if (signatureDefect(jwt) || (await isSigned(realJwt)))
    notWhatItSays(setting, "does not verify; it may be cut short, or its key may have been retired");
  return false;
}

function subjectKeys(context: Context): (KeySource | undefined)[] {
  const { subjectIssuer } = settingsOf(context);
  return [issuerKeySource(context), subjectIssuer && { keys: [verificationKey(subjectIssuer.key)] }];
}

/** `undefined` where introspection does not say. */
async function isActive(context: Context, token: string): Promise<boolean | undefined> {
  const reply =
    optionalEndpoint(context, "introspection") &&
    context.target.settings.client &&
    (await orNothing(introspect(context, token)));
  return reply && typeof reply.json?.active === "boolean" ? reply.json.active : undefined;
}

/** One that may still be taken would make a sound service fail. */
async function showExpired(context: Context, setting: string, token: string, isShown: boolean): Promise<Shown> {
  const exp = expiryOf(token);
  if (exp === undefined && decodeIfJwt(token)) notWhatItSays(setting, "has no exp");
  if ((exp ?? 0) + leewayOf(context) > Date.now() / 1000 || (exp === undefined && (await isActive(context, token))))
    blocked(`${setting} has not been expired for as long as txnToken.leeway. Give an older token, or run again later.`);
  return isShown ? {} : { onTrust: setting };
}

export async function showExpiredTxnToken(context: Context, { first }: Service, token: string): Promise<Shown> {
  const setting = "txnToken.expiredTxnToken";
  const isShown = await isGenuine(context, setting, token, first.token.compact, [
    settingsOf(context).jwks ?? issuerKeySource(context),
  ]);
  const { aud } = decodeJwt(token).claims;
  if (!isDeepStrictEqual(aud, first.token.claims.aud))
    notWhatItSays(setting, `is for ${show(aud)}, which is another trust domain`);
  return showExpired(context, setting, token, isShown);
}

export async function showExpiredSubject(context: Context, { first }: Service, token: string): Promise<Shown> {
  const setting = "txnToken.expiredSubjectToken";
  return showExpired(
    context,
    setting,
    token,
    await isGenuine(context, setting, token, first.subjectToken, subjectKeys(context)),
  );
}

export async function showRevokedSubject(context: Context, { first }: Service, token: string): Promise<Shown> {
  const setting = "txnToken.revokedSubjectToken";
  const isShown = await isGenuine(context, setting, token, first.subjectToken, subjectKeys(context));
  if (expiresSoon(token)) notWhatItSays(setting, "has expired");
  const active = await isActive(context, token);
  if (active) blocked(`${setting} is still active, as introspection shows. Revoke it, or leave it out.`);
  // Introspection calls every token inactive that it does not know.
  return isShown && active === false && (await isActive(context, first.subjectToken)) ? {} : { onTrust: setting };
}

/** It is not tried at the token endpoint, where rotation would spend it. `own` is one that the run has been given. */
export async function showRefreshToken(context: Context, token: string, own: string | undefined): Promise<Shown> {
  const setting = "txnToken.refreshToken";
  const active = await isActive(context, token);
  if (active) return {};
  if (active === false && own && (await isActive(context, own)))
    notWhatItSays(setting, "is not active, as introspection shows");
  if (own) await isGenuine(context, setting, token, own, []);
  return { onTrust: setting };
}

/** The service refuses such a client whether or not it can authenticate, so the token endpoint has to show that. */
export async function showClient(context: Context, workload: Workload): Promise<Shown> {
  const setting = "txnToken.unlistedClient";
  const url = optionalEndpoint(context, "token");
  if (!url || methodOf(context, workload) === "actor_token") return { onTrust: setting };
  const reply = await context.http.send(() =>
    asWorkload(context, workload, { url, form: { grant_type: "client_credentials" } }),
  );
  if (reply.ok) return {};
  const isUnknown = reply.status === 401 || reply.json?.error === "invalid_client";
  // A service elsewhere may have clients of its own.
  if (isUnknown && new URL(url).origin === new URL(endpointOf(context)).origin)
    notWhatItSays(setting, `cannot authenticate: the token endpoint answered ${reply.summary}`);
  return { onTrust: setting };
}
