import type { Connection, Handler } from "../../../../mocks/net/handler.ts";
import { mockCa } from "../../../../mocks/net/mock-ca.ts";
import { mockKey } from "../../../../mocks/net/mock-keys.ts";
import { DISCOVERY_TRAITS } from "../../../../protocol/discovery.ts";
import type { JsonObject } from "../../../../protocol/json.ts";
import { publicJwk, type SigningKey } from "../../../../protocol/keys.ts";
import { randomToken } from "../../../../protocol/oauth.ts";
import { resourceMetadataUrl } from "../../../../protocol/resource-location.ts";
import {
  askForClaim,
  type BadRequest,
  blocked,
  blockedBy,
  broken,
  type Claim,
  type Context,
  expectRefused,
  type Fixture,
  keyForProgram,
  neverArrived,
  type Party,
  type Proof,
  proves,
  type Security,
  serveForProgram,
  skip,
} from "../../../kit/index.ts";
import { revisionOf } from "../settings.ts";
import type { FlowStep, MockOptions, MockUrls, Served, Traffic } from "./discovery-client/mock-options.ts";
import { type MockResource, serveResource } from "./discovery-client/mock-resource.ts";
import { type MockServers, REDIRECT_URI, serveServers } from "./discovery-client/mock-server.ts";

/** The party that the program is told to trust for signed metadata. Its key is in the input, so it is never called. */
export const SIGNER = "https://signer.example.test";

/** The id for a program that can use a Client ID Metadata Document. It is never called. */
const CLIENT_DOCUMENT = "https://client.example.test/client.json";

export function signerKey(): Promise<SigningKey> {
  return mockKey("metadata signer");
}

/** One run of the program. */
export interface ClientRun extends MockUrls, Traffic {
  /** The identifier that the resource gave itself. */
  resource: string;
  metadataUrl: string;
  /** The id that the servers know. */
  clientId: string;
  reached(...steps: FlowStep[]): boolean;
  claim(): Claim;
}

type Mock = MockResource & MockServers;

type Serve = (mock: Mock, request: Request, connection?: Connection) => Promise<Served>;

async function inputOf(context: Context, { draft, url, client, options, issuers }: Mock): Promise<JsonObject> {
  const profile = context.profiles.find(({ suite }) => suite === "discovery")?.id;
  // MCP has a client keep its credentials for one issuer. Without a profile, finding the issuer is all of the task.
  const issuer = profile && issuers[0];
  const tls = await (await mockCa()).issue("client.example.test");
  return {
    draft,
    url,
    profile,
    client: {
      ...(options.unregistered
        ? { metadataUrl: CLIENT_DOCUMENT }
        : { ...client, ...keyForProgram(context, client.key), tls, issuer }),
      redirectUri: REDIRECT_URI,
    },
    ...(!DISCOVERY_TRAITS[draft].links && { metadataSigner: { issuer: SIGNER, key: publicJwk(await signerKey()) } }),
  };
}

/** Serves a resource and its authorization servers, on two origins, and has the program fetch the resource. */
export async function runClient(context: Context, options: MockOptions = {}): Promise<ClientRun> {
  const { word } = context.random;
  const traffic: Traffic = { requests: [], grants: [], registrations: [], tokens: new Map(), tokenPlaces: new Set() };

  const site = async (serve: Serve, security?: Security): Promise<string> => {
    const handler: Handler = async (request, connection) => {
      const [step, response] = await serve(mock, request, connection);
      traffic.requests.push({ step, method: request.method, url: request.url, status: response.status, seen: request });
      return response;
    };
    return serveForProgram(context, handler, security, { asksForCertificate: serve === serveServers });
  };
  const origin = await site(serveResource, options.resourceWith);
  const serverOrigin = await site(serveServers, options.serverWith);
  const metadataOrigin =
    typeof options.metadataUrl === "object" ? await site(serveResource, options.metadataUrl.originWith) : origin;

  // Upper-case letters, and a K, give the checks of string comparison something to fold.
  const url = origin + (options.path ?? `/${word()}/SKUs`);
  const metadataUrl = options.metadataUrl ? `${metadataOrigin}/${word()}/about` : resourceMetadataUrl(url);
  const another = (): string => `${serverOrigin}/${word()}`;
  const first = options.issuerPath === undefined ? another() : serverOrigin + options.issuerPath;
  const places: MockUrls = { url, origin, serverOrigin, issuers: [first, another(), another(), another()] };
  const mock: Mock = {
    ...{ ...places, options, traffic, draft: revisionOf(context) },
    metadataUrl: options.metadataUrl === "nowhere" ? undefined : metadataUrl,
    client: { id: word(), secret: randomToken(), key: await mockKey("discovery client") },
  };
  const claim = await askForClaim(context, "discovery-client", await inputOf(context, mock));

  const reached = (...steps: FlowStep[]): boolean => traffic.requests.some(({ step }) => steps.includes(step));
  return {
    ...places,
    ...traffic,
    clientId: mock.client.id,
    resource: options.resource?.(places) ?? url,
    metadataUrl,
    reached,
    claim,
  };
}

function pathOf({ requests }: ClientRun): string {
  const steps = requests.map(({ method, url, status }) => `${method} ${new URL(url).pathname} (${status})`);
  return steps.join(", ") || "no request";
}

