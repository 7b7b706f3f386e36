import { FormatError } from "../../../protocol/errors.ts";
import { isObject } from "../../../protocol/json.ts";
import { credentialMembers, requireCredential } from "./credentials.ts";
import { FEATURES, type FeatureName } from "./features.ts";
import {
  anyText,
  choice,
  dictionary,
  type Field,
  flag,
  jsonObject,
  list,
  listenAddress,
  number,
  pastedToken,
  refined,
  type Section,
  section,
  text,
  url,
  type ValueOf,
} from "./fields.ts";
import { type Hook, hook } from "./hook-field.ts";
import { certificates, keySource, requireKeyOfCertificate, signingKey } from "./key-fields.ts";
import type { Place } from "./place.ts";
import type { SuiteSettings } from "./suite-settings.ts";
import { type User, user } from "./user-field.ts";

function requireIssuer(issuer: string): void {
  if (issuer.includes("/.well-known/")) {
    throw new FormatError("it is the URL of the metadata; give the issuer, without the /.well-known/ part");
  }
  if (/[?#]/.test(issuer)) throw new FormatError("an issuer has no query or fragment; take it off");
}

function requireAbsolute(uri: string): void {
  if (!URL.canParse(uri)) throw new FormatError("it is not an absolute URI; write it as it is registered");
}

function requirePath(path: string): void {
  if (!/^(\/[\w.~-]+)+\/?$/.test(path)) throw new FormatError("it is not a plain path; write it as in /oauth2/v1/keys");
}

const flowMembers = {
  redirectUri: refined(
    text("A registered redirect URI. It is never called, except with --interactive."),
    requireAbsolute,
  ),
  scope: text("The scope to ask for. Include offline_access where refresh tokens need it."),
  resource: text("A resource parameter to send with every sign-in, for a server that demands one."),
  authorizationParams: dictionary("More parameters for the authorization request.", anyText("A value.")),
  par: flag("Always or never pushes authorization requests. If not given, only where the server demands it."),
};
const clientMembers = { ...credentialMembers, ...flowMembers };
const client = refined(section("An OAuth client that may sign users in.", clientMembers, ["id"]), requireCredential);

const { method, dpop, certificateBound } = credentialMembers;
const registration = section("Lets a run register the clients that this file lacks, by RFC 7591. true will do.", {
  initialAccessToken: pastedToken("For a server that does not let anybody register."),
  metadata: jsonObject("More members for the request, or other values for the usual ones."),
  ...{ ...flowMembers, method, dpop, certificateBound },
});

export type Registration = ValueOf<typeof registration>;

const register: Field<Registration | undefined> = {
  schema: { ...registration.schema, type: ["object", "boolean"] },
  tidy: (value, place) => (isObject(value) ? registration : flag("")).tidy(value, place),
  read: (value: boolean | object, place) =>
    value ? registration.read((value === true ? {} : value) as never, place) : undefined,
};

const serverTls = refined(
  section("Serves it over TLS.", { cert: certificates("The server certificate."), key: signingKey("Its key.") }, [
    "cert",
    "key",
  ]),
  requireKeyOfCertificate,
);

const clientDocuments = section("Where a run serves Client ID Metadata Documents, for the server to fetch.", {
  listen: listenAddress("Any free port on loopback if not given."),
  publicUrl: url("That place as the server reaches it, where that differs.", { home: false }),
  tls: serverTls,
});

const browser = section("The browser for login pages that need scripts.", {
  path: text("Its program. The machine's Chromium, Chrome or Edge if not given."),
  use: choice("auto, if not given, starts it only at a page that needs it.", ["auto", "always", "never"]),
});

const http = section("How to reach the target.", {
  ca: certificates("A CA to trust, beside the usual ones."),
  cert: certificates("A client certificate to present on every request."),
  key: signingKey("The private key of cert."),
  serverIdentity: text(
    "A URI, such as a SPIFFE id, or a name that a server's certificate may have in place of its host.",
  ),
  timeout: number("Seconds for a whole request, or a hook. 10 if not given.", { exclusiveMinimum: 0, maximum: 3600 }),
  concurrency: number("How many checks run at once. 8 if not given.", { type: "integer", minimum: 1, maximum: 256 }),
  rateLimit: number("The most requests to send in a second. No limit if not given.", {
    exclusiveMinimum: 0,
    maximum: 100_000,
  }),
  retryBudget: number(
    "Seconds that one run may lose to 429, 502, 503 and 504 answers and broken connections. 30 if not given.",
  ),
  trustedOrigins: list(
    "More origins that may get credentials, such as a login page's.",
    url("An origin.", { home: false }),
  ),
  allowPrivate: flag("Lets a public target lead to loopback, private and link-local addresses."),
});

const idp = section(
  "The mock IdP, as the target knows it.",
  {
    issuer: url("Its issuer identifier, and with listen its public URL.", { home: false }),
    key: signingKey("The key that signs ID tokens and revocation requests."),
    secondKey: signingKey("Another key that the target knows, best of the other algorithm (RS256 or ES256)."),
    clientId: text("The target's client id at the IdP: the sub of a revocation request."),
    listen: listenAddress("Where a run, or the idp command, serves the IdP."),
    jwksPath: refined(text("One more path at which it serves its keys."), requirePath),
    tls: serverTls,
  },
  ["issuer"],
);

/** One account twice would be its own bystander. */
function requireDistinct(users: User[], place: Place): void {
  users.forEach((one, at) => {
    const same = (["email", "id", "sub"] as const).find((key) =>
      users
        .slice(0, at)
        .some((other) => one[key] && other[key] === one[key] && (key !== "sub" || other.iss === one.iss)),
    );
    if (same) place.child(at).child(same).mistake("an earlier user has the same value; list each account once");
  });
}

const members = {
  $schema: text("Where an editor finds this schema."),
  name: text("The implementation, as reports name it."),
  version: text("Its version, for the report."),
  issuer: refined(url("The authorization server's issuer identifier."), requireIssuer),
  endpoints: section("Endpoints that the metadata lacks, or that replace its own.", {
    authorization: url("The authorization endpoint."),
    token: url("The token endpoint."),
    introspection: url("The RFC 7662 endpoint."),
    revocation: url("The RFC 7009 endpoint."),
    userinfo: url("The OpenID UserInfo endpoint."),
    pushedAuthorization: url("The RFC 9126 endpoint."),
    registration: url("The RFC 7591 endpoint."),
    jwks: keySource("The issuer's keys."),
  }),
  http: refined(http, requireKeyOfCertificate),
  client,
  secondClient: client,
  register,
  clientDocuments,
  browser,
  idp: refined(idp, ({ listen, key }) => {
    if (listen && !key) throw new FormatError('"listen" is set without "key"; add the key, which `init` makes');
  }),
  users: refined(list("Disposable accounts. Only these are ever signed out.", user("An account.")), requireDistinct),
  lacks: list(
    "What the server does not have. The checks that need it do not apply, and the verdict says so.",
    choice("Something that a server need not have.", Object.keys(FEATURES) as FeatureName[]),
  ),
};

/** The settings that every suite shares. A suite reads its own section with its `settingsOf`. */
export type Settings = Section<typeof members> & { profiles?: string[]; hooks?: Record<string, Hook | undefined> };

/** The name of each hook, and what it does. */
export function hookDescriptions(suites: readonly SuiteSettings[]): [string, string][] {
  return [["signIn", "Signs a user in."], ...suites.flatMap(({ hooks = {} }) => Object.entries(hooks))];
}

/** The whole target file: the shared settings, and what each suite brings. */
export function targetFileOf(suites: readonly SuiteSettings[], profiles: string[] = []): Field<Settings> {
  const hooks = hookDescriptions(suites);
  return section("A target of oauth-conformance. Every key is optional.", {
    ...members,
    profiles: list("The profiles to judge the target by.", choice("A profile.", profiles)),
    ...Object.fromEntries(suites.map((suite) => [suite.key, suite.section])),
    hooks: section("What no standard does.", Object.fromEntries(hooks.map(([name, does]) => [name, hook(does)]))),
  });
}

export type Client = ValueOf<typeof client>;
