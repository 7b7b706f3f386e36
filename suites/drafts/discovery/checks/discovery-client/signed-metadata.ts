import { mockKey } from "../../../../../mocks/net/mock-keys.ts";
import type { JsonObject } from "../../../../../protocol/json.ts";
import { signJwt } from "../../../../../protocol/jwt.ts";
import type { SigningKey } from "../../../../../protocol/keys.ts";
import { broken, type Check, type Context, skip } from "../../../../kit/index.ts";
import type { MockOptions } from "../../drivers/discovery-client/mock-options.ts";
import {
  type ClientRun,
  expectStopped,
  type Flaw,
  proofOfRun,
  requireRefusalReported,
  SIGNER,
  sharedRun,
  signerKey,
} from "../../drivers/discovery-client.ts";

/** The plain members name the first server, and the signed ones the second. */
function signedBy(key: () => Promise<SigningKey>, more: JsonObject = {}): MockOptions {
  return {
    async document({ url, issuers }) {
      const claims = { iss: SIGNER, resource: url, authorization_servers: [issuers[1]], ...more };
      return { signed_metadata: await signJwt(claims, await key()) };
    },
  };
}

async function forgersKey(): Promise<SigningKey> {
  return { ...(await mockKey("stranger")), kid: (await signerKey()).kid };
}

const signedRun = sharedRun(signedBy(signerKey));

const forgedRun = sharedRun(signedBy(forgersKey));

const FORGED: Flaw = { what: "metadata with a forged signature", mocks: forgedRun, at: ["metadata"] };

function usedSigned({ grants, issuers }: ClientRun): boolean {
  return grants.some(({ issuer }) => issuer === issuers[1]);
}

/** Support is optional, and nothing declares it. It shows in which server the client turns to. */
async function requireSupport(context: Context): Promise<void> {
  const run = await context.use(signedRun);
  run.claim();
  if (!usedSigned(run)) skip("The client does not use signed metadata, and need not.");
}

export const clientSignedMetadataChecks: Check[] = [
  {
    id: "discovery/client/signed-metadata-preferred",
    title: "Signed values outrank plain ones",
    requirements: ["discovery:client-prefers-signed-metadata"],
    async run(context) {
      const [signed, forged] = [await context.use(signedRun), await context.use(forgedRun)];
      const verifies = !forged.grants[0] && !forged.claim().ok;
      if (verifies && signed.grants[0] && !usedSigned(signed)) {
        broken("The client verifies signed metadata, but then uses the plain values.", {
          expected: `a token request to ${signed.issuers[1]}`,
          actual: `one to ${signed.issuers[0]}`,
          proof: proofOfRun(signed, "metadata", "grant"),
        });
      }
      await requireSupport(context);
      return "The client used the server that the signed metadata names.";
    },
  },
  {
    id: "discovery/client/signed-metadata-verified",
    title: "Forged signed metadata is not used",
    requirements: ["discovery:client-verifies-signed-metadata"],
    async run(context) {
      const forged = await context.use(forgedRun);
      if (usedSigned(forged))
        await expectStopped(context, [{ ...FORGED, what: "a server that only forged metadata names" }]);
      await requireSupport(context);
      if (!forged.reached("access")) requireRefusalReported(forged, "metadata");
      return "The server that only forged metadata names was not used.";
    },
  },
  {
    id: "discovery/client/signed-metadata-forgery-is-error",
    title: "A bad signature on the metadata stops the client",
    requirements: ["discovery:client-rejects-bad-signed-metadata"],
    async run(context) {
      await requireSupport(context);
      return expectStopped(context, [FORGED]);
    },
  },
  {
    id: "discovery/client/signed-metadata-not-nested",
    title: "Signed metadata that holds signed_metadata is rejected",
    requirements: ["discovery:client-rejects-nested-signed-metadata"],
    async run(context) {
      await requireSupport(context);
      const inner = await signJwt({ iss: SIGNER }, await signerKey());
      const mocks = signedBy(signerKey, { signed_metadata: inner });
      return expectStopped(context, [
        { what: "signed metadata with a claim signed_metadata", mocks, at: ["metadata"] },
      ]);
    },
  },
];
