import type { Revision } from "../../protocol/drafts.ts";
import { ifWellFormed } from "../../protocol/errors.ts";
import { type JsonObject, parseJsonObject } from "../../protocol/json.ts";
import { REVOCATION_TRAITS } from "../../protocol/revocation.ts";
import { isHttpUrl, metadataLocations } from "../../protocol/well-known.ts";
import type { Fetch } from "../net/handler.ts";
import type { Steps } from "../net/steps.ts";
import { type JwtCaller, revocationJwt } from "./revocation-jwt.ts";

/** One request to sign a user out everywhere. */
export interface RevocationOrder {
  draft: Revision<"revocation">;
  /** The authorization server's. */
  issuer: string;
  user: { email: string; id: string; sub: string };
  idp: Omit<JwtCaller, "endpoint">;
  /** A bearer token that allows revocation. */
  token: string;
  fetch: Fetch;
  steps: Steps;
}

export interface RevocationRequest {
  method: string;
  headers: Record<string, string>;
  body: string;
}

/** Sections are those of revision 06. */
export const callerActions = {
  /** RFC 8414 section 3.1. */
  locateMetadata(issuer: string): string[] {
    return metadataLocations(issuer);
  },

  /** RFC 8414 section 3.3. */
  confirmIssuer(metadata: JsonObject, issuer: string): void {
    if (metadata.issuer !== issuer) throw new Error(`the metadata of ${issuer} names the issuer ${metadata.issuer}`);
  },

  /** Section 6. */
  findEndpoint({ issuer, global_token_revocation_endpoint: endpoint }: JsonObject): string {
    if (!isHttpUrl(endpoint)) throw new Error(`${issuer} has no global_token_revocation_endpoint`);
    return endpoint;
  },

  /** Section 3.1. */
  requireTls(endpoint: string): void {
    if (!/^https:/i.test(endpoint)) throw new Error(`${endpoint} does not use TLS`);
  },

  /** Section 3.2. */
  identify({ idp, user }: RevocationOrder): JsonObject {
    return { format: "iss_sub", iss: idp.issuer, sub: user.sub };
  },

  /** Section 3.5. */
  makeJwt(caller: JwtCaller): Promise<string> {
    return revocationJwt(caller);
  },

  /** Section 3.2. Revision 03 defines no JWT of its own. */
  async authenticate({ draft, idp, token, steps }: RevocationOrder, endpoint: string): Promise<Record<string, string>> {
    const credential = REVOCATION_TRAITS[draft].signedJwt
      ? await steps(callerActions).makeJwt({ ...idp, endpoint })
      : token;
    return { authorization: `Bearer ${credential}` };
  },

  /** Section 3.2. */
  compose(subject: JsonObject, credentials: Record<string, string>): RevocationRequest {
    const headers = { "content-type": "application/json", ...credentials };
    return { method: "POST", headers, body: JSON.stringify({ sub_id: subject }) };
  },

  /** `fetch` checks the certificate against the URL's host, and follows no redirect. */
  transmit({ fetch }: RevocationOrder, endpoint: string, request: RevocationRequest): Promise<Response> {
    return fetch(endpoint, request);
  },

  /** Section 3.4: the status alone gives the outcome. */
  async readAnswer(response: Response): Promise<void> {
    await response.arrayBuffer();
    if (response.status !== 204) throw new Error(`the endpoint answered ${response.status}`);
  },
};

async function metadataOf({ issuer, fetch, steps }: RevocationOrder): Promise<JsonObject> {
  for (const location of steps(callerActions).locateMetadata(issuer)) {
    const response = await fetch(location, { headers: { accept: "application/json" } });
    const text = await response.text();
    const metadata = response.status === 200 && ifWellFormed(() => parseJsonObject(text));
    if (metadata) return metadata;
  }
  throw new Error(`${issuer} has no metadata`);
}

/** Resolves once the server has begun to revoke, and rejects with the reason otherwise. */
export async function requestRevocation(order: RevocationOrder): Promise<void> {
  const s = order.steps(callerActions);
  const metadata = await metadataOf(order);
  s.confirmIssuer(metadata, order.issuer);
  const endpoint = s.findEndpoint(metadata);
  s.requireTls(endpoint);
  const request = s.compose(s.identify(order), await s.authenticate(order, endpoint));
  await s.readAnswer(await s.transmit(order, endpoint, request));
}
