import { X509Certificate } from "node:crypto";
import type { JsonObject } from "../../../protocol/json.ts";
import { STATUS_SIGNING } from "../../../protocol/status-list/revisions.ts";
import { mockCa } from "../../net/mock-ca.ts";
import { credentialSteps } from "../../reference/status-list/credentials.ts";
import { listTokenSteps } from "../../reference/status-list/list-token.ts";
import { type Registry, registrySteps } from "../../reference/status-list/registry.ts";
import { type Change, configure, type Fault, ofProfile, replace } from "../fault.ts";
import { signedByOwnKey } from "../status-list/certificates.ts";

function listChain(edit: (registry: Registry) => Promise<string[] | undefined>): Change {
  return replace(listTokenSteps, {
    chain: async ({ registry, format }) => (format === "jwt" ? edit(registry) : undefined),
  });
}

function credentialClaims(edit: JsonObject): Change {
  return replace(credentialSteps, (sound) => ({ claims: (...given) => ({ ...sound.claims(...given), ...edit }) }));
}

async function withRoot(registry: Registry): Promise<string[]> {
  return [...(await registry.chain()), new X509Certificate((await mockCa()).cert).raw.toString("base64")];
}

/** Each index follows from the last, and none comes twice. */
function nextIndex(next: (last: number) => number): Change {
  return replace(registrySteps, () => {
    let last = 1;
    return {
      takeIndex({ statuses }) {
        last = next(last) % statuses.size;
        return last;
      },
    };
  });
}

export const haipFaults: Fault[] = ofProfile("haip", "14", [
  {
    id: "status-list/haip-no-x5c",
    description: "A list names its key by kid alone.",
    caughtBy: ["status-list/haip/x5c"],
    changes: [listChain(async () => undefined)],
  },
  {
    id: "status-list/haip-anchor-in-x5c",
    description: "A list's x5c ends with the root certificate.",
    caughtBy: ["status-list/haip/no-anchor"],
    changes: [listChain(withRoot)],
  },
  {
    id: "status-list/haip-self-signed",
    description: "A list is signed under a self-signed certificate.",
    caughtBy: ["status-list/haip/not-self-signed"],
    changes: [listChain(async ({ key }) => [await (await import("../../net/certificates.ts")).selfSigned(key.key)])],
  },
  {
    id: "status-list/haip-rs256",
    description: "Lists are signed with RS256.",
    caughtBy: ["status-list/haip/es256"],
    changes: signedByOwnKey("RS256", STATUS_SIGNING),
  },
  {
    id: "status-list/haip-constant-stride",
    description: "Each index is the last one plus a large constant, and wraps around at the list's end.",
    caughtBy: ["status-list/haip/unpredictable-indices"],
    changes: [nextIndex((last) => last + 3571)],
  },
  {
    id: "status-list/haip-linear-generator",
    description: "Indices come from a linear congruential generator.",
    caughtBy: ["status-list/haip/unpredictable-indices"],
    changes: [nextIndex((last) => last * 1237 + 4099)],
  },
  {
    id: "status-list/haip-plain-jwt",
    description: "A credential of the format dc+sd-jwt is a JWT with no ~.",
    caughtBy: ["status-list/haip/compact-serialization"],
    changes: [
      replace(credentialSteps, (sound) => ({
        sdJwtVc: async (...given) => (await sound.sdJwtVc(...given)).replace(/~.*/, ""),
      })),
    ],
  },
  {
    id: "status-list/haip-credential-with-anchor",
    description: "A credential's x5c ends with the root certificate.",
    caughtBy: ["status-list/haip/credential-x5c"],
    changes: [
      replace(credentialSteps, (sound) => ({
        header: async (registry) => ({ ...(await sound.header(registry)), x5c: await withRoot(registry) }),
      })),
    ],
  },
  {
    id: "status-list/haip-credential-never-ends",
    description: "A credential has neither exp nor status.",
    caughtBy: ["status-list/haip/limited-validity"],
    changes: [
      credentialClaims({ exp: undefined, status: undefined }),
      configure(({ statusList }) => {
        Object.assign((statusList as { credential: object }).credential, { configurations: ["membership"] });
      }),
    ],
  },
  {
    id: "status-list/haip-holder-key-by-kid",
    description: "A credential names its holder's key by kid.",
    caughtBy: ["status-list/haip/holder-key"],
    changes: [credentialClaims({ cnf: { kid: "holder" } })],
  },
]);
