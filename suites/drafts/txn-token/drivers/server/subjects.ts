import { randomUUID } from "node:crypto";
import { asList, isText, type JsonObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt, nowInSeconds, signJwt } from "../../../../../protocol/jwt.ts";
import type { SigningKey } from "../../../../../protocol/keys.ts";
import { scopesOf } from "../../../../../protocol/oauth.ts";
import { encodeParameter, tokenType } from "../../../../../protocol/txn-token.ts";
import { blocked, type Context, callHook, type Forgery, type SharedLease, type User } from "../../../../kit/index.ts";
import { canSignIn, signIn } from "../../../../kit/oauth.ts";
import { secondsOf } from "../../rules/times.ts";
import { settingsOf, traitsOf } from "../../settings.ts";
import { serviceIdOf, subjectScopeOf, workloadOf } from "./setup.ts";

export interface Subject {
  token: string;
  /** Its `subject_token_type`. */
  type: string;
  /** What it permits, where its issuer says so. */
  scope?: string[];
  /** Set where `scope` is only what was asked for, of a hook that may have ignored it. */
  scopeIsAssumed?: boolean;
  /** The token to send now: the first may have expired, or be good for one use. */
  current?(context: Context): Promise<string>;
}

export interface SubjectOptions {
  scope?: string;
  user?: User;
  /** For a token that the harness makes itself: these replace the usual claims, and `undefined` drops one. */
  claims?: JsonObject;
}

/** A way to get subject tokens. */
export interface Source {
  /** For messages: "an ID token". */
  name: string;
  /** The type that it gives, where that is known beforehand. */
  type(context: Context): string | undefined;
  isAvailable(context: Context): boolean;
  obtain(context: Context, options: Required<SubjectOptions>): Promise<Subject>;
}

export function expiryOf(token: string): number | undefined {
  return secondsOf(decodeIfJwt(token)?.claims.exp);
}

export function expiresSoon(token: string): boolean {
  return (expiryOf(token) ?? Number.POSITIVE_INFINITY) < Date.now() / 1000 + 2;
}

export function scopeIn(token: string, stated?: unknown): string[] | undefined {
  const claims = decodeIfJwt(token)?.claims;
  const said = [claims?.scope, claims?.scp, stated].filter((scope) => scope !== undefined && scope !== null);
  return said.length > 0 ? [...new Set(said.flatMap(asList).flatMap(scopesOf))] : undefined;
}

function principalOf({ id, sub, email }: User): string {
  return id ?? sub ?? email ?? "oauth-conformance";
}

async function made(type: string, key: SigningKey | undefined, claims: JsonObject, typ = "JWT"): Promise<Subject> {
  const sign = (): Promise<string> => {
    const iat = nowInSeconds();
    return signJwt({ jti: randomUUID(), iat, exp: iat + 30, ...claims }, key ?? blocked("No key is set."), {
      typ,
    });
  };
  return { token: await sign(), type, current: sign };
}

export const fromHook: Source = {
  name: "the token of hooks.subjectToken",
  type: () => undefined,
  isAvailable: ({ target }) => target.settings.hooks?.subjectToken !== undefined,
  async obtain(context, options) {
    const { token, type, scope } = await callHook(context, "subjectToken", {
      user: options.user,
      scope: options.scope,
    });
    if (!isText(token)) blocked('hooks.subjectToken returned no "token". Make it return { token, type, scope }.');
    return { token, type: tokenType(isText(type) ? type : "access_token"), scope: scopeIn(token, scope) };
  },
};

export const accessToken: Source = {
  name: "an access token",
  type: () => tokenType("access_token"),
  isAvailable: canSignIn,
  async obtain(context, { user, scope }) {
    const signedIn = await signIn(context, user, { scope });
    const token = signedIn.accessToken ?? blocked("Signing in gave no access token. Set hooks.subjectToken.");
    const scopeIsAssumed = context.target.settings.hooks?.signIn !== undefined && !scopeIn(token);
    return { token, type: tokenType("access_token"), scope: scopeIn(token, signedIn.scope), scopeIsAssumed };
  },
};

