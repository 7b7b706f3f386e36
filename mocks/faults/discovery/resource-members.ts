import { resourceMetadataSteps } from "../../reference/discovery/metadata.ts";
import { type Fault, replace } from "../fault.ts";
import { resourceMembers } from "./edits.ts";

export const resourceMemberFaults: Fault[] = [
  {
    id: "discovery/servers-not-an-array",
    description: "authorization_servers is a string.",
    caughtBy: ["discovery/resource-metadata/members"],
    since: "rfc9728",
    changes: [resourceMembers(({ issuers }) => ({ authorization_servers: issuers[0] }))],
  },
  {
    id: "discovery/empty-member",
    description: "scopes_supported is an empty array.",
    caughtBy: ["discovery/resource-metadata/members"],
    since: "rfc9728",
    changes: [resourceMembers(() => ({ scopes_supported: [] }))],
  },
  {
    id: "discovery/signing-algorithm-none",
    description: "The resource lists none among the algorithms that it signs with.",
    caughtBy: ["discovery/resource-metadata/members"],
    since: "rfc9728",
    changes: [resourceMembers(() => ({ resource_signing_alg_values_supported: ["ES256", "none"] }))],
  },
  {
    id: "discovery/no-scopes-listed",
    description: "The metadata has no scopes_supported.",
    caughtBy: ["discovery/resource-metadata/recommended"],
    since: "rfc9728",
    changes: [resourceMembers(() => ({ scopes_supported: undefined }))],
  },
  {
    id: "discovery/name-only-tagged",
    description: "resource_name is given only with a language tag.",
    caughtBy: ["discovery/resource-metadata/languages"],
    since: "rfc9728",
    changes: [resourceMembers(() => ({ resource_name: undefined }))],
  },
  {
    id: "discovery/language-tag-case",
    description: "A language tag has its region in lower case.",
    caughtBy: ["discovery/resource-metadata/languages"],
    since: "rfc9728",
    changes: [resourceMembers(({ name }) => ({ "resource_name#en-us": name }))],
  },
  {
    id: "discovery/resource-keys-without-tls",
    description: "The resource's jwks_uri is plain http.",
    caughtBy: ["discovery/resource-metadata/keys"],
    since: "rfc9728",
    changes: [resourceMembers(() => ({ jwks_uri: "http://keys.example.test/jwks.json" }))],
  },
  {
    id: "discovery/key-use-not-stated",
    description: "The resource publishes a signing key and an encryption key, and states the use of only one.",
    caughtBy: ["discovery/resource-metadata/keys"],
    since: "rfc9728",
    changes: [
      replace(resourceMetadataSteps, (sound) => ({
        keys: (resource) =>
          sound.keys(resource).flatMap((key) => [key, { ...key, kid: "enc", alg: "ECDH-ES", use: undefined }]),
      })),
    ],
  },
  {
    id: "discovery/servers-member-misnamed",
    description: "The metadata has authorization_server in place of authorization_servers.",
    caughtBy: ["discovery/resource-metadata/members"],
    since: "rfc9728",
    warns: true,
    changes: [
      resourceMembers(({ issuers }) => ({ authorization_servers: undefined, authorization_server: issuers[0] })),
    ],
  },
];
