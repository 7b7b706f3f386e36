import { asList } from "../../protocol/json.ts";
import { newPkce, randomToken, withQuery } from "../../protocol/oauth.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { clientHttp } from "./client-http.ts";
import { type AuthorizationServer, type ClientSession, refuse } from "./client-session.ts";

type Form = Record<string, string>;

/** RFC 6749 section 4.1, with PKCE. */
export const clientCodeFlow = {
  /** A server that does not know PKCE would ignore it in silence. */
  requirePkce({ mcp }: ClientSession, { issuer, metadata }: AuthorizationServer): void {
    if (mcp && !asList(metadata.code_challenge_methods_supported).includes("S256"))
      refuse(`${issuer} does not advertise PKCE with S256`);
  },

  /** `more` has the client's id, the scope and the resource. */
  request: (more: Form, redirect_uri: string, state: string, code_challenge: string): Form => ({
    ...{ response_type: "code", redirect_uri, state, code_challenge, code_challenge_method: "S256" },
    ...more,
  }),

  confirmState(answer: URLSearchParams, state: string): void {
    if (answer.get("state") !== state) refuse("the authorization response has another state");
  },

  /** RFC 9207 section 2.4. */
  confirmIssuer(answer: URLSearchParams, { issuer, metadata }: AuthorizationServer): void {
    const isDue = answer.has("iss") || metadata.authorization_response_iss_parameter_supported === true;
    if (isDue && answer.get("iss") !== issuer) refuse("the authorization response has another issuer");
  },
};

/** Gives the parameters of the token request. */
export async function obtainCode(
  session: ClientSession,
  user: NonNullable<ClientSession["user"]>,
  server: AuthorizationServer,
  more: Form,
): Promise<Form> {
  const s = session.steps(clientCodeFlow);
  const endpoint = server.metadata.authorization_endpoint;
  if (!isHttpUrl(endpoint)) refuse(`${server.issuer} has no authorization_endpoint`);
  session.steps(clientHttp).requireTls(session, endpoint);
  s.requirePkce(session, server);
  const [pkce, state] = [newPkce(), randomToken()];
  const answer = new URL(
    await user.visit(withQuery(endpoint, s.request(more, user.redirectUri, state, pkce.challenge))),
  ).searchParams;
  s.confirmState(answer, state);
  s.confirmIssuer(answer, server);
  const code = answer.get("code") ?? refuse(`authorization was refused: ${answer.get("error")}`);
  return { grant_type: "authorization_code", code, redirect_uri: user.redirectUri, code_verifier: pkce.verifier };
}
