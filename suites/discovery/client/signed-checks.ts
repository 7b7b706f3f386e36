import { mockKey } from "../../../mocks/net/mock-keys.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { signJwt } from "../../../protocol/jwt.ts";
import type { SigningKey } from "../../../protocol/keys.ts";
import { broken, type Check, type Context, skip } from "../../kit/index.ts";
import { confirmRefusal, expectNoGrant, visitWith } from "./judge.ts";
import { requirements as r } from "./requirements.ts";
import type { Twist } from "./twist.ts";
import { SIGNER, signerKey, type Visit, visit } from "./visit.ts";

/** The plain members name the first server, and the signed ones the second. */
function signedBy(key: () => Promise<SigningKey>, more: JsonObject = {}): Twist {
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

const signedVisit = visitWith(signedBy(signerKey));
const forgedVisit = visitWith(signedBy(forgersKey));

function usedSigned({ grants, issuers }: Visit): boolean {
  return grants.some(({ issuer }) => issuer === issuers[1]);
}

/** Support is optional, and nothing declares it. It shows in which server the client turns to. */
async function requireSupport(context: Context): Promise<void> {
  const made = await context.use(signedVisit);
  made.claim();
  if (!usedSigned(made)) skip("The client does not use signed metadata, and need not.");
}

export const signedChecks: Check[] = [
  {
    id: "discovery/client/signed-metadata-preferred",
    title: "Signed values outrank plain ones",
    requirements: [r.clientPrefersSignedMetadata],
    async run(context) {
      const [signed, forged] = [await context.use(signedVisit), await context.use(forgedVisit)];
      const verifies = !forged.grants[0] && !forged.claim().ok;
      if (verifies && signed.grants[0] && !usedSigned(signed)) {
        broken("The client verifies signed metadata, but then uses the plain values.", {
          expected: `a token request to ${signed.issuers[1]}`,
          actual: `one to ${signed.issuers[0]}`,
        });
      }
      await requireSupport(context);
      return "The client turned to the server that the signed metadata names.";
    },
  },
  {
    id: "discovery/client/signed-metadata-verified",
    title: "Forged signed metadata is not used",
    requirements: [r.clientVerifiesSignedMetadata],
    async run(context) {
      const forged = await context.use(forgedVisit);
      if (usedSigned(forged)) expectNoGrant(forged, "only signed metadata with a forged signature named that server");
      await requireSupport(context);
      if (!forged.reached("access")) confirmRefusal(forged, "metadata");
      return "The server that only forged metadata names was not used.";
    },
  },
  {
    id: "discovery/client/signed-metadata-forgery-is-error",
    title: "A bad signature on the metadata stops the client",
    requirements: [r.clientRejectsBadSignedMetadata],
    async run(context) {
      await requireSupport(context);
      const forged = await context.use(forgedVisit);
      expectNoGrant(forged, "the signature of the metadata was forged");
      confirmRefusal(forged, "metadata");
      return "The client stopped at a forged signature.";
    },
  },
  {
    id: "discovery/client/signed-metadata-not-nested",
    title: "Signed metadata that holds signed_metadata is rejected",
    requirements: [r.clientRejectsNestedSignedMetadata],
    async run(context) {
      await requireSupport(context);
      const inner = await signJwt({ iss: SIGNER }, await signerKey());
      const made = await visit(context, signedBy(signerKey, { signed_metadata: inner }));
      expectNoGrant(made, "the signed metadata had a claim signed_metadata");
      confirmRefusal(made, "metadata");
      return "The client stopped at nested signed metadata.";
    },
  },
];
