import { type JwtCaller, revocationJwt } from "../../../../../mocks/actors/revocation-jwt.ts";
import { basicAuthorization } from "../../../../../protocol/basic-auth.ts";
import { isText } from "../../../../../protocol/json.ts";
import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import type { HttpRequest } from "../../../../kit/http.ts";
import { blocked, type Context, skip } from "../../../../kit/index.ts";
import { requestToken } from "../../../../kit/oauth.ts";
import { tlsIdentityOf } from "../../../../kit/settings.ts";
import { type CallerSettings, settingsOf } from "../../settings.ts";
import { revocationEndpoint } from "./endpoint.ts";

export type Authentication = Pick<HttpRequest, "headers" | "identity">;
type Method = NonNullable<CallerSettings["method"]>;

/** One way for the harness to authenticate at the endpoint. */
export interface Credential {
  method: Method;
  /** For one request. A JWT is fresh each time. */
  authenticate(context: Context): Promise<Authentication>;
  jwt?: JwtCaller;
  /** The scope of a bearer token, where it can be seen. */
  scope?(context: Context): Promise<unknown>;
}

export function bearer(token: string): Authentication {
  return { headers: { authorization: `Bearer ${token}` } };
}

function methodOf({ method, token, scope, secret, cert }: CallerSettings): Method {
  if (method) return method;
  if (token) return "bearer";
  return scope ? "client_credentials" : secret ? "basic" : cert ? "tls" : "jwt";
}

function jwtCredential({ target }: Context, settings: CallerSettings, endpoint: string, name: string): Credential {
  const { idp } = target.settings;
  const [key, clientId] = [settings.key ?? idp?.key, settings.id ?? idp?.clientId];
  if (!idp || !key || !clientId) {
    blocked(
      `This needs a credential that may revoke. Set idp.issuer, idp.key and idp.clientId for a signed JWT, or ${name} for another method.`,
    );
  }
  const jwt: JwtCaller = { issuer: idp.issuer, clientId, key, endpoint, typ: settings.typ };
  return { method: "jwt", jwt, authenticate: async () => bearer(await revocationJwt(jwt)) };
}

function grantedCredential({ target }: Context, settings: CallerSettings, name: string): Credential {
  const own = { ...settings, method: settings.clientMethod };
  const client = settings.id ? own : (target.settings.client ?? blocked(`Set ${name}.id and ${name}.secret.`));
  let held: { token: string; scope: unknown; renewAt: number } | undefined;
  const obtain = async (context: Context): Promise<NonNullable<typeof held>> => {
    if (held && Date.now() < held.renewAt) return held;
    const reply = await requestToken(context, { grant_type: "client_credentials", scope: settings.scope }, client);
    const { access_token: token, expires_in: lifetime, scope } = reply.json ?? {};
    if (!reply.ok || !isText(token))
      blocked(
        `The token endpoint answered ${reply.summary} to the credential in ${name}. Check its id, secret and scope.`,
      );
    // RFC 6749 section 5.1: a response without a scope grants the one that was asked for.
    held = {
      token,
      scope: scope ?? decodeIfJwt(token)?.claims.scope ?? settings.scope,
      renewAt: Date.now() + (Number(lifetime) || 60) * 500,
    };
    return held;
  };
  return {
    method: "client_credentials",
    authenticate: async (context) => bearer((await obtain(context)).token),
    scope: async (context) => (await obtain(context)).scope,
  };
}

/** `name` is the setting that describes it, for messages. */
export function credentialOf(context: Context, settings: CallerSettings, endpoint: string, name: string): Credential {
  const method = methodOf(settings);
  const { client, http } = context.target.settings;
  if (method === "jwt") return jwtCredential(context, settings, endpoint, name);
  if (method === "client_credentials") return grantedCredential(context, settings, name);
  if (method === "bearer") {
    const { token = "", header } = settings;
    const proof = header ? { headers: { [header.toLowerCase()]: token } } : bearer(token);
    return { method, authenticate: async () => proof, scope: async () => decodeIfJwt(token)?.claims.scope };
  }
  if (method === "tls") {
    const identity = tlsIdentityOf(settings) ?? tlsIdentityOf(http) ?? blocked(`Set ${name}.cert and ${name}.key.`);
    return { method, authenticate: async () => ({ identity }) };
  }
  const { id, secret } =
    settings.id || settings.secret ? { ...settings, id: settings.id ?? client?.id } : (client ?? {});
  if (!id || !secret) blocked(`Set ${name}.id and ${name}.secret.`);
  return { method, authenticate: async () => ({ headers: { authorization: basicAuthorization(id, secret) } }) };
}

/** The harness as the IdP that signs the JWTs of section 3.5. */
export function jwtCaller(context: Context): JwtCaller {
  const { jwt } = credentialOf(context, settingsOf(context).auth ?? {}, revocationEndpoint(context), "revocation.auth");
  return jwt ?? skip("The caller does not authenticate by a signed JWT, which is recommended but optional.");
}
