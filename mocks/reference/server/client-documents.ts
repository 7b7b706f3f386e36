import { classOfHost } from "../../../protocol/address.ts";
import { ifWellFormed } from "../../../protocol/errors.ts";
import { asList, isText, type JsonObject, parseJsonObject } from "../../../protocol/json.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import { Refusal } from "../../net/handler.ts";
import type { AuthorizationServer, Client } from "./model.ts";
import { redirectSteps } from "./redirect-uris.ts";
import { SCOPES } from "./registration.ts";

/** Anybody on loopback may bring a document, so past this number the oldest client goes. */
const MOST_CLIENTS = 1000;
const LONGEST_DOCUMENT = 5 * 1024;
const LONGEST_CACHING = 86_400;

function invalidClient(description: string): Refusal {
  return new Refusal(400, "invalid_client", `the client's metadata document ${description}`);
}

/** OAuth Client ID Metadata Document, revision 00. */
export const clientDocumentSteps = {
  /** Section 4.1. */
  checkIdentity(document: JsonObject, url: string): void {
    if (document.client_id !== url) throw invalidClient("has another client_id than its URL");
  },

  /** Section 4.4. */
  secondsFresh(headers: Headers): number {
    return Math.min(Number(/\bmax-age=(\d+)/.exec(headers.get("cache-control") ?? "")?.[1] ?? 0), LONGEST_CACHING);
  },

  async read(server: AuthorizationServer, url: string): Promise<Client> {
    const steps = server.steps(clientDocumentSteps);
    const response = await server.fetch(url, { headers: { accept: "application/json" } }).catch(() => undefined);
    const text = (await response?.text()) ?? "";
    const document =
      response?.status === 200 && text.length <= LONGEST_DOCUMENT && ifWellFormed(() => parseJsonObject(text));
    if (!document) throw invalidClient("cannot be fetched, or is no small JSON object");
    steps.checkIdentity(document, url);
    if (!isText(document.client_name)) throw invalidClient("has no client_name");
    const redirectUris = asList(document.redirect_uris).filter(server.steps(redirectSteps).isAcceptable);
    return {
      id: url,
      isPublic: true,
      redirectUris,
      document: { freshUntil: Date.now() / 1000 + steps.secondsFresh(response.headers) },
      grantTypes: ["authorization_code", "refresh_token"],
      scopes: SCOPES,
    };
  },
};

/** Where the id is the URL of a document, the client is what that says now. */
export async function learnClient(server: AuthorizationServer, id: string | null): Promise<void> {
  if (!server.takesDocuments || !isHttpUrl(id) || classOfHost(new URL(id).hostname) !== "loopback") return;
  const known = server.clients.get(id);
  if (known && (known.document?.freshUntil ?? Number.POSITIVE_INFINITY) > Date.now() / 1000) return;
  const client = await server.steps(clientDocumentSteps).read(server, structuredClone(id));
  // Its grants know it as one object.
  server.clients.set(client.id, Object.assign(server.clients.get(id) ?? {}, client));
  const all = [...server.clients.values()].filter(({ document }) => document);
  if (all.length > MOST_CLIENTS) server.clients.delete(all[0]?.id ?? "");
}
