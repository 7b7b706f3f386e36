import type { Revision } from "../../../protocol/drafts.ts";
import { messageOf } from "../../../protocol/errors.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { keysOfJwks, parseSigningKey } from "../../../protocol/keys.ts";
import { fetchResource } from "../../actors/client.ts";
import type { ClientOptions } from "../../actors/client-session.ts";
import type { TlsIdentity } from "../../net/handler.ts";
import type { Program } from "../../net/program.ts";
import type { Deployment } from "../deployment.ts";

/** The input of the role `discovery-client`. */
export type Case = {
  draft: Revision<"discovery">;
  url: string;
  client: { id: string; secret: string; key: JsonObject; tls: TlsIdentity; redirectUri: string };
  metadataSigner?: { issuer: string; key: JsonObject };
};

export const clientSetup = {
  /** Of the credentials on offer it takes the key, whose assertions no server can replay at another. */
  configure({ draft, client, metadataSigner: signer }: Case): Omit<ClientOptions, "fetch"> {
    return {
      draft,
      credentials: {
        id: client.id,
        key: parseSigningKey(JSON.stringify(client.key)),
        secret: { value: client.secret },
      },
      metadataSigner: signer && { issuer: signer.issuer, keys: keysOfJwks(signer.key) },
    };
  },
};

/** The mock client behind the JSON of the role `discovery-client`. */
export function clientProgram({ steps, networkFetch: fetch }: Pick<Deployment, "steps" | "networkFetch">): Program {
  return async (input) => {
    const given = input as Case;
    try {
      const options = { fetch, steps, ...steps(clientSetup).configure(given) };
      const { response } = await fetchResource(given.url, options);
      await response.arrayBuffer();
      return response.ok ? { ok: true } : { ok: false, error: `the resource answered ${response.status}` };
    } catch (error) {
      return { ok: false, error: messageOf(error) };
    }
  };
}
