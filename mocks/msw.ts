import { type HttpHandler, http } from "msw";
import { InputError } from "../protocol/errors.ts";
import type { JsonObject } from "../protocol/json.ts";
import { checkOptions } from "../protocol/options.ts";
import { assemble } from "./assemble.ts";
import type { Fetch } from "./net/handler.ts";
import { OWN_PARTIES } from "./own-parties.ts";
import { behaviourOf, factsOf, parseOrigin, type ReferenceBehaviour, type ReferenceFacts } from "./public-reference.ts";

export interface MockReferenceOptions extends ReferenceBehaviour {
  /** Puts everything on this one origin, in place of the two under example.test. */
  origin?: string;
}

export interface MockReference extends ReferenceFacts {
  /** For `setupServer` or `server.use`. They answer every request to the reference's origins. */
  handlers: HttpHandler[];
  /** The content of a target file for it, with every endpoint, client and key. */
  target: JsonObject;
}

const ORIGINS: [string, string] = ["https://as.example.test", "https://second.example.test"];

/** Defects of TLS, which bring a listener of their own. */
const NEED_A_SOCKET = ["status-list/plain-http", "discovery/old-tls-versions"];

/** The global is looked up at each call, so that the user's own handlers answer what an actor sends elsewhere. */
const interceptedFetch: Fetch = (url, { identity: _noTls, ...init } = {}) =>
  fetch(url, { ...init, redirect: "manual" });

/** msw decodes what a pattern captures, and throws on a malformed escape. This one captures nothing. */
function everythingAt(origin: string): RegExp {
  return new RegExp(`^${origin.replace(/[.*+?^${}()|[\]\\]/g, "\\$&")}/`);
}

/** The reference servers and the actors as msw handlers, with state of their own. It opens no socket. */
export async function mockReference(options: MockReferenceOptions = {}): Promise<MockReference> {
  checkOptions("mockReference", options, {
    ...OWN_PARTIES,
    faults: "a list of text",
    drafts: "an object",
    origin: "text",
  });
  const ofTls = options.faults?.find((id) => NEED_A_SOCKET.includes(id.trim()));
  if (ofTls)
    throw new InputError(`The fault ${ofTls} is one of TLS, which msw does not have. Give it to startReference.`);
  const only = options.origin === undefined ? undefined : parseOrigin("origin", options.origin);
  const origins: [string, string] = only ? [only, only] : ORIGINS;
  const assembly = await assemble({ origins, ...behaviourOf(options), networkFetch: interceptedFetch });
  const handlers = [...new Set(origins)].map((origin, at) =>
    // A plain Response stays out of msw's cookie jar, which would give one user's session to every request.
    http.all(everythingAt(origin), ({ request }) => assembly.handlers[at as 0 | 1](request)),
  );
  return { ...factsOf(assembly), handlers };
}
