import { randomInt } from "node:crypto";
import type { JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { DEVICE_GRANT, randomToken, withQuery } from "../../../protocol/oauth.ts";
import { type Connection, json, Refusal, readForm } from "../../net/handler.ts";
import { formPage, textPage } from "../../net/page.ts";
import type { Router } from "../../net/router.ts";
import { resourceSteps } from "../discovery/resource-indicators.ts";
import { authorizationSteps } from "./authorization.ts";
import { authenticateClient, isSameSecret } from "./client-auth.ts";
import { grantHandler, grantSteps, narrowedScopes } from "./grants.ts";
import type { AuthorizationServer, Client, DeviceCode } from "./model.ts";
import { endpointSteps } from "./token-endpoints.ts";

const LIFETIME = 600;
/** Section 6.1: no vowels, so that no word can come of it. */
const USER_CODE_LETTERS = "BCDFGHJKLMNPQRSTVWXZ";

/** The device grant of RFC 8628. */
export const deviceSteps = {
  /** Sections 3.1 and 3.2. */
  async begin(server: AuthorizationServer, request: Request, connection: Connection): Promise<Response> {
    const tokenRequest = await server.steps(endpointSteps).readRequest(request, connection);
    const client = await authenticateClient(server, tokenRequest);
    if (!client.grantTypes.includes(DEVICE_GRANT)) throw new Refusal(400, "unauthorized_client", "no device grant");
    const scopes = narrowedScopes(tokenRequest.form.get("scope"), client.scopes);
    const resources = server.steps(resourceSteps).requested(server, tokenRequest.form);
    const device_code = randomToken();
    const user_code = Array.from({ length: 8 }, () => USER_CODE_LETTERS[randomInt(USER_CODE_LETTERS.length)]).join("");
    const code: DeviceCode = { grant: { client, scopes, resources } };
    server.deviceCodes.set(device_code, code, LIFETIME);
    server.userCodes.set(user_code, code, LIFETIME);
    const verification_uri = server.url("device");
    const verification_uri_complete = withQuery(verification_uri, { user_code });
    return json({ device_code, user_code, verification_uri, verification_uri_complete, expires_in: LIFETIME });
  },

  /** Section 3.3. A visitor with no session signs in on the same page. */
  page(server: AuthorizationServer, request: Request): Response {
    const user_code = new URL(request.url).searchParams.get("user_code");
    const signedIn = server.steps(authorizationSteps).findSession(server, request);
    return formPage(user_code ? `Does your device show ${user_code}?` : "Connect a device", {
      action: server.url("device"),
      hidden: user_code ? { user_code } : {},
      inputs: {
        ...(!user_code && { user_code: "text" }),
        ...(!signedIn && { username: "text", password: "password" }),
      },
      buttons: { deny: "Deny", allow: "Allow" },
    });
  },

  async approve(server: AuthorizationServer, request: Request): Promise<Response> {
    const form = await readForm(request);
    const session = server.steps(authorizationSteps).findSession(server, request);
    const named = server.accounts.find(({ email }) => email === form.get("username"));
    const knowsPassword = named?.password !== undefined && isSameSecret(form.get("password") ?? "", named.password);
    const account = session?.account ?? (knowsPassword ? named : undefined);
    if (!account) throw new Refusal(401, "access_denied", "the user name or password is wrong");
    const code = server.userCodes.take(
      form
        .get("user_code")
        ?.toUpperCase()
        .replace(/[^A-Z]/g, "") ?? "",
    );
    if (!code) throw new Refusal(400, "invalid_request", "the code is unknown, used or expired");
    code.denied = form.get("decision") !== "allow";
    if (!code.denied) Object.assign(code.grant, { account, authTime: session?.authTime ?? nowInSeconds() });
    return textPage(code.denied ? "The device is not connected" : "The device is connected");
  },

  /** Sections 3.4 and 3.5. */
  redeem(server: AuthorizationServer, client: Client, form: URLSearchParams): Promise<JsonObject> {
    const value = form.get("device_code") ?? "";
    const { grant, denied } = server.deviceCodes.get(value) ?? {};
    if (grant?.client !== client)
      throw new Refusal(400, "invalid_grant", "the device code is unknown, used or revoked");
    if (denied) throw new Refusal(400, "access_denied", "the user said no");
    if (!grant.account) throw new Refusal(400, "authorization_pending", "the user has not answered yet");
    const audience = server.steps(resourceSteps).audience(server, grant, form);
    server.deviceCodes.delete(value);
    return server.steps(grantSteps).issue(server, grant, grant.scopes, audience);
  },
};

export function serveDeviceGrant(router: Router, server: AuthorizationServer): void {
  const steps = (): typeof deviceSteps => server.steps(deviceSteps);
  server.metadata.device_authorization_endpoint = server.url("device-authorization");
  server.grants.set(
    DEVICE_GRANT,
    grantHandler((...request) => steps().redeem(...request)),
  );
  router
    .on("POST", server.url("device-authorization"), (request, connection) => steps().begin(server, request, connection))
    .on("GET", server.url("device"), (request) => steps().page(server, request))
    .on("POST", server.url("device"), (request) => steps().approve(server, request));
}
