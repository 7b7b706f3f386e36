import { FormatError } from "../../../protocol/errors.ts";
import { choice, flag, type Section, secret, text } from "./fields.ts";
import { certificates, requireKeyOfCertificate, signingKey } from "./key-fields.ts";

export const AUTH_METHODS = [
  "client_secret_basic",
  "client_secret_post",
  "private_key_jwt",
  "tls_client_auth",
  "self_signed_tls_client_auth",
  "none",
] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];

/** How an OAuth client proves who it is. Spread these into a `section`, and refine it with `requireCredential`. */
export const credentialMembers = {
  id: text("The client id."),
  secret: secret("The client secret."),
  key: signingKey("The key for private_key_jwt or, with cert, for mutual TLS."),
  cert: certificates("The client certificate for mutual TLS."),
  method: choice("How to authenticate. If not given, it follows from the credential and the metadata.", AUTH_METHODS),
  assertionAudience: text("The aud of a private_key_jwt assertion. The issuer if not given, or else the endpoint."),
  dpop: flag("Always or never asks for DPoP-bound tokens. If not given, only where the server demands them."),
  certificateBound: flag("The same for certificate-bound tokens. Without cert, a certificate is made for the run."),
};

export type Credentials = Section<typeof credentialMembers>;

const NEEDED: Partial<Record<AuthMethod, keyof Credentials>> = {
  client_secret_basic: "secret",
  client_secret_post: "secret",
  private_key_jwt: "key",
};

export function requireCredential(credentials: Credentials): void {
  requireKeyOfCertificate(credentials);
  const needed = credentials.method && NEEDED[credentials.method];
  if (needed && !credentials[needed]) throw new FormatError(`${credentials.method} needs "${needed}"; add it`);
}
