import type { SubjectFormat } from "../../../protocol/subject-identifier.ts";
import { Refusal } from "../../net/handler.ts";
import { revocationSteps } from "../../reference/revocation/endpoint.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { misreading, nobody } from "./edits.ts";

function noEffectBy(format: SubjectFormat): Change {
  return replace(revocationSteps, (sound) => ({
    findAccount(service, subject, tenant) {
      const account = sound.findAccount(service, subject, tenant);
      return subject.format === format ? nobody : account;
    },
  }));
}

export const subjectFaults: Fault[] = [
  {
    id: "revocation/email-has-no-effect",
    description: "A subject in the format email gets 204, and nobody is signed out.",
    caughtBy: ["revocation/subject/email"],
    changes: [noEffectBy("email")],
  },
  {
    id: "revocation/opaque-has-no-effect",
    description: "A subject in the format opaque gets 204, and nobody is signed out.",
    caughtBy: ["revocation/subject/opaque"],
    changes: [noEffectBy("opaque")],
  },
  {
    id: "revocation/iss-sub-has-no-effect",
    description: "A subject in the format iss_sub gets 204, and nobody is signed out.",
    caughtBy: ["revocation/subject/iss-sub"],
    changes: [noEffectBy("iss_sub")],
  },
  {
    id: "revocation/account-has-no-effect",
    description: "A subject in the format account gets 204, and nobody is signed out.",
    caughtBy: ["revocation/subject/account"],
    changes: [noEffectBy("account")],
  },
  {
    id: "revocation/phone-number-has-no-effect",
    description: "A subject in the format phone_number gets 204, and nobody is signed out.",
    caughtBy: ["revocation/subject/phone-number"],
    changes: [noEffectBy("phone_number")],
  },
  {
    id: "revocation/did-has-no-effect",
    description: "A subject in the format did gets 204, and nobody is signed out.",
    caughtBy: ["revocation/subject/did"],
    changes: [noEffectBy("did")],
  },
  {
    id: "revocation/uri-has-no-effect",
    description: "A subject in the format uri gets 204, and nobody is signed out.",
    caughtBy: ["revocation/subject/uri"],
    changes: [noEffectBy("uri")],
  },
  {
    id: "revocation/aliases-has-no-effect",
    description: "A subject in the format aliases gets 204, and nobody is signed out.",
    caughtBy: ["revocation/subject/aliases"],
    changes: [noEffectBy("aliases")],
  },
  {
    id: "revocation/format-as-attribute",
    description: '"format" is taken as the name of the member that holds the identifier.',
    caughtBy: [
      "revocation/subject/opaque",
      "revocation/subject/iss-sub",
      "revocation/subject/account",
      "revocation/subject/did",
      "revocation/subject/aliases",
    ],
    changes: [
      replace(revocationSteps, (sound) => ({
        findAccount(service, subject, tenant) {
          if (!(subject.format in subject)) throw new Refusal(404, "user_not_found", "no such user");
          return sound.findAccount(service, subject, tenant);
        },
      })),
    ],
  },
  {
    id: "revocation/iss-ignored",
    description: "iss in iss_sub is ignored.",
    caughtBy: ["revocation/subject/foreign-issuer"],
    changes: [
      replace(revocationSteps, (sound) => ({
        findAccount: (service, subject, tenant) =>
          sound.findAccount(
            service,
            subject.format === "iss_sub" ? { ...subject, iss: tenant.idpIssuer } : subject,
            tenant,
          ),
      })),
    ],
  },
  {
    id: "revocation/iss-by-prefix",
    description: "iss in iss_sub need only start with the IdP's issuer.",
    caughtBy: ["revocation/subject/foreign-issuer"],
    changes: [
      misreading((subject, { idpIssuer }) =>
        subject.format === "iss_sub" && subject.iss?.startsWith(idpIssuer) ? { ...subject, iss: idpIssuer } : subject,
      ),
    ],
  },
];
