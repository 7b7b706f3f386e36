import { unsignedJwt } from "../../../../../protocol/jwt.ts";
import { publicJwk, secretKey, verificationKey } from "../../../../../protocol/keys.ts";
import { VALID } from "../../../../../protocol/status-list/list.ts";
import { type Format, TOKEN_TYPES } from "../../../../../protocol/status-list/revisions.ts";
import { type Check, type Context, skip } from "../../../../kit/index.ts";
import { describeAnswer } from "../../drivers/status-verifier/answer.ts";
import { forgersKey, issuerKey, listClaims, SHARED_SECRET } from "../../drivers/status-verifier/tokens.ts";
import { type BadLookup, controlOf, lookUp, refuses } from "../../drivers/status-verifier.ts";

/** A program that verifies no signature of a list accepts every bad one. Only the first check of them reports that. */
const UNVERIFIED = { jwt: "status-list/verifier/jwt/bad-signature", cwt: "status-list/verifier/cwt/bad-signature" };

function refusesBadlySecured(context: Context, lookup: BadLookup, format: Format = "jwt"): Promise<string> {
  return refuses(context, [{ ...lookup, explainedBy: [UNVERIFIED[format]] }], format);
}

async function refusesForgeries(context: Context, format: Format): Promise<string> {
  const key = await forgersKey();
  const forged: BadLookup[] = [
    { what: "a list signed with another key", list: { key }, explainedBy: Object.values(UNVERIFIED) },
    { what: "a list signed under an unknown kid", list: { key: { ...key, kid: "unknown" } } },
  ];
  if (format === "jwt")
    forged.push({
      what: "a list signed with the key in its own header",
      list: { key, header: { jwk: publicJwk(key) } },
    });
  return refuses(context, forged, format);
}

async function refusesWrongMac(context: Context, format: Format): Promise<string> {
  const { formats } = await controlOf(context, format);
  const key = secretKey("a secret that the issuer never shared", SHARED_SECRET.kid);
  const said = await refusesBadlySecured(context, { what: "a list with a wrong MAC", list: { key } }, format);
  const sound = await lookUp(context, formats, { list: { key: SHARED_SECRET } });
  if (sound.status === VALID) return said;
  skip(`The program need not accept a list with a MAC, and for a right one gave ${describeAnswer(sound)}.`);
}

function wrongTypes(typ: string): BadLookup[] {
  return [
    { what: "a list with another typ", list: { header: { typ } } },
    { what: "a list with no typ", list: { header: { typ: undefined } } },
  ];
}

const EXTENSION = "https://extension.example.test";

export const securingChecks: Check[] = [
  {
    id: "status-list/verifier/jwt/bad-signature",
    title: "A JWT list that no trusted key signed is refused",
    requirements: ["status-list:verifier-checks-jwt-signature"],
    run: (context) => refusesForgeries(context, "jwt"),
  },
  {
    id: "status-list/verifier/jwt/bad-mac",
    title: "A JWT list with a wrong MAC is refused",
    requirements: ["status-list:verifier-checks-jwt-signature"],
    since: "14",
    run: (context) => refusesWrongMac(context, "jwt"),
  },
  {
    id: "status-list/verifier/jwt/wrong-typ",
    title: "A JWT that is not typed as a list is refused",
    requirements: ["status-list:verifier-checks-typ"],
    run: (context) => refuses(context, wrongTypes("JWT"), "jwt"),
  },
  {
    id: "status-list/verifier/jwt/unsigned",
    title: "A list with alg none is refused",
    requirements: [
      "status-list:verifier-checks-jwt-signature",
      "status-list:verifier-security-practice",
      "status-list:verifier-security-advice",
    ],
    async run(context) {
      const header = { typ: TOKEN_TYPES.jwt, kid: (await issuerKey()).kid };
      return refusesBadlySecured(context, {
        what: "a list with alg none",
        respond: (request) => request.send(unsignedJwt(listClaims(request), header)),
      });
    },
  },
  {
    id: "status-list/verifier/jwt/public-key-as-secret",
    title: "A list whose MAC is keyed with the issuer's public key is refused",
    requirements: [
      "status-list:verifier-checks-jwt-signature",
      "status-list:verifier-security-practice",
      "status-list:verifier-security-advice",
    ],
    // Revision 00 refuses every MAC.
    since: "14",
    async run(context) {
      const issuer = verificationKey(await issuerKey());
      const key = secretKey(issuer.key.export({ format: "pem", type: "spki" }), issuer.kid);
      return refusesBadlySecured(context, { what: "a list with HS256 under the public key's PEM", list: { key } });
    },
  },
  {
    id: "status-list/verifier/jwt/mac",
    title: "A list with a MAC is refused, although the secret is known",
    requirements: ["status-list:verifier-rejects-mac"],
    run: (context) => refusesBadlySecured(context, { what: "a list with HS256", list: { key: SHARED_SECRET } }),
  },
  {
    id: "status-list/verifier/jwt/unknown-crit",
    title: "A list with a critical header that is not understood is refused",
    requirements: ["status-list:verifier-validates-jwt"],
    run: (context) =>
      refusesBadlySecured(context, {
        what: "a list with an unknown extension in crit",
        list: { header: { crit: [EXTENSION], [EXTENSION]: true } },
      }),
  },
  {
    id: "status-list/verifier/cwt/bad-signature",
    title: "A CWT list that no trusted key signed is refused",
    requirements: ["status-list:verifier-checks-cwt-signature"],

    run: (context) => refusesForgeries(context, "cwt"),
  },
  {
    id: "status-list/verifier/cwt/bad-mac",
    title: "A CWT list with a wrong MAC is refused",
    requirements: ["status-list:verifier-checks-cwt-signature"],
    run: (context) => refusesWrongMac(context, "cwt"),
  },
  {
    id: "status-list/verifier/cwt/wrong-typ",
    title: "A CWT that is not typed as a list is refused",
    requirements: ["status-list:verifier-checks-typ"],
    run: (context) => refuses(context, wrongTypes("application/cwt"), "cwt"),
  },
];
