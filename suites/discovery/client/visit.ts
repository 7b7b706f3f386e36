import type { Connection, Handler } from "../../../mocks/net/handler.ts";
import { mockCa } from "../../../mocks/net/mock-ca.ts";
import { mockKey } from "../../../mocks/net/mock-keys.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { publicJwk, type SigningKey } from "../../../protocol/keys.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { resourceMetadataUrl } from "../../../protocol/resource-location.ts";
import {
  askForClaim,
  type Claim,
  type Context,
  keyForProgram,
  type Lease,
  type Security,
  serveForProgram,
} from "../../kit/index.ts";
import { revisionOf } from "../settings.ts";
import { type MockResource, serveResource } from "./mock-resource.ts";
import { type MockServers, REDIRECT_URI, serveServers } from "./mock-server.ts";
import type { Places, Served, Step, Trace, Twist } from "./twist.ts";

/** The party that the program is told to trust for signed metadata. Its key is in the input, so it is never called. */
export const SIGNER = "https://signer.example.test";

export function signerKey(): Promise<SigningKey> {
  return mockKey("metadata signer");
}

/** One run of the program. */
export interface Visit extends Places, Trace {
  /** The identifier that the resource gave itself. */
  resource: string;
  hint: string;
  reached(...steps: Step[]): boolean;
  claim(): Claim;
}

type Mock = MockResource & MockServers;
type Serve = (mock: Mock, request: Request, connection?: Connection) => Promise<Served>;

async function inputOf(context: Context, { draft, url, client }: Mock): Promise<JsonObject> {
  const tls = await (await mockCa()).issue("client.example.test");
  return {
    draft,
    url,
    client: { ...client, ...keyForProgram(context, client.key), tls, redirectUri: REDIRECT_URI },
    ...(draft !== "01" && { metadataSigner: { issuer: SIGNER, key: publicJwk(await signerKey()) } }),
  };
}

/** Serves a resource and its authorization servers, on two origins, and has the program fetch the resource. */
export async function visit(context: Context, twist: Twist = {}): Promise<Visit> {
  const { word } = context.random;
  const trace: Trace = { requests: [], grants: [], tokens: new Map(), carriers: new Set() };
  const leases: Lease[] = [];
  const site = async (serve: Serve, security?: Security): Promise<string> => {
    const handler: Handler = async (request, connection) => {
      const [step, response] = await serve(mock, request, connection);
      trace.requests.push({ step, method: request.method, url: request.url, status: response.status });
      return response;
    };
    const lease = await serveForProgram(context, handler, security, { asksForCertificate: serve === serveServers });
    leases.push(lease);
    return lease.origin;
  };
  const origin = await site(serveResource, twist.resourceWith);
  const serverOrigin = await site(serveServers, twist.serverWith);
  const hintOrigin = typeof twist.hint === "object" ? await site(serveResource, twist.hint.originWith) : origin;

  // Upper-case letters, and a K, give the checks of string comparison something to fold.
  const url = origin + (twist.path ?? `/${word()}/SKUs`);
  const hint = twist.hint ? `${hintOrigin}/${word()}/about` : resourceMetadataUrl(url);
  const another = (): string => `${serverOrigin}/${word()}`;
  const first = twist.issuerPath === undefined ? another() : serverOrigin + twist.issuerPath;
  const places: Places = { url, origin, serverOrigin, issuers: [first, another(), another(), another()] };
  const mock: Mock = {
    ...{ ...places, twist, trace, draft: revisionOf(context) },
    hint: twist.hint === "nowhere" ? undefined : hint,
    client: { id: word(), secret: randomToken(), key: await mockKey("discovery client") },
  };
  const claim = await askForClaim(context, "discovery-client", await inputOf(context, mock));
  for (const { release } of leases) release();
  const reached = (...steps: Step[]): boolean => trace.requests.some(({ step }) => steps.includes(step));
  return { ...places, ...trace, resource: twist.resource?.(places) ?? url, hint, reached, claim };
}
