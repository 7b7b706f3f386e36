import { signJwt, unsignedJwt } from "../../../protocol/jwt.ts";
import { mockKey } from "../../net/mock-keys.ts";
import { resourceMetadataSteps } from "../../reference/discovery/metadata.ts";
import { type Change, type Fault, replace } from "../fault.ts";

function signedClaims(more: Record<string, unknown>): Change {
  return replace(resourceMetadataSteps, {
    sign: ({ identifier, key }, members) => signJwt({ ...members, iss: identifier, ...more }, key),
  });
}

export const signedMetadataFaults: Fault[] = [
  {
    id: "discovery/signed-metadata-unsigned",
    description: "signed_metadata has the algorithm none.",
    caughtBy: ["discovery/signed-metadata/attested"],
    since: "rfc9728",
    changes: [
      replace(resourceMetadataSteps, {
        sign: async ({ identifier }, members) => unsignedJwt({ ...members, iss: identifier }),
      }),
    ],
  },
  {
    id: "discovery/signed-metadata-other-key",
    description: "signed_metadata is signed with a key that its issuer does not publish.",
    caughtBy: ["discovery/signed-metadata/attested"],
    since: "rfc9728",
    changes: [
      replace(resourceMetadataSteps, (sound) => ({
        sign: async (resource, members) => sound.sign({ ...resource, key: await mockKey("stranger") }, members),
      })),
    ],
  },
  {
    id: "discovery/signed-metadata-no-issuer",
    description: "signed_metadata has no iss.",
    caughtBy: ["discovery/signed-metadata/attested"],
    since: "rfc9728",
    changes: [signedClaims({ iss: undefined })],
  },
  {
    id: "discovery/signed-metadata-other-resource",
    description: "The signed resource, which outranks the plain one, is another.",
    caughtBy: ["discovery/signed-metadata/attested"],
    since: "rfc9728",
    changes: [signedClaims({ resource: "https://other.example.test/orders" })],
  },
  {
    id: "discovery/signed-metadata-nested",
    description: "signed_metadata holds a signed_metadata claim.",
    caughtBy: ["discovery/signed-metadata/not-nested"],
    since: "rfc9728",
    changes: [signedClaims({ signed_metadata: "again" })],
  },
];
