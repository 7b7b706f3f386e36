import { mockCa } from "../../net/mock-ca.ts";
import { mockKey } from "../../net/mock-keys.ts";
import { listTokenSteps } from "../../reference/status-list/list-token.ts";
import { registrySteps } from "../../reference/status-list/registry.ts";
import { type Change, type Fault, replace } from "../fault.ts";

const SERVER_AUTHENTICATION = "1.3.6.1.5.5.7.3.1";

/** Lists are signed by another key than the tokens. It is published, and has a certificate for this purpose. */
export function signedByOwnKey(alg: "ES256" | "RS256", purpose: string): Change[] {
  return [
    replace(registrySteps, (sound) => ({
      async location(deployment, ownUrl) {
        deployment.server.publishedKeys.push(await mockKey("list signer", alg));
        return sound.location(deployment, ownUrl);
      },
    })),
    replace(listTokenSteps, (sound) => ({
      async sign(edition, claims, header) {
        const key = await mockKey("list signer", alg);
        const chain = async (): Promise<string[]> => [await (await mockCa()).certify(key.key, [purpose])];
        return sound.sign({ ...edition, registry: { ...edition.registry, key, chain } }, claims, header);
      },
    })),
  ];
}

export const certificateFaults: Fault[] = [
  {
    id: "status-list/signed-with-tls-certificate",
    description: "Lists are signed by a key of their own, whose certificate is for a TLS server.",
    caughtBy: ["status-list/certificate/key-purpose"],
    since: "20",
    changes: signedByOwnKey("ES256", SERVER_AUTHENTICATION),
  },
];
