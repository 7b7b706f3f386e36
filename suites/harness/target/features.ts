import { asList, isText, type JsonObject } from "../../../protocol/json.ts";

export interface Feature {
  /** Completes "no". */
  words: string;
  /** The member of the issuer's metadata that says that the server has it. */
  advertisedBy?(metadata: JsonObject): string | false;
}

/** What a server need not have, and `lacks` in the target file can name. */
export const FEATURES = {
  refresh_tokens: {
    words: "refresh tokens",
    advertisedBy: ({ grant_types_supported: types }) =>
      asList(types).includes("refresh_token") && "grant_types_supported",
  },
  revocation: {
    words: "token revocation",
    advertisedBy: (metadata) => isText(metadata.revocation_endpoint) && "revocation_endpoint",
  },
  other_clients: {
    words: "second client",
    advertisedBy: (metadata) => isText(metadata.registration_endpoint) && "registration_endpoint",
  },
  other_resources: {
    words: "second resource",
    advertisedBy: (metadata) => asList(metadata.protected_resources).length > 1 && "protected_resources",
  },
  other_tenants: { words: "second tenant" },
  other_workloads: { words: "second workload" },
  other_issuers: { words: "other issuer of subject tokens" },
  unlisted_clients: { words: "client that is not a workload" },
  underprivileged_credentials: { words: "credential that may not revoke" },
  unrevocable_users: { words: "user who cannot be signed out" },
} satisfies Record<string, Feature>;

export type FeatureName = keyof typeof FEATURES;
