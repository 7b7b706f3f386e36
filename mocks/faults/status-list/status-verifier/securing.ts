import { verifyBytes } from "../../../../protocol/cose-algorithms.ts";
import { isObject } from "../../../../protocol/json.ts";
import { keysOfJwks, secretKey, type VerificationKey } from "../../../../protocol/keys.ts";
import { referenceMembers, referenceOf } from "../../../../protocol/status-list/reference.ts";
import { STATUS_TRAITS } from "../../../../protocol/status-list/revisions.ts";
import {
  algorithmOf,
  decodeToken,
  headerParameter,
  isTokenSignedBy,
  type Token,
} from "../../../../protocol/status-list/token.ts";
import { verifierSteps } from "../../../reference/status-list/program.ts";
import { type Change, type Fault, replace } from "../../fault.ts";

const { list, referenced, setup } = verifierSteps;

function ignoresClaim(claim: string): Change {
  return replace(list, (sound) => ({
    checkLifetime: (token, now) =>
      sound.checkLifetime({ ...token, claims: { ...token.claims, [claim]: undefined } }, now),
  }));
}

function trusts(passes: (token: Token) => boolean): Change {
  return replace(list, (sound) => ({
    checkSignature: async (token, keys) => (passes(token) ? undefined : sound.checkSignature(token, keys)),
  }));
}

function alsoTries(more: (token: Token, keys: readonly VerificationKey[]) => VerificationKey[]): Change {
  return replace(list, (sound) => ({
    checkSignature: (token, keys) => sound.checkSignature(token, [...keys, ...more(token, keys)]),
  }));
}

function verifiesDespiteCrit(token: Token, keys: readonly VerificationKey[]): boolean {
  const algorithm = algorithmOf(token);
  if (token.format !== "jwt" || !algorithm) return false;
  const signed = Buffer.from(token.jwt.compact.replace(/\.[^.]*$/, ""));
  return keys.some(({ key }) => verifyBytes(algorithm, key, signed, token.signature));
}

const securing: Fault[] = [
  {
    id: "status-list/verifier-ignores-signature",
    description: "The verifier does not check the list's signature or MAC.",
    caughtBy: ["status-list/verifier/jwt/bad-signature"],
    changes: [trusts(() => true)],
  },
  {
    id: "status-list/verifier-ignores-cwt-signature",
    description: "The verifier checks the signature of a JWT list, and not that of a CWT.",
    caughtBy: ["status-list/verifier/cwt/bad-signature"],
    changes: [trusts(({ format }) => format === "cwt")],
  },
  {
    id: "status-list/verifier-ignores-mac",
    description: "The verifier checks a list's signature, and accepts any MAC.",
    caughtBy: [
      "status-list/verifier/jwt/bad-mac",
      "status-list/verifier/cwt/bad-mac",
      "status-list/verifier/jwt/public-key-as-secret",
    ],
    changes: [trusts((token) => algorithmOf(token)?.family === "mac")],
  },
  {
    id: "status-list/verifier-skips-unknown-kid",
    description: "The verifier checks a list's signature only where it has a key with the list's kid.",
    caughtBy: ["status-list/verifier/jwt/bad-signature", "status-list/verifier/cwt/bad-signature"],
    changes: [
      replace(list, (sound) => ({
        async checkSignature(token, keys) {
          if (keys.some(({ kid }) => kid === headerParameter(token, "kid"))) await sound.checkSignature(token, keys);
        },
      })),
    ],
  },
  {
    id: "status-list/verifier-trusts-embedded-key",
    description: "The verifier takes the key in the list's own jwk header.",
    caughtBy: ["status-list/verifier/jwt/bad-signature"],
    changes: [alsoTries(({ header }) => (isObject(header.jwk) ? keysOfJwks(header.jwk) : []))],
  },
  {
    id: "status-list/verifier-accepts-alg-none",
    description: "The verifier takes a list with alg none.",
    caughtBy: ["status-list/verifier/jwt/unsigned"],
    changes: [trusts(({ header }) => header.alg === "none")],
  },
  {
    id: "status-list/verifier-confuses-algorithms",
    description: "The verifier uses a public key as the secret where the list says HS256.",
    caughtBy: ["status-list/verifier/jwt/public-key-as-secret"],
    since: "14",
    changes: [
      alsoTries((_, keys) =>
        keys.flatMap(({ key }) =>
          key.type === "public" ? secretKey(key.export({ format: "pem", type: "spki" })) : [],
        ),
      ),
    ],
  },
  {
    id: "status-list/verifier-accepts-mac",
    description: "The verifier takes a list with a MAC.",
    caughtBy: ["status-list/verifier/jwt/mac"],
    changes: [replace(list, { checkAlgorithm: () => undefined })],
  },
  {
    id: "status-list/verifier-ignores-typ",
    description: "The verifier does not check the list's typ.",
    caughtBy: ["status-list/verifier/jwt/wrong-typ", "status-list/verifier/cwt/wrong-typ"],
    changes: [replace(list, { checkType: () => undefined })],
  },
  {
    id: "status-list/verifier-ignores-crit",
    description: "The verifier passes over critical headers that it does not know.",
    caughtBy: ["status-list/verifier/jwt/unknown-crit"],
    changes: [
      replace(list, (sound) => ({
        checkEnvelope: () => undefined,
        checkSignature: async (token, keys) =>
          verifiesDespiteCrit(token, keys) ? undefined : sound.checkSignature(token, keys),
      })),
    ],
  },
];

