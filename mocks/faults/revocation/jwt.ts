import { asList, isObject, type JsonObject } from "../../../protocol/json.ts";
import { isMac, isSignedBy } from "../../../protocol/jwt.ts";
import { keysOfJwks, secretKey } from "../../../protocol/keys.ts";
import { ExpiringMap } from "../../net/expiring-map.ts";
import { callerSteps, unauthorized } from "../../reference/revocation/caller.ts";
import type { Tenant } from "../../reference/server/model.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { lag } from "../lag.ts";

/** The claim, where it is missing, is filled in with what would have passed. */
function optionalClaim(claim: string): Change {
  return replace(callerSteps, (sound) => ({
    byJwt(service, jwt) {
      const { idpIssuer: iss, idpClientId: sub } = service.server.tenants[0] as Tenant;
      const now = Date.now() / 1000;
      const usual: JsonObject = { iss, sub, aud: service.endpoint, jti: crypto.randomUUID(), iat: now, exp: now + 60 };
      return sound.byJwt(service, { ...jwt, claims: { [claim]: usual[claim], ...jwt.claims } });
    },
  }));
}

function onlyAlgorithmOtherThan(alg: string): Change {
  return replace(callerSteps, (sound) => ({
    checkSignature: (tenant, jwt) =>
      jwt.header.alg === alg
        ? Promise.reject(unauthorized("the algorithm is not supported"))
        : sound.checkSignature(tenant, jwt),
  }));
}

