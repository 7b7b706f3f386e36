import { DRAFTS } from "../../../protocol/drafts.ts";
import { FormatError } from "../../../protocol/errors.ts";
import { TXN_TRAITS, tokenType } from "../../../protocol/txn-token.ts";
import type { Context } from "../../kit/index.ts";
import {
  AUTH_METHODS,
  certificates,
  choice,
  credentialMembers,
  declareSettings,
  dictionary,
  type Field,
  jsonObject,
  keySource,
  list,
  listenAddress,
  number,
  pastedToken,
  refined,
  requireCredential,
  requireKeyOfCertificate,
  type Section,
  secret,
  section,
  signingKey,
  text,
  url,
} from "../../kit/settings.ts";

const TYPE_NAMES = ["access_token", "id_token", "jwt", "self_signed", "unsigned_json", "txn_token", "saml1", "saml2"];

function typeOfToken(description: string): Field<string> {
  return {
    ...text(`${description} A URI, or the last word of a standard one, such as access_token.`),
    read(value: string) {
      if (value.includes(":") || TYPE_NAMES.includes(value)) return tokenType(value);
      throw new FormatError(`"${value}" is no token type to exchange; give a URI, or one of ${TYPE_NAMES.join(", ")}`);
    },
  };
}

const workloadMembers = {
  ...credentialMembers,
  method: choice("How to authenticate. If not given, it follows from the credential.", [
    ...AUTH_METHODS,
    "actor_token",
  ]),
  actorToken: pastedToken("A token to send as actor_token. Without it, that method signs a JWT with key."),
  actorTokenType: typeOfToken("The type of the actor token. jwt if not given."),
};

export type Workload = Section<typeof workloadMembers>;

function workload(description: string): Field<Workload> {
  return refined(section(description, workloadMembers), ({ method, ...credentials }) => {
    requireCredential({ ...credentials, method: method === "actor_token" ? undefined : method });
    if (method === "actor_token" && !credentials.actorToken && !(credentials.id && credentials.key)) {
      throw new FormatError('actor_token needs "actorToken", or "id" and "key"; add them');
    }
  });
}

const invocation = {
  url: url("What to call. {downstream} in it stands for the URL of the mock downstream workload."),
  method: choice("GET if not given, or POST with a body.", ["GET", "POST", "PUT", "PATCH", "DELETE"]),
  headers: dictionary("More headers for each call.", secret("A value.")),
  body: jsonObject("A JSON body for each call."),
  downstream: listenAddress("Where the harness serves the workload that this one calls."),
  key: signingKey("The key that signs its Txn-Tokens. A fresh one if not given."),
  claims: jsonObject("Claims that its Txn-Tokens need, such as iss. They replace the usual ones."),
};

export type Invocation = Section<typeof invocation, "url">;

const receiver = section(
  "A workload to test that takes Txn-Tokens, with the harness as their issuer.",
  { ...invocation, listen: listenAddress("Where the harness serves the public key, as a JWK Set at any path.") },
  ["url"],
);

const serverCertificate = section(
  "Serves the mock service over TLS.",
  {
    cert: certificates("A server certificate that the gateway trusts."),
    key: signingKey("Its key."),
    ca: certificates("The CA of the gateway's client certificate, for mutual TLS."),
  },
  ["cert", "key"],
);

const gateway = section(
  "A workload to test that asks for Txn-Tokens, with the harness as its token service.",
  {
    ...invocation,
    url: url("What to call. {service} and {downstream} in it stand for the URLs of the two mocks."),
    listen: listenAddress("Where the harness serves the mock service, at any path."),
    tls: refined(serverCertificate, requireKeyOfCertificate),
    accessToken: pastedToken("An access token that the gateway takes. A made-up one if not given."),
  },
  ["url"],
);

export const { settings, settingsOf, revisionOf, traitsOf } = declareSettings(DRAFTS["txn-token"], {
  traits: TXN_TRAITS,
  key: "txnToken",
  description: "Transaction Tokens.",
  hooks: { subjectToken: "Gives a subject token to exchange for a Txn-Token." },
  members: {
    endpoint: url("The Transaction Token Service's endpoint. The token endpoint if not given."),
    jwks: keySource("The keys that sign Txn-Tokens. The issuer's if not given."),
    trustDomain: text("The trust domain's name, which is sent as audience."),
    trustDomainId: text("The aud of a Txn-Token, where that is not the trust domain's name."),
    scope: text("The scope to ask for: the least that the service grants."),
    subjectScope: text("The scope that a subject token needs for that, where the two have different names."),
    widerScope: text(
      "Scopes that the service knows and that scope does not imply. The rest of client.scope if not given.",
    ),
    requestContext: jsonObject("The request_context to send."),
    requestDetails: jsonObject("The request_details to send."),
    subjectTypes: list(
      "The subject token types that the service takes. Found by trying if not given.",
      typeOfToken("A type."),
    ),
    workload: workload("The workload that the harness acts as."),
    secondWorkload: workload("Another workload, which asks for replacements."),
    unlistedClient: workload("A client with valid credentials that may not ask for Txn-Tokens."),
    selfSigned: section("How the workload makes self-signed subject tokens.", {
      key: signingKey("The key. The workload's if not given."),
      issuer: text("Their iss. The workload's id if not given."),
      audience: text("The service's own identifier. The issuer if not given, or else the endpoint."),
    }),
    subjectIssuer: section(
      "An issuer of JWTs that the service takes as subject tokens, and whose key the harness may use.",
      {
        issuer: text("Their iss."),
        key: signingKey("The key that signs them."),
        type: typeOfToken("Their subject_token_type. jwt if not given."),
        typ: text("Their typ header. at+jwt for the type access_token, and otherwise JWT, if not given."),
        claims: jsonObject("More claims that they need, such as aud."),
      },
      ["issuer", "key"],
    ),
    expiredSubjectToken: pastedToken("A subject token of the usual type that expired some minutes ago."),
    revokedSubjectToken: pastedToken("A subject token of the usual type that is revoked, and has not expired."),
    refreshToken: pastedToken("A live refresh token, where signing in gives none."),
    expiredTxnToken: pastedToken("A Txn-Token of this service that expired some minutes ago."),
    wait: number("Seconds that a check may wait for a token to expire or a revocation to show. 10 if not given."),
    leeway: number("Seconds past exp for which a token may still be taken. 60 if not given."),
    entrance: url(
      "A gateway that takes a user's access token, gets a Txn-Token from this service, and calls other workloads.",
    ),
    receiver,
    gateway,
  },
});

export function waitOf(context: Context): number {
  return settingsOf(context).wait ?? 10;
}

export const DEFAULT_LEEWAY_SECONDS = 60;

export function leewayOf(context: Context): number {
  return settingsOf(context).leeway ?? DEFAULT_LEEWAY_SECONDS;
}
