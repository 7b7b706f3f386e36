import { clientBasicAuthorization } from "../../../protocol/basic-auth.ts";
import { isStringArray, isText, textOf } from "../../../protocol/json.ts";
import { endpointName, mutualTlsAlias } from "../../../protocol/mutual-tls.ts";
import { clientAssertion, JWT_BEARER_ASSERTION } from "../../../protocol/oauth.ts";
import type { Context } from "../context.ts";
import type { HttpRequest } from "../http/client.ts";
import { blocked } from "../outcome.ts";
import type { AuthMethod, Credentials } from "../target/credentials.ts";
import { tlsIdentityOf } from "../target/key-fields.ts";

/** A secret is sent as the metadata says, and by HTTP Basic where it says nothing. */
export function authMethodOf(context: Context, { method, cert, key, secret }: Credentials, url: string): AuthMethod {
  if (method) return method;
  if (secret === undefined) return cert ? "tls_client_auth" : key ? "private_key_jwt" : "none";
  const { metadata } = context.issuer;
  const name = endpointName(metadata, url);
  const listed =
    name && (metadata?.[`${name}_auth_methods_supported`] ?? metadata?.token_endpoint_auth_methods_supported);
  const onlyPost =
    isStringArray(listed) && listed.includes("client_secret_post") && !listed.includes("client_secret_basic");
  return onlyPost ? "client_secret_post" : "client_secret_basic";
}

/** The form request with the client's authentication added. An assertion is fresh each time. */
export async function authenticated(
  context: Context,
  credentials: Credentials,
  request: HttpRequest,
): Promise<HttpRequest> {
  const { id, secret = "", key, assertionAudience, dpop, certificateBound } = credentials;
  const { metadata } = context.issuer;
  const method = authMethodOf(context, credentials, request.url);
  const identity = tlsIdentityOf(credentials);
  const held = { ...request, holder: { id, metadata, dpop, certificateBound } };
  const base = identity ? { ...held, identity, url: mutualTlsAlias(metadata, request.url) } : held;
  if (method === "none" || method.endsWith("tls_client_auth"))
    return { ...base, form: { client_id: id, ...base.form } };
  if (id === undefined) blocked(`${method} needs a client id. Add "id" beside the credential.`);
  if (method === "client_secret_basic") {
    const authorization = clientBasicAuthorization(id, secret);
    // Some servers want the id in the form as well, and some refuse just that. Others take only the form, and do not say so.
    const inAnotherForm: HttpRequest["inAnotherForm"] = async (sent, { text }) => {
      if (sent.headers?.authorization !== authorization || !sent.form) return sent;
      if (credentials.method || /client_id/.test(text)) return { ...sent, form: { client_id: id, ...sent.form } };
      const form = { client_id: id, client_secret: secret, ...sent.form };
      return { ...sent, form, headers: { ...sent.headers, authorization: undefined } };
    };
    return { ...base, headers: { authorization, ...base.headers }, inAnotherForm };
  }
  if (method !== "private_key_jwt" || !key)
    return { ...base, form: { client_id: id, client_secret: secret, ...base.form } };
  const issuer = metadata?.issuer;
  const audience = assertionAudience ?? (isText(issuer) && endpointName(metadata, request.url) ? issuer : request.url);
  const assertion = {
    client_assertion_type: JWT_BEARER_ASSERTION,
    client_assertion: await clientAssertion(id, audience, key),
  };
  // Servers from before RFC 7523 was tightened know only the token endpoint as an audience.
  const inAnotherForm: HttpRequest["inAnotherForm"] = async (sent) => {
    if (sent.form?.client_assertion !== assertion.client_assertion) return sent;
    const client_assertion = await clientAssertion(id, textOf(metadata?.token_endpoint) ?? request.url, key);
    return { ...sent, form: { ...sent.form, client_assertion } };
  };
  const form = { client_id: id, ...assertion, ...base.form };
  return assertionAudience === undefined && audience === issuer ? { ...base, form, inAnotherForm } : { ...base, form };
}