const claims: Fault[] = [
  {
    id: "status-list/verifier-ignores-sub",
    description: "The verifier does not compare the list's sub with the token's uri.",
    caughtBy: ["status-list/verifier/jwt/wrong-sub", "status-list/verifier/cwt/wrong-sub"],
    changes: [replace(list, { checkSubject: () => undefined })],
  },
  {
    id: "status-list/verifier-matches-sub-by-prefix",
    description: "The verifier takes a list whose sub starts with the token's uri.",
    caughtBy: ["status-list/verifier/jwt/wrong-sub", "status-list/verifier/cwt/wrong-sub"],
    changes: [
      replace(list, (sound) => ({
        checkSubject: (token, uri) =>
          String(token.claims.sub).startsWith(uri) ? undefined : sound.checkSubject(token, uri),
      })),
    ],
  },
  {
    id: "status-list/verifier-ignores-iss",
    description: "The verifier does not compare the iss of the list and of the token.",
    caughtBy: ["status-list/verifier/jwt/wrong-iss"],
    changes: [replace(list, { checkIssuer: () => undefined })],
  },
  {
    id: "status-list/verifier-needs-no-iat",
    description: "The verifier takes a list with no iat.",
    caughtBy: ["status-list/verifier/jwt/missing-iat", "status-list/verifier/cwt/missing-iat"],
    changes: [replace(list, { checkIssuedAt: () => undefined })],
  },
  {
    id: "status-list/verifier-ignores-exp",
    description: "The verifier does not check the list's exp.",
    caughtBy: ["status-list/verifier/jwt/expired", "status-list/verifier/cwt/expired"],
    changes: [ignoresClaim("exp")],
  },
  {
    id: "status-list/verifier-ignores-nbf",
    description: "The verifier does not check the list's nbf.",
    caughtBy: ["status-list/verifier/jwt/not-yet-valid", "status-list/verifier/cwt/not-yet-valid"],
    changes: [ignoresClaim("nbf")],
  },
  {
    id: "status-list/verifier-takes-any-ttl",
    description: "The verifier takes a list whose ttl is negative.",
    caughtBy: ["status-list/verifier/list/bad-ttl"],
    changes: [replace(list, { checkTtl: () => undefined })],
  },
];

const referencedToken: Fault[] = [
  {
    id: "status-list/verifier-ignores-token-signature",
    description: "The verifier does not check the referenced token's signature.",
    caughtBy: ["status-list/verifier/token/bad-signature"],
    changes: [replace(referenced, { checkSignature: async () => undefined })],
  },
  {
    id: "status-list/verifier-ignores-token-exp",
    description: "The verifier takes an expired token whose entry is VALID.",
    caughtBy: ["status-list/verifier/token/expired"],
    changes: [replace(referenced, { checkLifetime: () => undefined })],
  },
  {
    id: "status-list/verifier-fetches-first",
    description: "The verifier fetches the list before it has validated the referenced token.",
    caughtBy: ["status-list/verifier/token/validated-first"],
    changes: [
      replace(setup, (sound) => ({
        create(options) {
          const verifier = sound.create(options);
          return {
            async statusOf(token, time) {
              const decoded = decodeToken(token);
              // Only where the token is forged, since any other's list is fetched anyway.
              if (!(await isTokenSignedBy(decoded, await options.keys()))) {
                await (await options.fetch(referenceOf(decoded.claims, options.draft).uri)).arrayBuffer();
              }
              return verifier.statusOf(token, time);
            },
          };
        },
      })),
    ],
  },
  {
    id: "status-list/verifier-defaults-idx",
    description: "The verifier reads entry 0 for a token with no idx.",
    caughtBy: ["status-list/verifier/token/bad-idx"],
    changes: [
      replace(referenced, (sound) => ({
        reference(token, draft) {
          const members = referenceMembers(token.claims, STATUS_TRAITS[draft].nestedReference);
          if (members) members.idx ??= 0;
          return sound.reference(token, draft);
        },
      })),
    ],
  },
];

export const validationFaults: Fault[] = [...securing, ...claims, ...referencedToken];
