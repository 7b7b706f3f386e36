import { asList, objectOrEmpty } from "../../protocol/json.ts";
import { TXN_TOKEN_TYPE } from "../../protocol/txn-token.ts";
import { verificationSteps } from "../reference/discovery/access-token.ts";
import { resourceSteps } from "../reference/discovery/resource-indicators.ts";
import { callerSteps } from "../reference/revocation/caller.ts";
import { revocationSteps } from "../reference/revocation/endpoint.ts";
import type { Client, Tenant } from "../reference/server/model.ts";
import { listEndpointSteps } from "../reference/status-list/endpoint.ts";
import { currentToken } from "../reference/status-list/list-token.ts";
import { registrySteps } from "../reference/status-list/registry.ts";
import { relyingSteps } from "../reference/status-list/relying-parties.ts";
import { requesterSteps } from "../reference/txn-token/requester.ts";
import { serviceSteps } from "../reference/txn-token/service.ts";
import { type Change, configure, replace } from "./fault.ts";
import { nobody } from "./revocation/edits.ts";
import { editForm } from "./txn-token/edits.ts";

/** A server that pays no heed to one input. A check that passes it has not seen what its title says. */
export interface IgnoredInput {
  input: string;
  /** The checks of that input, as globs. They may fail, warn, skip or be blocked. Left out are those whose rule such a
   * server keeps all the same: it does accept RS256, and its one `sub` does stay in a replacement. */
  checks: string[];
  changes: Change[];
}

/** The service acts as if every exchange had this value, or none. */
function fixed(name: string, value?: string): Change {
  return editForm((form) => (value === undefined ? form.delete(name) : form.set(name, value)));
}

const ignoresResource = [
  replace(resourceSteps, { requested: () => [] }),
  replace(verificationSteps, { isOwnAudience: () => true }),
];
const oneResource = configure((target) => {
  const { resources, draft } = objectOrEmpty(target.discovery);
  target.discovery = { draft, resources: asList(resources).slice(0, 1) };
});
const ofResource = [
  "discovery/grant/client-credentials",
  "discovery/grant/authorization-code",
  "discovery/grant/existing-session",
  "discovery/grant/refresh-*",
  "discovery/grant/code-keeps-resource",
  "discovery/grant/pushed-request",
  "discovery/grant/device",
  "discovery/grant/one-of-several",
  "discovery/indicator/*",
  "discovery/audience/other-resource",
  "discovery/audience/look-alike",
  "discovery/audience/at-once",
];

export const IGNORED_INPUTS: IgnoredInput[] = [
  {
    input: "sub_id",
    checks: ["request/*", "response/*", "subject/*", "errors/*", "effects/*", "generated/*"].map(
      (glob) => `revocation/${glob}`,
    ),
    changes: [
      replace(revocationSteps, { readSubject: () => ({ format: "opaque", id: "" }), findAccount: () => nobody }),
    ],
  },
  {
    input: "the caller's credential",
    checks: [
      "revocation/auth/*-credential",
      "revocation/auth/underprivileged",
      "revocation/auth/ordinary-token",
      ...["malformed-*", "unknown-*", "wrong-audience", "expired", "forged", "unsigned", "mac", "*-jti"].map(
        (glob) => `revocation/jwt/${glob}`,
      ),
    ],
    changes: [replace(callerSteps, { authenticate: async ({ server }) => server.accounts[0]?.tenant as Tenant })],
  },
  {
    input: "a request to change a status",
    checks: [
      "status-list/changes/*revo*",
      "status-list/changes/no-*",
      "status-list/changes/stays-*",
      "status-list/changes/suspension",
      "status-list/changes/random-sequences",
      "status-list/changes/new-iat",
      "status-list/changes/revalidation",
      "status-list/history/status-at-time",
    ],
    changes: [replace(registrySteps, { write() {} })],
  },
  {
    input: "time",
    checks: ["status-list/history/*"],
    changes: [
      replace(listEndpointSteps, { pastToken: (registry, list, format) => currentToken(registry, list, format) }),
    ],
  },
  {
    input: "the status list",
    checks: ["status-list/resource-server/*"],
    changes: [
      replace(relyingSteps, (sound) => ({
        objection: async (verifier, token) => void (await sound.objection(verifier, token)),
      })),
    ],
  },
  {
    input: "audience",
    checks: ["txn-token/request/missing-audience", "txn-token/request/foreign-trust-domain"],
    changes: [fixed("audience", "trust.example.test")],
  },
  {
    input: "scope",
    checks: ["txn-token/scope/evaluated", "txn-token/request/missing-scope", "txn-token/replacement/narrower-scope"],
    changes: [fixed("scope", "read")],
  },
  {
    input: "requested_token_type",
    checks: ["txn-token/request/*requested-token-type"],
    changes: [fixed("requested_token_type", TXN_TOKEN_TYPE)],
  },
  {
    input: "subject_token",
    checks: [
      "txn-token/subject/*",
      ...["forged", "wrong-*", "expired", "missing-claim", "sub-used"].map((glob) => `txn-token/self-signed/${glob}`),
      "txn-token/unsigned-json/*",
      "txn-token/token/sub-unique",
      "txn-token/token/within-subject-lifetime",
      "txn-token/replacement/keeps-txn",
      "txn-token/replacement/keeps-context",
      "txn-token/replacement/keeps-details",
      "txn-token/replacement/*-original",
    ],
    changes: [replace(serviceSteps, { validateSubject: async () => ({ sub: "u1", scopes: ["read", "write"] }) })],
  },
  {
    input: "request_context and request_details",
    checks: [
      "txn-token/request/encoding",
      "txn-token/request/malformed-context",
      "txn-token/token/*-copied",
      "txn-token/replacement/keeps-context",
      "txn-token/replacement/keeps-details",
    ],
    changes: [fixed("request_context"), fixed("request_details")],
  },
  {
    input: "the workload's credential",
    checks: [
      "txn-token/workload-auth/*-credential*",
      "txn-token/workload-auth/un*",
      "txn-token/workload-auth/mutual-tls",
      "txn-token/workload-auth/no-shared-secret",
      "txn-token/token/req-wl-unique",
      "txn-token/replacement/no-credentials",
      "txn-token/replacement/adds-requester",
    ],
    changes: [replace(requesterSteps, { authenticate: async ({ server }) => server.clients.get("gateway") as Client })],
  },
  { input: "resource", checks: ofResource, changes: ignoresResource },
  { input: "resource, with one resource to test", checks: ofResource, changes: [...ignoresResource, oneResource] },
];
