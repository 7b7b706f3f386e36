import { classOfHost } from "../../protocol/address.ts";
import { ifWellFormed } from "../../protocol/errors.ts";
import type { JsonObject } from "../../protocol/json.ts";
import { parseJsonObject } from "../../protocol/json.ts";
import { privateJwk } from "../../protocol/keys.ts";
import { randomToken } from "../../protocol/oauth.ts";
import { createIdp, type Idp } from "../actors/idp.ts";
import { json, Refusal } from "../net/handler.ts";
import { mockKey } from "../net/mock-keys.ts";
import type { Deployment, Site } from "./deployment.ts";
import { Directory } from "./directory.ts";
import { createTenant } from "./server/federation.ts";
import type { Tenant } from "./server/model.ts";
import { createAuthorizationServer } from "./server/server.ts";

export type Ground = Pick<
  Deployment,
  "drafts" | "steps" | "main" | "second" | "fetch" | "networkFetch" | "ca" | "embedded" | "onClose"
>;

function hooksOn({ origin, router }: Site): Deployment["hookUrl"] {
  const capability = randomToken();
  return (name, hook) => {
    const url = `${origin}/control/${capability}/${name}`;
    router.on("POST", url, async (request) => {
      const text = await request.text();
      const input = ifWellFormed(() => parseJsonObject(text || "{}"));
      if (!input) throw new Refusal(400, "invalid_request", "the body must be a JSON object");
      return json(await hook(input));
    });
    return url;
  };
}

/** Two authorization servers and two IdPs, and the share of the target file that describes them. */
export async function createCore(ground: Ground): Promise<{ deployment: Deployment; target: JsonObject }> {
  const { main, second, steps, fetch } = ground;
  const [serverKey, secondServerKey, clientKey, idpKey, idpSecondKey, otherIdpKey] = await Promise.all([
    mockKey("server"),
    mockKey("second server"),
    mockKey("second client"),
    mockKey("idp"),
    mockKey("idp", "RS256"),
    mockKey("other idp"),
  ]);
  const tenants: [Tenant, Tenant] = [
    createTenant("home", `${main.origin}/idp`, fetch),
    createTenant("other", `${main.origin}/other-idp`, fetch),
  ];
  const directory = new Directory(tenants, clientKey);
  const idpOf = (tenant: Tenant, ...keys: Idp["keys"]): Idp =>
    createIdp(main.router, { issuer: tenant.idpIssuer, keys, accounts: directory.accountsAtIdp(tenant) });
  // Documents are fetched only from loopback, and only by a reference that is there too. So nobody can steer it into a network.
  const takesDocuments = classOfHost(new URL(main.origin).hostname) === "loopback";
  const shared = { steps, fetch, takesDocuments, tenants, accounts: directory.accounts, clients: directory.clients };
  const deployment: Deployment = {
    ...ground,
    server: createAuthorizationServer(main.router, { ...shared, issuer: main.origin, key: serverKey }),
    secondServer: createAuthorizationServer(second.router, {
      ...shared,
      issuer: `${second.origin}/eu`,
      key: secondServerKey,
    }),
    idps: [idpOf(tenants[0], idpKey, idpSecondKey), idpOf(tenants[1], otherIdpKey)],
    directory,
    resources: [`${main.origin}/orders`, `${second.origin}/billing`],
    resourceChecks: [],
    hookUrl: hooksOn(main),
  };
  const { id, secret, redirectUris: [redirectUri] = [] } = directory.clients.get("app") ?? {};
  const scope = "read write offline_access";
  const tls = await ground.ca?.issue("127.0.0.1");
  const target = {
    name: "oauth-conformance reference",
    issuer: deployment.server.issuer,
    http: {
      ca: ground.ca?.cert,
      // One thread plays both sides, so more at once only costs more TLS handshakes.
      concurrency: ground.embedded ? 4 : undefined,
      timeout: ground.embedded ? 60 : undefined,
    },
    client: { id, secret, redirectUri, scope },
    secondClient: { id: "second-app", key: privateJwk(clientKey), redirectUri, scope },
    clientDocuments: takesDocuments && tls ? { tls } : undefined,
    idp: {
      issuer: tenants[0].idpIssuer,
      key: privateJwk(idpKey),
      secondKey: privateJwk(idpSecondKey),
      clientId: tenants[0].idpClientId,
    },
    users: directory.users.map((account) => directory.describe(account)),
  };
  return { deployment, target };
}
