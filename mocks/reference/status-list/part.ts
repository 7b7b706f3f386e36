import { classOfHost } from "../../../protocol/address.ts";
import type { SigningKey } from "../../../protocol/keys.ts";
import { STATUS_SIGNING, STATUS_TRAITS } from "../../../protocol/status-list/revisions.ts";
import { ANY_PURPOSE } from "../../../protocol/x5c.ts";
import { mockCa } from "../../net/mock-ca.ts";
import type { Deployment, Part } from "../deployment.ts";
import { serveCredentialIssuer } from "./credential-issuer.ts";
import { aggregationEndpoint, listEndpoint, preflightEndpoint } from "./endpoint.ts";
import { LIST_TTL } from "./list-token.ts";
import { statusVerifierProgram } from "./program.ts";
import { changeStatus, referenceAccessTokens, referencingSteps } from "./referenced-tokens.ts";
import { openList, type Registry, registrySteps } from "./registry.ts";
import { serveRelyingResource, statusCheck } from "./relying-parties.ts";

const chains = new WeakMap<SigningKey, Promise<string[]>>();

/** It is made when first needed, since the X.509 library is slow to load. */
function chainOf(key: SigningKey): Registry["chain"] {
  return () => {
    const chain =
      chains.get(key) ?? mockCa().then(async (ca) => [await ca.certify(key.key, [STATUS_SIGNING, ANY_PURPOSE])]);
    chains.set(key, chain);
    return chain;
  };
}

export async function statusListPart(deployment: Deployment): Promise<Part> {
  const { server, main, steps, hookUrl } = deployment;
  const draft = deployment.drafts["status-list"];
  const url = await steps(registrySteps).location(deployment, server.url("status-lists"));
  const registry: Registry = {
    draft,
    issuer: server.issuer,
    key: server.key,
    chain: chainOf(server.key),
    steps,
    url,
    lists: new Map(),
    created: 0,
  };
  const first = openList(registry);

  main.router
    .on("GET", `${url}/:id`, (request, _, { id }) => listEndpoint(registry, `${url}/${id}`, request))
    .on("OPTIONS", `${url}/:id`, () => preflightEndpoint(registry));
  if (STATUS_TRAITS[draft].aggregation) {
    main.router.on("GET", url, () => aggregationEndpoint(registry));
    server.metadata.status_list_aggregation_endpoint = url;
  }
  referenceAccessTokens(registry, server);
  deployment.resourceChecks.push(statusCheck(deployment));

  const hooks = {
    referencedToken: hookUrl("referenced-token", () => steps(referencingSteps).issueCredential(registry)),
    setStatus: hookUrl("set-status", (input) => changeStatus(registry, input)),
  };
  // The harness serves that resource's lists on its own loopback, which a mock behind a tunnel cannot reach.
  const local = classOfHost(new URL(main.origin).hostname) === "loopback";
  const resourceServer = local ? await serveRelyingResource(deployment) : undefined;
  const credential = serveCredentialIssuer(main.router, registry, server);
  const statusList = { draft, credential, uris: [first.uri], settle: LIST_TTL, suspension: true, resourceServer };
  const programs = { "status-verifier": statusVerifierProgram(deployment) };
  return { target: { statusList, hooks }, programs, controls: { "set-status": hooks.setStatus } };
}