/** The last requests of a run, or those of some steps. */
export function proofOfRun({ requests }: ClientRun, ...steps: FlowStep[]): Proof[] {
  const shown = requests.filter(({ step }) => steps.length === 0 || steps.includes(step)).slice(-4);
  return shown.map(({ seen, method, url, status }) =>
    proves(seen, `the client's ${method} ${new URL(url).pathname}, answered ${status}`),
  );
}

/** `circumstance` completes "The client did not fetch the resource". */
export function expectAccess(run: ClientRun, circumstance = "", cause?: string): ClientRun {
  const { ok, said } = run.claim();
  if (run.reached("access")) return run;
  if (!ok && !run.requests[0]) neverArrived(run.claim());
  broken(`The client did not fetch the resource${circumstance}${ok ? ", yet it reported success" : ""}.${said}`, {
    expected: "discovery, a token request, and the request again with the token",
    actual: pathOf(run),
    cause,
    proof: [...proofOfRun(run), proves(run.claim().answer, "the program's answer")],
  });
}

export function plainRun(context: Context): Promise<ClientRun> {
  return runClient(context);
}

/** What every other case rests on: with nothing changed, the client gets the resource and says so. */
export async function plainControl(context: Context): Promise<ClientRun> {
  const run = await context.use(plainRun);
  const { ok, said } = run.claim();
  if (!run.reached("access")) {
    blockedBy("discovery/client/fetches-resource", "The client does not fetch a plain resource.");
  }
  return ok ? run : blocked(`The program fetched a plain resource, but reported failure.${said}`);
}

/** A case that several checks share. */
export function sharedRun(options: MockOptions): Fixture<ClientRun> {
  return async (context) => {
    await plainControl(context);
    return runClient(context, options);
  };
}

/** A legal variation: the client must get through. */
export async function accepts(
  context: Context,
  options: MockOptions,
  circumstance: string,
  cause?: string,
): Promise<ClientRun> {
  await plainControl(context);
  return expectAccess(await runClient(context, options), ` ${circumstance}`, cause);
}

/** Doing nothing is a refusal only where the client came as far as the flaw, and then said that it had failed. */
export function requireRefusalReported(run: ClientRun, ...flawedSteps: FlowStep[]): void {
  const { ok, said } = run.claim();
  if (flawedSteps[0] && !run.reached(...flawedSteps)) blocked(`The client stopped before it met the flaw.${said}`);
  if (ok) blocked('The program reported success, but it had not fetched the resource. It must print {"ok": false}.');
}

/** A case with one flaw, at which the client has to stop. */
export interface Flaw extends BadRequest {
  /** The mocks to serve, or a run that other checks share. */
  mocks: MockOptions | Fixture<ClientRun>;
  /** The steps at which a client meets the flaw. None for a flaw in TLS. */
  at: FlowStep[];
  /** Where the client may send nothing at all. Otherwise it may only not ask for a token. */
  closed?(run: ClientRun): string;
  /** The flaw is in the authorization response, so only a token request is wrong. */
  isInResponse?: boolean;
}

/** Each flaw stops the client, which gets through the plain case. */
export async function expectStopped(context: Context, flaws: Flaw[]): Promise<string> {
  await plainControl(context);
  const client: Party<Flaw> = {
    name: "The client",
    expected: flaws[0]?.closed
      ? "no request: the TLS handshake is given up"
      : `no request for a token${flaws[0]?.isInResponse ? "" : " or for authorization"}`,
    async send(_, { mocks, at, closed, isInResponse }) {
      const run = await (typeof mocks === "function" ? context.use(mocks) : runClient(context, mocks));
      const sent = closed
        ? run.requests.find(({ url }) => new URL(url).origin === closed(run))?.seen
        : run.grants.find(({ endpoint }) => endpoint === "token" || !isInResponse)?.seen;
      if (!sent) {
        requireRefusalReported(run, ...at);
        return { accepted: false, actual: "it stopped" };
      }
      const actual = `${sent.method} ${sent.url.replace(/\?.*/s, "")}`;
      return {
        accepted: true,
        actual,
        proof: [
          ...(at[0] ? proofOfRun(run, ...at) : []),
          proves(sent, "the request that the client should not have sent"),
        ],
      };
    },
    control: () => plainControl(context),
  };
  return expectRefused(context, client, flaws);
}

/** The control for a case that only a client which follows `resource_metadata` meets. */
export function followsMetadataUrl(metadataUrl: MockOptions["metadataUrl"], where: string): Fixture<void> {
  return async (context) => {
    await plainControl(context);
    const run = await runClient(context, { metadataUrl });
    run.claim();
    if (run.reached("metadata by challenge") && run.reached("access")) return;
    skip(`The client does not follow resource_metadata to ${where}, and need not.`);
  };
}

const runWithoutMetadataUrl = sharedRun({ metadataUrl: "nowhere" });

/** A client may rely on the challenge alone. One that builds the location has to build the right one. */
export async function builtLocation(context: Context): Promise<ClientRun> {
  const run = await context.use(runWithoutMetadataUrl);
  run.claim();
  const tried = run.requests.some(({ url }) => url.includes("oauth-protected-resource"));
  return tried ? run : skip("The client looks for metadata only where a challenge names it.");
}

export const parentRun = sharedRun({ resource: ({ url }) => url.replace(/\/[^/]+$/, "") });
