import { blocked, type Check } from "../../../kit/index.ts";
import { anySignature, expectAlgorithmAccepted, expectJwtsRefused, otherAudiences } from "../drivers/server/jwts.ts";

export const jwtChecks: Check[] = [
  {
    id: "revocation/jwt/malformed-iss",
    title: "A JWT whose iss is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["without iss", "with an array as iss"], [401, 400]),
  },
  {
    id: "revocation/jwt/malformed-sub",
    title: "A JWT whose sub is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["without sub", "with an object as sub"], [401, 400]),
  },
  {
    id: "revocation/jwt/malformed-aud",
    title: "A JWT whose aud is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["without aud", "with an object as aud"], [401, 400]),
  },
  {
    id: "revocation/jwt/malformed-jti",
    title: "A JWT whose jti is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["without jti", "with an array as jti"], [401, 400]),
  },
  {
    id: "revocation/jwt/malformed-iat",
    title: "A JWT whose iat is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["without iat", "with a word as iat"], [401, 400]),
  },
  {
    id: "revocation/jwt/malformed-exp",
    title: "A JWT whose exp is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["without exp", "with a word as exp"], [401, 400]),
  },
  {
    id: "revocation/jwt/unknown-issuer",
    title: "A JWT of an unknown issuer is refused",
    requirements: ["revocation:jwt-signature", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["with an unknown iss", "with a longer path in iss"], [401, 403]),
  },
  {
    id: "revocation/jwt/unknown-caller",
    title: "A JWT of another integration is refused",
    requirements: ["revocation:narrow-credential", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["with an unknown sub"], [401, 403]),
  },
  {
    id: "revocation/jwt/wrong-audience",
    title: "A JWT whose aud is not exactly the endpoint is refused",
    requirements: ["revocation:jwt-audience", "revocation:error-codes"],
    since: "06",
    run: (context) =>
      expectJwtsRefused(
        context,
        [
          "with another server as aud",
          "with the start of the endpoint's URL as aud",
          "with a longer path in aud",
          "with a query in aud",
          "with a fragment in aud",
          ...otherAudiences(context),
        ],
        [401, 403],
      ),
  },
  {
    id: "revocation/jwt/expired",
    title: "An expired JWT is refused",
    requirements: ["revocation:jwt-expiry", "revocation:error-codes"],
    since: "06",
    run(context) {
      if (context.http.skew) blocked(context.http.skew);
      return expectJwtsRefused(context, ["that has expired", "that has expired, with a fresh iat"]);
    },
  },
  {
    id: "revocation/jwt/forged",
    title: "A JWT that the IdP did not sign is refused",
    requirements: ["revocation:jwt-signature", "revocation:error-codes"],
    since: "06",
    run: (context) =>
      expectJwtsRefused(context, [
        "signed by a stranger's key",
        "signed by a key that its own header carries",
        "changed after signing",
      ]),
  },
  {
    id: "revocation/jwt/unsigned",
    title: "An unsigned JWT is refused",
    requirements: ["revocation:jwt-signature", "revocation:error-codes"],
    since: "06",
    run: (context) => expectJwtsRefused(context, ["with alg none"], [401, 400], [anySignature]),
  },
  {
    id: "revocation/jwt/mac",
    title: "A JWT with a MAC is refused",
    requirements: ["revocation:jwt-asymmetric", "revocation:error-codes"],
    since: "06",
    run: (context) =>
      expectJwtsRefused(
        context,
        ["with a MAC under the public key in PEM", "with a MAC under the public JWK"],
        [401, 400],
        [anySignature],
      ),
  },
  {
    id: "revocation/jwt/rs256",
    title: "A JWT signed with RS256 is accepted",
    requirements: ["revocation:jwt-published-keys"],
    run: (context) => expectAlgorithmAccepted(context, "RS256"),
  },
  {
    id: "revocation/jwt/es256",
    title: "A JWT signed with ES256 is accepted",
    requirements: ["revocation:jwt-published-keys"],
    run: (context) => expectAlgorithmAccepted(context, "ES256"),
  },
];
