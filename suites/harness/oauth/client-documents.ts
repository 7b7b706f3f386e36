import type { Handler } from "../../../mocks/net/handler.ts";
import { type Listener, listen } from "../../../mocks/net/listen.ts";
import { classOfHost } from "../../../protocol/address.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { tlsIdentityOf } from "../target/key-fields.ts";
import type { Client, Settings } from "../target/settings.ts";

export interface PublishedDocument {
  /** A public client, whose id is the document's URL. */
  client: Client;
  /** The requests for it so far. */
  fetches: number;
}

interface Serving {
  /** The body, where that is not the document as it should be. */
  write?(document: JsonObject): string;
  cacheControl?: string;
  /** Stands before the document. */
  through?(handler: Handler): Handler;
}

/** Serves Client ID Metadata Documents until the run ends. It listens only once there is one. */
export class ClientDocuments {
  readonly #settings: Settings["clientDocuments"];
  readonly #documents = new Map<string, Handler>();
  #listener: Promise<Listener> | undefined;

  constructor(settings: Settings["clientDocuments"]) {
    this.#settings = settings;
  }

  /** With no settings they are served on loopback, over plain http. */
  isReachableFrom(issuer: string): boolean {
    return this.#settings !== undefined || classOfHost(new URL(issuer).hostname) === "loopback";
  }

  async publish(
    { redirectUri, scope, resource, authorizationParams }: Omit<Client, "id">,
    { write = JSON.stringify, cacheControl = "no-store", through = (handler) => handler }: Serving = {},
  ): Promise<PublishedDocument> {
    const { listen: address, publicUrl, tls } = this.#settings ?? {};
    const serve: Handler = (request) =>
      this.#documents.get(request.url.split("/").at(-1) ?? "")?.(request) ?? new Response(null, { status: 404 });
    this.#listener ??= listen(serve, { ...address, tls: tlsIdentityOf(tls) });
    const { origin } = await this.#listener;
    const name = `${randomToken()}.json`;
    const id = `${publicUrl?.replace(/\/$/, "") ?? origin}/clients/${name}`;
    const body = write({
      client_id: id,
      client_name: "oauth-conformance",
      redirect_uris: [redirectUri],
      grant_types: ["authorization_code", "refresh_token"],
      response_types: ["code"],
      token_endpoint_auth_method: "none",
      scope,
    });
    const client: Client = { id, method: "none", redirectUri, scope, resource, authorizationParams };
    const published = { client, fetches: 0 };
    const respond = (): Response => {
      published.fetches++;
      return new Response(body, { headers: { "content-type": "application/json", "cache-control": cacheControl } });
    };
    this.#documents.set(name, through(respond));
    return published;
  }

  async close(): Promise<void> {
    await (await this.#listener?.catch(() => undefined))?.close();
  }
}
