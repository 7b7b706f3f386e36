import { CompactSign } from "jose/jws/compact/sign";
import type { JsonObject } from "../../../protocol/json.ts";
import { unsignedJwt } from "../../../protocol/jwt.ts";
import { publicJwk, secretKey, verificationKey } from "../../../protocol/keys.ts";
import { VALID } from "../../../protocol/status-list/list.ts";
import { type Format, TOKEN_TYPES } from "../../../protocol/status-list/revisions.ts";
import { type Check, skip } from "../../kit/index.ts";
import { describeAnswer } from "./answer.ts";
import { type Case, lookUp, verifierCheck } from "./case.ts";
import { control } from "./control.ts";
import { refusesLists } from "./expectations.ts";
import { verifier as r } from "./requirements.ts";
import { forgersKey, issuerKey, listClaims, SHARED_SECRET } from "./tokens.ts";

function inEitherFormat(format: Format): Check[] {
  const name = format.toUpperCase();
  const signature = format === "jwt" ? r.verifierChecksJwtSignature : r.verifierChecksCwtSignature;
  return [
    verifierCheck(`${format}/bad-signature`, {
      title: `A ${name} list that no trusted key signed is refused`,
      requirements: [signature],
      async run(context) {
        const key = await forgersKey();
        const withKey: Case = { list: { key, header: { jwk: publicJwk(key) } } };
        const forged = {
          "a list signed with another key": { list: { key } },
          "a list signed under an unknown kid": { list: { key: { ...key, kid: "unknown" } } },
        };
        const cases = format === "jwt" ? { ...forged, "a list that brings its own key": withKey } : forged;
        return refusesLists(context, cases, format);
      },
    }),
    verifierCheck(`${format}/bad-mac`, {
      title: `A ${name} list with a wrong MAC is refused`,
      requirements: [signature],
      drafts: ["20"],
      async run(context) {
        const { formats } = await control(context, format);
        const key = secretKey("a secret that the issuer never shared", SHARED_SECRET.kid);
        const said = await refusesLists(context, { "a list with a wrong MAC": { list: { key } } }, format);
        const sound = await lookUp(context, formats, { list: { key: SHARED_SECRET } });
        if (sound.status === VALID) return said;
        skip(`The program need not take a list with a MAC, and for a right one gave ${describeAnswer(sound)}.`);
      },
    }),
    verifierCheck(`${format}/wrong-typ`, {
      title: `A ${name} that is not typed as a list is refused`,
      requirements: [r.verifierSecurityPractice],
      run: (context) =>
        refusesLists(
          context,
          {
            "a list with another typ": { list: { header: { typ: format === "jwt" ? "JWT" : "application/cwt" } } },
            "a list with no typ": { list: { header: { typ: undefined } } },
          },
          format,
        ),
    }),
  ];
}

const jwtOnly: Check[] = [
  verifierCheck("jwt/unsigned", {
    title: "A list with alg none is refused",
    requirements: [r.verifierChecksJwtSignature, r.verifierSecurityPractice],
    async run(context) {
      const header = { typ: TOKEN_TYPES.jwt, kid: (await issuerKey()).kid };
      const unsigned: Case = { respond: (visit) => visit.send(unsignedJwt(listClaims(visit), header)) };
      return refusesLists(context, { "a list with alg none": unsigned }, "jwt");
    },
  }),
  verifierCheck("jwt/public-key-as-secret", {
    title: "A list whose MAC is keyed with the issuer's public key is refused",
    requirements: [r.verifierChecksJwtSignature, r.verifierSecurityPractice],
    // Revision 00 refuses every MAC.
    drafts: ["20"],
    async run(context) {
      const issuer = verificationKey(await issuerKey());
      const key = secretKey(issuer.key.export({ format: "pem", type: "spki" }), issuer.kid);
      return refusesLists(context, { "a list with HS256 under the public key's PEM": { list: { key } } }, "jwt");
    },
  }),
  verifierCheck("jwt/mac", {
    title: "A list with a MAC is refused, although the secret is known",
    requirements: [r.verifierRejectsMac],
    run: (context) => refusesLists(context, { "a list with HS256": { list: { key: SHARED_SECRET } } }, "jwt"),
  }),
  verifierCheck("jwt/unknown-crit", {
    title: "A list with a critical header that is not understood is refused",
    requirements: [r.verifierValidatesJwt],
    async run(context) {
      const critical: Case = { respond: async (visit) => visit.send(await withUnknownCrit(listClaims(visit))) };
      return refusesLists(context, { "a list with an unknown extension in crit": critical }, "jwt");
    },
  }),
];

/** jose signs a `crit` only when it is told that the extension is known. */
async function withUnknownCrit(claims: JsonObject): Promise<string> {
  const { alg, kid, key } = await issuerKey();
  const extension = "https://extension.example.test";
  return new CompactSign(Buffer.from(JSON.stringify(claims)))
    .setProtectedHeader({ alg, kid, typ: TOKEN_TYPES.jwt, crit: [extension], [extension]: true })
    .sign(key, { crit: { [extension]: true } });
}

export const securingChecks: Check[] = [...inEitherFormat("jwt"), ...jwtOnly, ...inEitherFormat("cwt")];
