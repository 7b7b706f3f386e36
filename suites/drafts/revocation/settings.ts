import { DRAFTS } from "../../../protocol/drafts.ts";
import { FormatError } from "../../../protocol/errors.ts";
import { REVOCATION_TRAITS } from "../../../protocol/revocation.ts";
import { SUBJECT_FORMATS } from "../../../protocol/subject-identifier.ts";
import {
  AUTH_METHODS,
  anyText,
  choice,
  credentialMembers,
  declareSettings,
  type Field,
  list,
  listenAddress,
  number,
  refined,
  requireKeyOfCertificate,
  type Section,
  secret,
  section,
  text,
  trimmed,
  url,
  user,
} from "../../kit/settings.ts";

function token(description: string): Field<string> {
  return { ...secret(description), tidy: trimmed };
}

const authMembers = {
  ...credentialMembers,
  method: choice("How the caller authenticates. If not given, it follows from the other keys.", [
    "jwt",
    "bearer",
    "client_credentials",
    "basic",
    "tls",
  ]),
  id: text("For basic and client_credentials: the caller's id. That of client if not given."),
  clientMethod: choice("For client_credentials: how to authenticate at the token endpoint.", AUTH_METHODS),
  token: token("For bearer: the token or static key."),
  header: text("For bearer: a header that carries the bare token, in place of Authorization."),
  scope: text("For client_credentials: the scope to ask for."),
  typ: text("For jwt: the typ header. global-token-revocation+jwt if not given."),
};

export type CallerSettings = Section<typeof authMembers>;

function caller(description: string): Field<CallerSettings> {
  return refined(section(description, authMembers), (auth) => {
    requireKeyOfCertificate(auth);
    if (auth.method === "bearer" && !auth.token) throw new FormatError('bearer needs "token"; add it');
  });
}

export const { settings, settingsOf, isConfigured, revisionOf, traitsOf } = declareSettings(DRAFTS.revocation, {
  traits: REVOCATION_TRAITS,
  key: "revocation",
  description: "Global Token Revocation.",
  members: {
    endpoint: url("The endpoint, where the metadata lacks it or has a template."),
    auth: caller("The caller's credential. With none, a JWT signed by idp.key."),
    formats: list(
      "The subject formats that the server supports. If not given, they are tried.",
      choice("A format.", SUBJECT_FORMATS),
    ),
    settle: number("Seconds that revocation may take. 10 if not given."),
    resource: url(
      "A URL that needs an access token. Without it, introspection or UserInfo shows whether one is alive.",
    ),
    sessionPage: url("For a web app with only a cookie session: a page that needs the session."),
    loginPage: url("For such an app: where signing in starts. sessionPage if not given."),
    underprivileged: caller("A valid credential that may not revoke."),
    otherTenantUser: user("A disposable account of a tenant that the caller has no right over."),
    unrevocableUser: user("An account that the server cannot sign out."),
    events: section("A Shared Signals stream that gets the session-revoked event.", {
      // It is published nowhere, and may name the stream by a secret.
      poll: { ...url("The RFC 8936 endpoint to poll."), tidy: anyText("").tidy },
      token: token("The bearer token for it."),
      push: listenAddress("Where the harness receives RFC 8935 pushes."),
    }),
  },
});
