import { decodeIfJwt, isSignedBy } from "../../../protocol/jwt.ts";
import { keysOfJwks } from "../../../protocol/keys.ts";
import { tokenType } from "../../../protocol/txn-token.ts";
import { issuedSubjectSteps } from "../../reference/txn-token/issued-subjects.ts";
import { ownSubjectSteps } from "../../reference/txn-token/own-subjects.ts";
import { replacementSteps } from "../../reference/txn-token/replacement.ts";
import { type Fault, replace } from "../fault.ts";
import { editForm, skipped } from "./edits.ts";

export const subjectFaults: Fault[] = [
  {
    id: "txn-token/subject-signature-unchecked",
    description: "The signature of a subject JWT is not verified.",
    caughtBy: ["txn-token/subject/forged"],
    changes: [replace(issuedSubjectSteps, { verifySignature: skipped })],
  },
  {
    id: "txn-token/subject-brings-its-key",
    description: "A subject JWT is verified with the key in its own header.",
    caughtBy: ["txn-token/subject/forged"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        async verifySignature(jwt, key) {
          if (!jwt.header.jwk || !(await isSignedBy(jwt, keysOfJwks(jwt.header.jwk))))
            await sound.verifySignature(jwt, key);
        },
      })),
    ],
  },
  {
    id: "txn-token/subject-unknown-kid-accepted",
    description: "A subject JWT is verified only if its kid is known, and otherwise taken.",
    caughtBy: ["txn-token/subject/forged"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        verifySignature: (jwt, key) => (jwt.header.kid === key?.kid ? sound.verifySignature(jwt, key) : skipped()),
      })),
    ],
  },
  {
    id: "txn-token/subject-alg-none",
    description: "A subject JWT with alg none is taken.",
    caughtBy: ["txn-token/subject/unsigned"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        verifySignature: (jwt, key) => (jwt.header.alg === "none" ? skipped() : sound.verifySignature(jwt, key)),
      })),
    ],
  },
  {
    id: "txn-token/expired-subject-accepted",
    description: "The exp of a subject JWT is not looked at.",
    caughtBy: ["txn-token/subject/expired"],
    changes: [replace(issuedSubjectSteps, { verifyExpiry: skipped })],
  },
  {
    id: "txn-token/subject-nbf-ignored",
    description: "The nbf of a subject JWT is not looked at.",
    caughtBy: ["txn-token/subject/not-yet-valid"],
    changes: [
      replace(issuedSubjectSteps, { verifyStart: skipped }),
      replace(ownSubjectSteps, { verifyStart: skipped }),
    ],
  },
  {
    id: "txn-token/id-token-as-access-token",
    description: "An ID token passes for an access token, as the same key signs both.",
    caughtBy: ["txn-token/subject/wrong-type"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        accessToken: (service, exchange) =>
          sound.accessToken(service, exchange).catch(() => sound.idToken(service, exchange)),
      })),
    ],
  },
  {
    id: "txn-token/refresh-token-type-accepted",
    description: "The subject token type refresh_token is taken.",
    caughtBy: ["txn-token/subject/refresh-token-type"],
    changes: [
      editForm((form) => {
        if (form.get("subject_token_type") === tokenType("refresh_token"))
          form.set("subject_token_type", tokenType("access_token"));
      }),
    ],
  },
  {
    id: "txn-token/refresh-token-as-access-token",
    description: "A refresh token passes for an access token, as both are active by introspection.",
    caughtBy: ["txn-token/subject/refresh-token"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        async accessToken(service, exchange) {
          const grant = service.server.refreshTokens.get(exchange.subjectToken);
          return grant?.account
            ? { sub: grant.account.id, scopes: grant.scopes }
            : sound.accessToken(service, exchange);
        },
      })),
    ],
  },
  {
    id: "txn-token/no-signature-verified",
    description: "No signature is verified: not of a subject token, a self-signed JWT or a Txn-Token.",
    caughtBy: ["txn-token/subject/forged"],
    changes: [
      replace(issuedSubjectSteps, { verifySignature: skipped }),
      replace(ownSubjectSteps, { verifySignature: skipped }),
      replace(replacementSteps, { verifySignature: skipped }),
    ],
  },
  {
    id: "txn-token/validation-cached-by-jti",
    description: "The exp of a subject JWT is not looked at once its jti has been seen in a good one.",
    caughtBy: ["txn-token/subject/expired"],
    changes: [
      replace(issuedSubjectSteps, (sound) => {
        const validated = new Set<unknown>();
        return {
          verifyExpiry(claims) {
            if (!claims.jti || !validated.has(claims.jti)) sound.verifyExpiry(claims);
            validated.add(claims.jti);
          },
        };
      }),
    ],
  },
  {
    id: "txn-token/any-issuer-by-trusted-key",
    description: "A subject JWT is verified with the trusted keys, whatever its iss.",
    caughtBy: ["txn-token/subject/foreign-issuer"],
    changes: [
      replace(issuedSubjectSteps, (sound) => ({
        otherIssuersJwt(service, exchange) {
          const iss = String(decodeIfJwt(exchange.subjectToken)?.claims.iss);
          const issuers = new Map([...service.issuers.values()].map((key) => [iss, key]));
          return sound.otherIssuersJwt({ ...service, issuers }, exchange);
        },
      })),
    ],
  },
];
