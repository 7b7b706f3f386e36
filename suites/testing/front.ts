import { request, type ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { startReference } from "../../mocks/start.ts";
import type { JsonObject } from "../../protocol/json.ts";
import { type RawServer, rawServer, type Seen } from "../harness/testing/servers.ts";

export interface FrontResponse {
  status: number;
  headers: Record<string, string | string[]>;
  body: Buffer;
}

/** `sound` gets the answer that the reference gives to the request. */
export type Meddling = (response: ServerResponse, request: Seen, sound: () => Promise<FrontResponse>) => unknown;

export function relay(response: ServerResponse, { status, headers, body }: FrontResponse): void {
  response.writeHead(status, headers).end(body);
}

export function isMetadata({ url }: Seen): boolean {
  return url.startsWith("/.well-known/oauth-authorization-server");
}

function forward(port: number, { method, url, headers, body }: Seen): Promise<FrontResponse> {
  const { "transfer-encoding": _, ...sent } = { ...headers, "content-length": Buffer.byteLength(body) };
  return new Promise((resolve, reject) => {
    request({ host: "127.0.0.1", port, method, path: url, headers: sent }, (incoming) => {
      const { "content-length": _length, "transfer-encoding": _coding, ...kept } = incoming.headers;
      const head = { status: incoming.statusCode ?? 0, headers: kept as FrontResponse["headers"] };
      buffer(incoming).then((received) => resolve({ ...head, body: received }), reject);
    })
      .on("error", reject)
      .end(body);
  });
}

/** The whole reference behind a server that may do anything to an exchange, and the target file for it. */
export async function meddledReference(meddle: Meddling): Promise<RawServer & { target: JsonObject }> {
  let port = 0;
  const front = await rawServer(async (response, seen) => {
    try {
      await meddle(response, seen, () => forward(port, seen));
    } catch {
      response.destroy();
    }
  });
  const reference = await startReference({ http: true, publicUrl: front.origin });
  onTestFinished(reference.close);
  port = reference.listeners[0]?.port ?? 0;
  return { ...front, target: reference.target };
}
