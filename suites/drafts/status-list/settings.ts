import { DRAFTS } from "../../../protocol/drafts.ts";
import { FormatError } from "../../../protocol/errors.ts";
import { STATUS_TRAITS } from "../../../protocol/status-list/revisions.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type { Context } from "../../kit/index.ts";
import {
  certificates,
  declareSettings,
  type Field,
  flag,
  jsonObject,
  keySource,
  list,
  listenAddress,
  number,
  refined,
  requireKeyOfCertificate,
  secret,
  section,
  signingKey,
  text,
  url,
} from "../../kit/settings.ts";

const tls = section(
  "Serves the mock issuer over TLS.",
  { cert: certificates("The server certificate."), key: signingKey("Its key.") },
  ["cert", "key"],
);

const resourceServer = section(
  "A resource server that relies on a status list, tested with the harness as its issuer.",
  {
    url: url("A URL that answers a GET with 2xx for a good bearer token."),
    key: signingKey("A key that it trusts for access tokens and lists. idp.key if not given."),
    issuer: text("The iss that it trusts. The mock issuer's own URL if not given."),
    audience: text("The aud that it expects. url if not given."),
    claims: jsonObject("More claims that it demands of a token, such as scope."),
    listen: listenAddress("Where the harness serves the mock issuer. Any free port on loopback if not given."),
    publicUrl: url("The mock issuer's URL as the resource server reaches it, where that differs.", { home: false }),
    tls: refined(tls, requireKeyOfCertificate),
    ttl: number("The ttl of the mock's lists, in seconds. 1 if not given.", { exclusiveMinimum: 0, maximum: 3600 }),
  },
  ["url"],
);

/** Its URL, like a hook's, may be all that guards it. */
const offer: Field<string> = {
  ...text("A credential offer, or a URL that gives a new one for each GET. The code flow is used without it."),
  read(value: string, place) {
    if (!URL.canParse(value))
      throw new FormatError("it is no URI; give it whole, as in openid-credential-offer://?credential_offer=...");
    const isCalled = isHttpUrl(value) && !/[?&]credential_offer(_uri)?=/.test(value);
    place.hide(...(isCalled && new URL(value).href !== `${new URL(value).origin}/` ? [value] : []));
    return isCalled ? url("").read(value as never, place) : value;
  },
};

const credential = section("Gets credentials by OpenID4VCI 1.0, where there is no hooks.referencedToken.", {
  issuer: url("The credential issuer. That of the offer, or else issuer, if not given."),
  configurations: list(
    "Those to ask for. If not given, the first SD-JWT VC and the first mdoc on offer.",
    text("The id of a credential configuration."),
  ),
  offer,
  txCode: secret("The transaction code, where the offer needs one."),
});

export const { settings, settingsOf, isConfigured, revisionOf, traitsOf } = declareSettings(DRAFTS["status-list"], {
  traits: STATUS_TRAITS,
  key: "statusList",
  description: "Token Status List.",
  hooks: {
    referencedToken: "Issues a token that refers to a status list.",
    setStatus: "Changes a referenced token's status.",
  },
  members: {
    uris: list("Status lists to test, beside those that issued tokens refer to.", url("The URI of a list.")),
    jwks: keySource("The keys that sign the lists. The issuer's if not given."),
    anchors: certificates("Trust anchors for a list that carries its certificate chain in x5c."),
    settle: number("Seconds that a change of status may take to show. revocation.settle, or 10, if not given."),
    credential,
    suspension: flag("Whether hooks.setStatus can suspend a token. If not given, it is tried."),
    resourceServer,
  },
});

export const DEFAULT_SETTLE_SECONDS = 10;

/** Seconds that a change of status may take to show. */
export function settleOf(context: Context): number {
  return settingsOf(context).settle ?? context.revoker?.settleSeconds(context) ?? DEFAULT_SETTLE_SECONDS;
}