export const idToken: Source = {
  name: "an ID token",
  type: () => tokenType("id_token"),
  isAvailable: canSignIn,
  async obtain(context, { user, scope }) {
    const signedIn = await signIn(context, user, { scope: [...new Set(["openid", ...scopesOf(scope)])].join(" ") });
    const token = signedIn.idToken ?? blocked("Signing in gave no ID token. Set hooks.subjectToken.");
    return { token, type: tokenType("id_token"), scope: scopeIn(token) };
  },
};

export const issuedJwt: Source = {
  name: "a JWT of txnToken.subjectIssuer",
  type: (context) => settingsOf(context).subjectIssuer?.type ?? tokenType("jwt"),
  isAvailable: (context) => settingsOf(context).subjectIssuer !== undefined,
  async obtain(context, { user, scope, claims }) {
    const { issuer, key, type = tokenType("jwt"), typ, claims: more } = settingsOf(context).subjectIssuer ?? {};
    const usual = { iss: issuer, sub: principalOf(user), aud: serviceIdOf(context), scope: scope || undefined };
    // RFC 9068 sections 2.1 and 2.2.
    const isAccessToken = type === tokenType("access_token");
    const client_id = isAccessToken ? (context.target.settings.client?.id ?? "oauth-conformance") : undefined;
    const all = { ...usual, client_id, exp: nowInSeconds() + 3600, ...more, ...claims };
    const subject = await made(type, key, all, typ ?? (isAccessToken ? "at+jwt" : undefined));
    return { ...subject, scope: scopesOf(scope) };
  },
};

export function selfSignedIssuerOf(context: Context): string | undefined {
  return settingsOf(context).selfSigned?.issuer ?? workloadOf(context).id;
}

/** The workload vouches for its `scope` claim itself, so the scope of such a subject counts as unknown. */
export const selfSigned: Source = {
  name: "a self-signed JWT",
  type: () => tokenType("self_signed"),
  isAvailable: (context) => Boolean(settingsOf(context).selfSigned?.key ?? workloadOf(context).key),
  obtain(context, { user, scope, claims }) {
    const { key = workloadOf(context).key, audience = serviceIdOf(context) } = settingsOf(context).selfSigned ?? {};
    const usual = {
      iss: selfSignedIssuerOf(context),
      sub: principalOf(user),
      aud: audience,
      scope: scope || undefined,
    };
    return made(tokenType("self_signed"), key, { ...usual, ...claims });
  },
};

export const unsignedJson: Source = {
  name: "an unsigned JSON object",
  type: () => tokenType("unsigned_json"),
  isAvailable: (context) => traitsOf(context).unsignedJson !== undefined,
  async obtain(context, { user, scope, claims }) {
    const { encoding, fields } = traitsOf(context).unsignedJson ?? blocked("This revision has no unsigned JSON.");
    const exp = fields.includes("exp") ? nowInSeconds() + 3600 : undefined;
    const token = encodeParameter({ sub: principalOf(user), scope: scope || undefined, exp, ...claims }, encoding);
    return { token, type: tokenType("unsigned_json") };
  },
};

/** Subject tokens are kept from check to check, so their users must not be signed out meanwhile. */
export const subjectUsers: SharedLease<User[]> = {
  open: (context) => context.lease(context.target.settings.users?.slice(0, 2) ?? []),
};

/** A subject token from this source: the first user's, with the usual scope, unless the options says otherwise. */
export async function obtain(context: Context, source: Source, options: SubjectOptions = {}): Promise<Subject> {
  const [first = {}] = await context.share(subjectUsers);
  const { user = first, scope = subjectScopeOf(context), claims = {} } = options;
  const subject = await source.obtain(context, { user, scope, claims });
  let { token } = subject;
  const renewed = async (own: Context): Promise<string> => {
    if (expiresSoon(token)) token = (await source.obtain(own, { user, scope, claims })).token;
    return token;
  };
  return { current: renewed, ...subject };
}

export async function currentToken(context: Context, subject: Subject): Promise<string> {
  return (await subject.current?.(context)) ?? subject.token;
}

/** Forged only when it is sent, so that it is not refused merely for having expired meanwhile. */
export function forged(subject: Subject, [, forge]: Forgery): Subject {
  return { ...subject, current: async (context) => forge(await currentToken(context, subject)) };
}
