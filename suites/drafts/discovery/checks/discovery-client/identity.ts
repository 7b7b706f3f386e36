import type { JsonObject } from "../../../../../protocol/json.ts";
import { broken, type Check, type Context, skip } from "../../../../kit/index.ts";
import type { FlowStep, MockOptions, MockUrls } from "../../drivers/discovery-client/mock-options.ts";
import {
  accepts,
  builtLocation,
  expectAccess,
  expectStopped,
  type Flaw,
  parentRun,
  proofOfRun,
  sharedRun,
} from "../../drivers/discovery-client.ts";
import { traitsOf } from "../../settings.ts";

function onHost(host: (own: URL) => string): (places: MockUrls) => string {
  return ({ url }) => url.replace(new URL(url).hostname, host(new URL(url)));
}

function sibling({ url }: MockUrls): string {
  return url.replace(/[^/]+$/, "payroll");
}

function withEscapes(document: JsonObject): string {
  return JSON.stringify(document)
    .replaceAll("/", "\\/")
    .replace('"resource"', '"\\u0072esource"')
    .replace("SKU", "S\\u004bU");
}

const OTHER_RESOURCE = "https://bank.example.test/payroll";

/** A client that compares nothing fails here alone: the finer cases rest on this one. */
const impersonatedRun = sharedRun({ resource: () => OTHER_RESOURCE });

function wrongIdentifier(context: Context, what: string, mocks: Flaw["mocks"]): Flaw {
  const at: FlowStep[] = traitsOf(context).links ? ["challenge"] : ["metadata", "metadata by challenge"];
  return { what: `a resource whose identifier is ${what}`, mocks, at };
}

function refusesImpersonator(context: Context): Promise<string> {
  return expectStopped(context, [wrongIdentifier(context, "another resource's URL", impersonatedRun)]);
}

/** The resource gives itself each of these identifiers, and none is its own. */
async function refusesIdentifiers(
  context: Context,
  identifiers: Record<string, (urls: MockUrls) => string>,
  options: MockOptions = {},
): Promise<string> {
  await context.use(refusesImpersonator);
  return expectStopped(
    context,
    Object.entries(identifiers).map(([what, resource]) => wrongIdentifier(context, what, { ...options, resource })),
  );
}

export const clientIdentityChecks: Check[] = [
  {
    id: "discovery/client/impersonator-refused",
    title: "A resource that claims to be another gets no token",
    requirements: [
      "discovery:client-confirms-host",
      "discovery:client-confirms-containment",
      "discovery:client-compares-resource",
    ],
    async run(context) {
      await refusesImpersonator(context);
      // Other checks expect these shapes of URL to be fetched, so the shape must not give that away.
      const paths = traitsOf(context).links ? [""] : ["", `/?tenant=${context.random.word()}`];
      return expectStopped(
        context,
        paths.map((path) => ({
          what: `a resource with ${path ? "a query and " : ""}no path whose identifier is another resource's URL`,
          mocks: { resource: () => OTHER_RESOURCE, path },
          at: [],
        })),
      );
    },
  },
  {
    id: "discovery/client/compared-before-use",
    title: "The server that an impersonator's metadata names is not called",
    requirements: ["discovery:client-compares-first"],
    async run(context) {
      await context.use(refusesImpersonator);
      const run = await context.use(impersonatedRun);
      if (!run.reached("server metadata")) return "The client stopped before it called the server.";
      broken("The client refused the metadata, but only after it had called the server named there.", {
        expected: "resource is compared first",
        actual: "a request for the server's metadata",
        proof: proofOfRun(run, "metadata", "server metadata"),
      });
    },
  },
  {
    id: "discovery/client/port-compared",
    title: "An identifier on another port is refused",
    requirements: ["discovery:client-confirms-containment", "discovery:client-compares-resource"],
    run: (context) =>
      refusesIdentifiers(context, {
        "the same path on another port": ({ url, origin, serverOrigin }) => url.replace(origin, serverOrigin),
      }),
  },
  {
    id: "discovery/client/host-compared",
    title: "An identifier on another host is refused",
    requirements: ["discovery:client-confirms-host", "discovery:client-compares-resource"],
    run: (context) =>
      refusesIdentifiers(context, {
        "a URL on another host": onHost(() => "bank.example.test"),
        "a host that only begins with the real one": onHost(({ hostname }) => `${hostname}.example.test`),
        "a URL with the real host as user info": onHost(({ host }) => `${host}@bank.example.test`),
      }),
  },
  {
    id: "discovery/client/path-compared",
    title: "An identifier with another path is refused",
    requirements: ["discovery:client-confirms-containment", "discovery:client-compares-resource"],
    run: (context) =>
      refusesIdentifiers(context, {
        "a sibling path": sibling,
        "a prefix that ends inside a segment": ({ url }) => url.slice(0, -1),
        "a longer path": ({ url }) => `${url}/1`,
      }),
  },
  {
    id: "discovery/client/parent-accepted",
    title: "A resource URI that is a parent of the URL is accepted",
    requirements: ["discovery:client-confirms-containment"],
    async run(context) {
      expectAccess(await context.use(parentRun), " when its URI was a parent of the URL");
      return "The resource was fetched when its URI was a parent of the URL.";
    },
  },
  {
    id: "discovery/client/resource-identical",
    title: "Metadata for a parent of the URL, or for the URL with a slash added, is not used",
    requirements: ["discovery:client-compares-resource"],
    run: (context) =>
      refusesIdentifiers(context, {
        "only its origin": ({ origin }) => origin,
        "its URL with a slash added": ({ url }) => `${url}/`,
      }),
  },
  {
    id: "discovery/client/resource-compared-at-well-known",
    title: "Metadata that the client located by itself is compared too",
    requirements: ["discovery:client-compares-resource"],
    async run(context) {
      if (!(await builtLocation(context)).reached("access")) skip("The client does not find the well-known location.");
      return refusesIdentifiers(context, { "a sibling path": sibling }, { metadataUrl: "nowhere" });
    },
  },
  {
    id: "discovery/client/resource-not-normalised",
    title: "An identifier that matches only after normalisation is refused",
    requirements: ["discovery:client-compares-code-points"],
    run: (context) =>
      refusesIdentifiers(context, {
        "its URL with the Kelvin sign for K": ({ url }) => url.replace("K", "\u212a"),
        "its URL in lower case": ({ url }) => url.toLowerCase(),
      }),
  },
  {
    id: "discovery/client/json-escapes-undone",
    title: "JSON escapes are undone before strings are compared",
    requirements: ["discovery:client-compares-code-points"],
    async run(context) {
      await accepts(context, { serialise: withEscapes }, "when its metadata was written with JSON escapes");
      return "Metadata that was written with JSON escapes was used.";
    },
  },
];
