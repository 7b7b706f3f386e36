import { decodeIfJwt } from "../../../../protocol/jwt.ts";
import { clientSignedMetadata } from "../../../actors/client-signed-metadata.ts";
import { type Fault, replace } from "../../fault.ts";

export const clientSignedMetadataFaults: Fault[] = [
  {
    id: "discovery/client-prefers-plain-metadata",
    description: "The client lets plain values outrank signed ones.",
    caughtBy: ["discovery/client/signed-metadata-preferred"],
    changes: [replace(clientSignedMetadata, { merge: (plain, signed) => ({ ...signed, ...plain }) })],
  },
  {
    id: "discovery/client-trusts-signed-metadata",
    description: "The client uses signed metadata without verifying it.",
    caughtBy: ["discovery/client/signed-metadata-verified", "discovery/client/signed-metadata-forgery-is-error"],
    changes: [replace(clientSignedMetadata, { verify: async () => {} })],
  },
  {
    id: "discovery/client-passes-over-forgery",
    description: "The client falls back to the plain values where the signature is bad.",
    caughtBy: ["discovery/client/signed-metadata-forgery-is-error"],
    changes: [
      replace(clientSignedMetadata, ({ apply, verify }) => ({
        async apply(session, document) {
          const jwt = decodeIfJwt(document.signed_metadata);
          const sound =
            jwt &&
            (await verify(session, jwt).then(
              () => true,
              () => false,
            ));
          return sound ? apply(session, document) : document;
        },
      })),
    ],
  },
  {
    id: "discovery/client-accepts-nested-metadata",
    description: "The client takes signed metadata that holds signed_metadata.",
    caughtBy: ["discovery/client/signed-metadata-not-nested"],
    changes: [replace(clientSignedMetadata, { refuseNesting: () => {} })],
  },
];
