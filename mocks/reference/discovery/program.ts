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
  profile?: string;
  /** With no `id`, it has only the last two. */
  client: {
    id?: string;
    issuer?: string;
    secret: string;
    key?: JsonObject;
    tls: TlsIdentity;
    redirectUri: string;
    metadataUrl?: string;
  };
  metadataSigner?: { issuer: string; key: JsonObject };
};

export const clientSetup = {
  /** Of the credentials on offer it takes the key, whose assertions no server can replay at another. */
  configure({ draft, profile, client, metadataSigner: signer }: Case): Omit<ClientOptions, "fetch"> {
    return {
      draft,
      mcp: profile === "mcp",
      credentials: client.key
        ? {
            id: client.id,
            issuer: client.issuer,
            key: parseSigningKey(JSON.stringify(client.key)),
            secret: { value: client.secret },
          }
        : { metadataUrl: client.metadataUrl },
      metadataSigner: signer && { issuer: signer.issuer, keys: keysOfJwks(signer.key) },
    };
  },
};

/** The mock client behind the JSON of the role `discovery-client`. */
export function clientProgram({ steps, networkFetch: fetch }: Pick<Deployment, "steps" | "networkFetch">): Program {
  return async (input) => {
    const given = input as Case;
    try {
      // The mock's user agrees at once, so the redirect is all that a browser would get.
      const visit = async (url: string): Promise<string> => (await fetch(url)).headers.get("location") ?? url;
      const user = given.profile === "mcp" ? { redirectUri: given.client.redirectUri, visit } : undefined;
      const options = { fetch, steps, user, ...steps(clientSetup).configure(given) };
      const { response } = await fetchResource(given.url, options);
      await response.arrayBuffer();
      return response.ok ? { ok: true } : { ok: false, error: `the resource answered ${response.status}` };
    } catch (error) {
      return { ok: false, error: messageOf(error) };
    }
  };
}
