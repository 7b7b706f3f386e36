import { tokenType } from "../../../protocol/txn-token.ts";
import { ownSubjectSteps } from "../../reference/txn-token/own-subjects.ts";
import { type Fault, replace } from "../fault.ts";
import { editClaims, skipped } from "./edits.ts";

export const selfSignedFaults: Fault[] = [
  {
    id: "txn-token/self-signed-unverified",
    description: "The signature of a self-signed JWT is not verified.",
    caughtBy: ["txn-token/self-signed/forged"],
    changes: [replace(ownSubjectSteps, { verifySignature: skipped })],
  },
  {
    id: "txn-token/self-signed-any-audience",
    description: "The aud of a self-signed JWT is not looked at.",
    caughtBy: ["txn-token/self-signed/wrong-audience"],
    changes: [replace(ownSubjectSteps, { verifyAudience: skipped })],
  },
  {
    id: "txn-token/self-signed-any-issuer",
    description: "A workload may sign a subject token in another's name.",
    caughtBy: ["txn-token/self-signed/wrong-issuer"],
    changes: [replace(ownSubjectSteps, { verifyIssuer: skipped })],
  },
  {
    id: "txn-token/self-signed-never-expires",
    description: "A self-signed JWT needs an exp, but it may be in the past.",
    caughtBy: ["txn-token/self-signed/expired"],
    changes: [
      replace(ownSubjectSteps, (sound) => ({
        verifyExpiry: (claims) => claims.exp ?? sound.verifyExpiry(claims),
      })),
    ],
  },
  {
    id: "txn-token/self-signed-exp-optional",
    description: "A self-signed JWT without exp is taken.",
    caughtBy: ["txn-token/self-signed/missing-claim"],
    changes: [
      replace(ownSubjectSteps, (sound) => ({
        verifyExpiry: (claims) => claims.exp && sound.verifyExpiry(claims),
      })),
    ],
  },
  {
    id: "txn-token/self-signed-sub-ignored",
    description: "For a self-signed JWT, the workload itself becomes the subject.",
    caughtBy: ["txn-token/self-signed/sub-used"],
    changes: [
      replace(ownSubjectSteps, (sound) => ({
        selfSigned: async (service, exchange) => ({
          ...(await sound.selfSigned(service, exchange)),
          sub: exchange.workload.id,
        }),
      })),
    ],
  },
  {
    id: "txn-token/self-signed-iss-ignored",
    description: "For a self-signed JWT, req_wl is left out.",
    caughtBy: ["txn-token/self-signed/iss-used"],
    until: "2026-07",
    changes: [
      editClaims((_, { exchange }) =>
        exchange.subjectTokenType === tokenType("self_signed") ? { rctx: exchange.context } : {},
      ),
    ],
  },
  {
    id: "txn-token/unsigned-json-sub-optional",
    description: "An unsigned JSON subject without sub gets a token for an anonymous user.",
    caughtBy: ["txn-token/unsigned-json/malformed"],
    since: "04",
    changes: [
      replace(ownSubjectSteps, (sound) => ({
        readJson: (...given) => ({ sub: "anonymous", ...sound.readJson(...given) }),
      })),
    ],
  },
  {
    id: "txn-token/unsigned-json-sub-ignored",
    description: "For an unsigned JSON subject, the workload itself becomes the subject.",
    caughtBy: ["txn-token/unsigned-json/sub-used"],
    since: "04",
    changes: [
      replace(ownSubjectSteps, (sound) => ({
        unsignedJson: async (service, exchange) => ({
          ...(await sound.unsignedJson(service, exchange)),
          sub: exchange.workload.id,
        }),
      })),
    ],
  },
  {
    id: "txn-token/unsigned-json-exp-optional",
    description: "An unsigned JSON subject needs no exp.",
    caughtBy: ["txn-token/unsigned-json/malformed"],
    since: "04",
    until: "2026-07",
    changes: [
      replace(ownSubjectSteps, (sound) => ({
        readJson: (...given) => ({ exp: Date.now() / 1000 + 60, ...sound.readJson(...given) }),
      })),
    ],
  },
];
