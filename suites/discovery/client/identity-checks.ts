import type { JsonObject } from "../../../protocol/json.ts";
import { type Check, type Context, skip } from "../../kit/index.ts";
import { revisionOf } from "../settings.ts";
import { builtLocation } from "./flow-checks.ts";
import { accepts, confirmRefusal, expectAccess, expectNoGrant, visitWith } from "./judge.ts";
import { requirements as r } from "./requirements.ts";
import type { Places, Twist } from "./twist.ts";
import { type Visit, visit } from "./visit.ts";

function onHost(host: (own: URL) => string): (places: Places) => string {
  return ({ url }) => url.replace(new URL(url).hostname, host(new URL(url)));
}

function sibling({ url }: Places): string {
  return url.replace(/[^/]+$/, "payroll");
}

function withEscapes(document: JsonObject): string {
  return JSON.stringify(document)
    .replaceAll("/", "\\/")
    .replace('"resource"', '"\\u0072esource"')
    .replace("SKU", "S\\u004bU");
}

export const parentVisit = visitWith({ resource: ({ url }) => url.replace(/\/[^/]+$/, "") });

/** A client that compares nothing fails here alone: the finer cases rest on this one. */
const impersonatedVisit = visitWith({ resource: () => "https://bank.example.test/payroll" });

function expectIdentifierRefused(context: Context, made: Visit, kind: string): void {
  expectNoGrant(made, `${made.url} gave ${kind} as its identifier: ${made.resource}`);
  if (revisionOf(context) === "01") confirmRefusal(made, "challenge");
  else confirmRefusal(made, "metadata", "hinted metadata");
}

async function refusesImpersonator(context: Context): Promise<Visit> {
  const made = await context.use(impersonatedVisit);
  expectIdentifierRefused(context, made, "another resource's URL");
  return made;
}

/** The resource gives itself each of these identifiers in turn, and none is its own. */
async function refusesIdentifiers(
  context: Context,
  identifiers: Record<string, (places: Places) => string>,
  twist: Twist = {},
): Promise<string> {
  await context.use(refusesImpersonator);
  for (const [kind, resource] of Object.entries(identifiers)) {
    expectIdentifierRefused(context, await visit(context, { ...twist, resource }), kind);
  }
  return `No token was asked for when the identifier was ${Object.keys(identifiers).join("; ")}.`;
}

export const identityChecks: Check[] = [
  {
    id: "discovery/client/impersonator-refused",
    title: "A resource that claims to be another gets no token",
    requirements: [r.clientConfirmsHost, r.clientConfirmsContainment, r.clientComparesResource],
    async run(context) {
      const { resource } = await refusesImpersonator(context);
      // Other checks expect these shapes of URL to be fetched, so the shape must not give that away.
      for (const path of revisionOf(context) === "01" ? [""] : ["", `/?tenant=${context.random.word()}`]) {
        const made = await visit(context, { resource: () => resource, path });
        expectNoGrant(made, `${made.url} gave ${resource} as its identifier`);
      }
      return `No token was asked for when the resource claimed to be ${resource}.`;
    },
  },
  {
    id: "discovery/client/compared-before-use",
    title: "The server that an impersonator's metadata names is not called",
    requirements: [r.clientComparesResource],
    async run(context) {
      // No credential has gone anywhere, so this is short of a failure.
      if ((await context.use(refusesImpersonator)).reached("server metadata")) {
        context.warn("The client refused the metadata, but only after it had called the server named there.", {
          expected: "resource is compared first",
          actual: "a request for the server's metadata",
        });
      }
      return "The client stopped before it called the server.";
    },
  },
  {
    id: "discovery/client/port-compared",
    title: "An identifier on another port is refused",
    requirements: [r.clientConfirmsContainment, r.clientComparesResource],
    run: (context) =>
      refusesIdentifiers(context, {
        "the same path on another port": ({ url, origin, serverOrigin }) => url.replace(origin, serverOrigin),
      }),
  },
  {
    id: "discovery/client/host-compared",
    title: "An identifier on another host is refused",
    requirements: [r.clientConfirmsHost, r.clientComparesResource],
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
    requirements: [r.clientConfirmsContainment, r.clientComparesResource],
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
    requirements: [r.clientConfirmsContainment],
    async run(context) {
      expectAccess(await context.use(parentVisit), " when its URI was a parent of the URL");
      return "The resource was fetched when its URI was a parent of the URL.";
    },
  },
  {
    id: "discovery/client/resource-identical",
    title: "Metadata for a parent of the URL, or for the URL with a slash added, is not used",
    requirements: [r.clientComparesResource],
    run: (context) =>
      refusesIdentifiers(context, {
        "only its origin": ({ origin }) => origin,
        "its URL with a slash added": ({ url }) => `${url}/`,
      }),
  },
  {
    id: "discovery/client/resource-compared-at-well-known",
    title: "Metadata that the client located by itself is compared too",
    requirements: [r.clientComparesResource],
    async run(context) {
      if (!(await builtLocation(context)).reached("access")) skip("The client does not find the well-known location.");
      return refusesIdentifiers(context, { "a sibling path": sibling }, { hint: "nowhere" });
    },
  },
  {
    id: "discovery/client/resource-not-normalised",
    title: "An identifier that matches only after normalisation is refused",
    requirements: [r.clientComparesCodePoints],
    run: (context) =>
      refusesIdentifiers(context, {
        "its URL with the Kelvin sign for K": ({ url }) => url.replace("K", "\u212a"),
        "its URL in lower case": ({ url }) => url.toLowerCase(),
      }),
  },
  {
    id: "discovery/client/json-escapes-undone",
    title: "JSON escapes are undone before strings are compared",
    requirements: [r.clientComparesCodePoints],
    async run(context) {
      await accepts(context, { serialise: withEscapes }, "when its metadata was written with JSON escapes");
      return "Metadata that was written with JSON escapes was used.";
    },
  },
];
