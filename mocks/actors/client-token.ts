import { randomInt } from "node:crypto";
import { clientBasicAuthorization } from "../../protocol/basic-auth.ts";
import { isObject, isText } from "../../protocol/json.ts";
import { clientAssertion, JWT_BEARER_ASSERTION } from "../../protocol/oauth.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import type { TlsIdentity } from "../net/handler.ts";
import { obtainCode } from "./client-code-flow.ts";
import { jsonOf, send } from "./client-http.ts";
import { clientIdAt } from "./client-registration.ts";
import {
  type AuthorizationServer,
  type ClientSession,
  type Discovered,
  refuse,
  Unreachable,
} from "./client-session.ts";

type Form = Record<string, string>;

/** What a token request carries to prove who sends it. */
export interface Authentication {
  form?: Form;
  headers?: Record<string, string>;
  identity?: TlsIdentity;
}

export interface Tokens {
  issuer: string;
  accessToken: string;
  refreshToken?: string;
}

export const clientToken = {
  /** Distributed OAuth section 4: a token endpoint is picked at random. */
  order(session: ClientSession, servers: AuthorizationServer[]): AuthorizationServer[] {
    const left = [...servers];
    return servers.flatMap(() => left.splice((session.random ?? randomInt)(left.length), 1));
  },

  /** Section 4: another may be tried where the client could not connect. */
  mayTryAnother(error: unknown): boolean {
    return error instanceof Unreachable;
  },

  /** Section 4, and RFC 8707 section 2. */
  indicateResource({ resource }: Discovered): Form {
    return { resource };
  },

  /** RFC 9728 section 7.2: what the request needs, never all of `scopes_supported`. MCP takes those where nothing else is known. */
  chooseScope(session: ClientSession, discovered: Discovered): Form {
    const scope =
      session.scope ?? discovered.scope ?? (session.mcp ? discovered.scopesSupported?.join(" ") : undefined);
    return scope ? { scope } : {};
  },

  /** Section 6.3: an assertion for the issuer is of no use at another. A token endpoint could be anybody's. */
  assertionAudience({ issuer }: AuthorizationServer): string {
    return issuer;
  },

  /** RFC 6749 section 5.1: letter case does not matter. */
  confirmTokenType(type: unknown): void {
    if (String(type).toLowerCase() !== "bearer") refuse(`the token is of the type ${type}, not Bearer`);
  },

  /** Section 4: by proof of possession wherever the client has the means. */
  async authenticate(session: ClientSession, server: AuthorizationServer): Promise<Authentication> {
    const { key, identity, secret } = session.credentials;
    const id = await clientIdAt(session, server);
    if (key) {
      const assertion = await clientAssertion(id, session.steps(clientToken).assertionAudience(server), key);
      return { form: { client_id: id, client_assertion_type: JWT_BEARER_ASSERTION, client_assertion: assertion } };
    }
    if (identity) return { form: { client_id: id }, identity };
    if (!secret) return { form: { client_id: id } };
    if (secret.issuer !== server.issuer) refuse(`the client's secret is not for ${server.issuer}`);
    return { headers: { authorization: clientBasicAuthorization(id, secret.value) } };
  },
};

/** RFC 6749 section 4.1 with PKCE where there is a user, and otherwise section 4.4. */
async function obtainGrant(session: ClientSession, server: AuthorizationServer, found: Discovered): Promise<Form> {
  const s = session.steps(clientToken);
  if (!session.user) return { grant_type: "client_credentials", ...s.chooseScope(session, found) };
  const more = {
    client_id: await clientIdAt(session, server),
    ...s.chooseScope(session, found),
    ...s.indicateResource(found),
  };
  return obtainCode(session, session.user, server, more);
}

async function askServer(session: ClientSession, server: AuthorizationServer, found: Discovered): Promise<Tokens> {
  const s = session.steps(clientToken);
  const grant = await obtainGrant(session, server, found);
  const { form, headers, identity } = await s.authenticate(session, server);
  // RFC 8705 section 5.
  const aliases = server.metadata.mtls_endpoint_aliases;
  const alias = identity && isObject(aliases) ? aliases.token_endpoint : undefined;
  const response = await send(session, isHttpUrl(alias) ? alias : server.tokenEndpoint, {
    method: "POST",
    headers: { "content-type": "application/x-www-form-urlencoded", ...headers },
    body: new URLSearchParams({ ...grant, ...s.indicateResource(found), ...form }).toString(),
    identity,
  });
  const { access_token, token_type, refresh_token, error } = (await jsonOf(response)) ?? {};
  if (!response.ok || !isText(access_token)) refuse(`${server.issuer} issued no token: ${error ?? response.status}`);
  s.confirmTokenType(token_type);
  return {
    issuer: server.issuer,
    accessToken: access_token,
    refreshToken: isText(refresh_token) ? refresh_token : undefined,
  };
}

export async function obtainTokens(session: ClientSession, found: Discovered): Promise<Tokens> {
  const s = session.steps(clientToken);
  let failure: unknown;
  for (const server of s.order(session, found.servers)) {
    try {
      return await askServer(session, server, found);
    } catch (error) {
      if (!s.mayTryAnother(error)) throw error;
      failure = error;
    }
  }
  throw failure;
}