export const jwtFaults: Fault[] = [
  {
    id: "revocation/token-endpoint-as-audience",
    description: "The token endpoint's URL will do as aud.",
    caughtBy: ["revocation/jwt/wrong-audience"],
    since: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        checkAudience: (service, jwt) =>
          jwt.claims.aud === service.server.url("token") ? undefined : sound.checkAudience(service, jwt),
      })),
    ],
  },
  {
    id: "revocation/issuer-by-prefix",
    description: "The JWT's iss need only start with the IdP's issuer.",
    caughtBy: ["revocation/jwt/unknown-issuer"],
    since: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        findTenant: (service, jwt) =>
          service.server.tenants.findLast(({ idpIssuer }) => String(jwt.claims.iss).startsWith(idpIssuer)) ??
          sound.findTenant(service, jwt),
      })),
    ],
  },
  {
    id: "revocation/iss-optional",
    description: "A JWT without iss is accepted.",
    caughtBy: ["revocation/jwt/malformed-iss"],
    since: "06",
    changes: [optionalClaim("iss")],
  },
  {
    id: "revocation/sub-optional",
    description: "A JWT without sub is accepted.",
    caughtBy: ["revocation/jwt/malformed-sub"],
    since: "06",
    changes: [optionalClaim("sub")],
  },
  {
    id: "revocation/aud-optional",
    description: "A JWT without aud is accepted.",
    caughtBy: ["revocation/jwt/malformed-aud"],
    since: "06",
    changes: [optionalClaim("aud")],
  },
  {
    id: "revocation/jti-optional",
    description: "A JWT without jti is accepted.",
    caughtBy: ["revocation/jwt/malformed-jti"],
    since: "06",
    changes: [optionalClaim("jti")],
  },
  {
    id: "revocation/iat-optional",
    description: "A JWT without iat is accepted.",
    caughtBy: ["revocation/jwt/malformed-iat"],
    since: "06",
    changes: [optionalClaim("iat")],
  },
  {
    id: "revocation/exp-optional",
    description: "A JWT without exp is accepted.",
    caughtBy: ["revocation/jwt/malformed-exp"],
    since: "06",
    changes: [optionalClaim("exp")],
  },
  {
    id: "revocation/rs256-refused",
    description: "A JWT signed with RS256 is refused.",
    caughtBy: ["revocation/jwt/rs256"],
    since: "06",
    changes: [onlyAlgorithmOtherThan("RS256")],
  },
  {
    id: "revocation/es256-refused",
    description: "A JWT signed with ES256 is refused.",
    caughtBy: ["revocation/jwt/es256"],
    since: "06",
    changes: [
      onlyAlgorithmOtherThan("ES256"),
      {
        configure({ idp }) {
          if (isObject(idp)) [idp.key, idp.secondKey] = [idp.secondKey, idp.key];
        },
      },
    ],
  },
  {
    id: "revocation/issuer-ignored",
    description: "Any string will do as iss.",
    caughtBy: ["revocation/jwt/unknown-issuer"],
    since: "06",
    changes: [
      replace(callerSteps, {
        findTenant: ({ server }) => server.tenants[0] as Tenant,
      }),
    ],
  },
  {
    id: "revocation/caller-ignored",
    description: "Any string will do as sub.",
    caughtBy: ["revocation/jwt/unknown-caller"],
    since: "06",
    changes: [replace(callerSteps, { checkCaller() {} })],
  },
  {
    id: "revocation/audience-ignored",
    description: "Any string will do as aud.",
    caughtBy: ["revocation/jwt/wrong-audience"],
    since: "06",
    changes: [replace(callerSteps, { checkAudience() {} })],
  },
  {
    id: "revocation/audience-by-prefix",
    description: "aud need only start with the endpoint's URL.",
    caughtBy: ["revocation/jwt/wrong-audience"],
    since: "06",
    changes: [
      replace(callerSteps, {
        checkAudience({ endpoint }, { claims }) {
          if (!asList(claims.aud).some((aud) => String(aud).startsWith(endpoint))) throw unauthorized("aud is wrong");
        },
      }),
    ],
  },
  {
    id: "revocation/issuer-as-audience",
    description: "The server's issuer will do as aud.",
    caughtBy: ["revocation/jwt/wrong-audience"],
    since: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        checkAudience: (service, jwt) =>
          jwt.claims.aud === service.server.issuer ? undefined : sound.checkAudience(service, jwt),
      })),
    ],
  },
  {
    id: "revocation/expiry-ignored",
    description: "An expired JWT is accepted.",
    caughtBy: ["revocation/jwt/expired"],
    since: "06",
    changes: [replace(callerSteps, { checkExpiry() {} })],
  },
  {
    id: "revocation/alg-none",
    description: "An unsigned JWT is accepted.",
    caughtBy: ["revocation/jwt/unsigned"],
    since: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        checkSignature: async (tenant, jwt) =>
          jwt.header.alg === "none" ? undefined : sound.checkSignature(tenant, jwt),
      })),
    ],
  },
  {
    id: "revocation/public-key-as-secret",
    description: "A MAC is checked with the public key as its secret.",
    caughtBy: ["revocation/jwt/mac"],
    since: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        async checkSignature(tenant, jwt) {
          const secrets = (await tenant.idpKeys(jwt.header.kid)).map(({ key }) =>
            secretKey(key.export({ format: "pem", type: "spki" })),
          );
          if (!isMac(jwt.header.alg) || !(await isSignedBy(jwt, secrets))) await sound.checkSignature(tenant, jwt);
        },
      })),
    ],
  },
  {
    id: "revocation/key-from-header",
    description: "The key in the JWT's own header is trusted.",
    caughtBy: ["revocation/jwt/forged"],
    since: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        async checkSignature(tenant, jwt) {
          if (!isObject(jwt.header.jwk) || !(await isSignedBy(jwt, keysOfJwks(jwt.header.jwk))))
            await sound.checkSignature(tenant, jwt);
        },
      })),
    ],
  },
  {
    id: "revocation/signature-ignored",
    description: "The signature is not checked.",
    caughtBy: ["revocation/jwt/forged"],
    since: "06",
    changes: [replace(callerSteps, { async checkSignature() {} })],
  },
  {
    id: "revocation/replay-accepted",
    description: "A replayed jti is accepted.",
    caughtBy: ["revocation/jwt/replayed-jti"],
    since: "06",
    changes: [replace(callerSteps, { async checkReplay() {} })],
  },
  {
    id: "revocation/replay-by-whole-token",
    description: "A used jti is accepted in a JWT that differs otherwise.",
    caughtBy: ["revocation/jwt/replayed-jti"],
    since: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        checkReplay: (service, jwt) =>
          sound.checkReplay(service, { ...jwt, claims: { ...jwt.claims, jti: jwt.compact.slice(-64) } }),
      })),
    ],
  },
  {
    id: "revocation/replay-race",
    description: "A jti is looked up and stored in two steps.",
    caughtBy: ["revocation/jwt/concurrent-jti"],
    since: "06",
    changes: [
      replace(callerSteps, () => {
        const used = new ExpiringMap<true>();
        return {
          async checkReplay(_, { claims }) {
            if (used.get(String(claims.jti))) throw unauthorized("jti has been used before");
            await lag(100);
            used.set(String(claims.jti), true, 600);
          },
        };
      }),
    ],
  },
];
