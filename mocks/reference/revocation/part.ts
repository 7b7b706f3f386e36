import { randomToken } from "../../../protocol/oauth.ts";
import { REVOCATION_TRAITS } from "../../../protocol/revocation.ts";
import { SUBJECT_FORMATS } from "../../../protocol/subject-identifier.ts";
import type { Deployment, Part } from "../deployment.ts";
import type { Tenant } from "../server/model.ts";
import { REVOCATION_SCOPE } from "./caller.ts";
import { revocationSteps } from "./endpoint.ts";
import { serveIdpControls } from "./idp-controls.ts";
import { callerProgram } from "./program.ts";
import type { RevocationService } from "./service.ts";
import { addStream, pollUrl, serveTransmitter } from "./transmitter.ts";

/** The endpoint takes both kinds of caller at both revisions. The target file uses the one that its revision favours. */
export async function revocationPart(deployment: Deployment): Promise<Part> {
  const { server, main, directory, drafts, steps, embedded } = deployment;
  const service: RevocationService = { server, endpoint: server.url("global-token-revocation"), streams: [] };
  main.router.on("ALL", service.endpoint, (request) => steps(revocationSteps).handle(service, request));
  server.metadata.global_token_revocation_endpoint = service.endpoint;
  server.metadata.global_token_revocation_endpoint_auth_methods_supported = ["private_key_jwt", "Bearer"];

  const machine = (id: string, scope: string): object => {
    const secret = randomToken();
    server.clients.set(id, { id, secret, grantTypes: ["client_credentials"], scopes: [scope] });
    return { method: "client_credentials", id, secret, scope };
  };
  const securityTool = machine("security-tool", REVOCATION_SCOPE);
  const token = randomToken();
  serveTransmitter(main.router, service, token);
  const revocation = {
    draft: drafts.revocation,
    auth: REVOCATION_TRAITS[drafts.revocation].signedJwt ? { method: "jwt" } : securityTool,
    formats: SUBJECT_FORMATS,
    settle: embedded ? 0.25 : 1,
    underprivileged: machine("reporting-tool", "read"),
    otherTenantUser: directory.describe(directory.otherTenantUser),
    unrevocableUser: directory.describe(directory.unrevocableUser),
    events: { poll: pollUrl(service, addStream(service, server.tenants[0] as Tenant)), token },
  };
  return {
    target: { revocation },
    programs: { "revocation-caller": callerProgram(deployment) },
    controls: serveIdpControls(deployment, service),
  };
}
