import { timingSafeEqual } from "node:crypto";
import { parseClientBasic } from "../../../protocol/basic-auth.ts";
import { asList, isText } from "../../../protocol/json.ts";
import { decodeIfJwt, isNumericDate, isSignedBy, nowInSeconds } from "../../../protocol/jwt.ts";
import { JWT_BEARER_ASSERTION } from "../../../protocol/oauth.ts";
import { Refusal } from "../../net/handler.ts";
import type { AuthorizationServer, Client, TokenRequest } from "./model.ts";

export const CLIENT_AUTH_METHODS = [
  "client_secret_basic",
  "client_secret_post",
  "private_key_jwt",
  "tls_client_auth",
  "none",
];

export function isSameSecret(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

function invalidClient(): Refusal {
  return new Refusal(401, "invalid_client", "client authentication failed", {
    "www-authenticate": 'Basic realm="token"',
  });
}

/** Each way gives the client, or `undefined` where the credential is wrong. */
export const clientAuthSteps = {
  bySecret(server: AuthorizationServer, id: string, secret: string): Client | undefined {
    const client = server.clients.get(id);
    return client?.secret !== undefined && isSameSecret(secret, client.secret) ? client : undefined;
  },

  /** RFC 7523 section 3. */
  async byAssertion(server: AuthorizationServer, form: URLSearchParams): Promise<Client | undefined> {
    const jwt = decodeIfJwt(form.get("client_assertion"));
    if (!jwt || form.get("client_assertion_type") !== JWT_BEARER_ASSERTION) return undefined;
    const { iss, sub, aud, exp, jti } = jwt.claims;
    const client = server.clients.get(String(iss));
    if (!client?.key || sub !== iss || !(await isSignedBy(jwt, [client.key]))) return undefined;
    if (!asList(aud).some((one) => one === server.issuer || one === server.url("token"))) return undefined;
    if (!isNumericDate(exp) || exp <= nowInSeconds() || !isText(jti)) return undefined;
    return server.usedJwts.spend(client.id, jti, exp - nowInSeconds() + 1) ? undefined : client;
  },

  /** RFC 6749 section 2.1: a public client only says who it is. */
  byId(server: AuthorizationServer, id: string): Client | undefined {
    const client = server.clients.get(id);
    return client?.isPublic ? client : undefined;
  },

  /** RFC 8705 section 2.1, by a URI among the certificate's names. */
  byCertificate(server: AuthorizationServer, { connection }: TokenRequest): Client | undefined {
    const presented = connection.clientCertificate?.();
    const names = presented?.trusted ? (presented.certificate.subjectAltName?.split(", ") ?? []) : [];
    return [...server.clients.values()].find(
      ({ certificateUri }) => certificateUri && names.includes(`URI:${certificateUri}`),
    );
  },
};

export async function authenticateClient(server: AuthorizationServer, tokenRequest: TokenRequest): Promise<Client> {
  const steps = server.steps(clientAuthSteps);
  const { request, form } = tokenRequest;
  const authorization = request.headers.get("authorization");
  const secret = form.get("client_secret");
  const claimed = form.get("client_id");
  // RFC 6749 section 2.3.
  if ([authorization, secret, form.get("client_assertion")].filter((way) => way !== null).length > 1) {
    throw new Refusal(400, "invalid_request", "the client used more than one way to authenticate");
  }
  let client: Client | undefined;
  if (authorization !== null) {
    const basic = parseClientBasic(authorization);
    client = basic && steps.bySecret(server, basic.id, basic.secret);
  } else if (secret !== null) client = steps.bySecret(server, claimed ?? "", secret);
  else if (form.has("client_assertion")) client = await steps.byAssertion(server, form);
  else client = steps.byId(server, claimed ?? "") ?? steps.byCertificate(server, tokenRequest);
  if (!client || (claimed !== null && claimed !== client.id)) throw invalidClient();
  return client;
}
