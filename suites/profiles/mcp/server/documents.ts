import type { JsonObject } from "../../../../protocol/json.ts";
import { atServerOf } from "../../../drafts/discovery/drivers/server/authorization-servers.ts";
import { fetchDocument, proofOfDocument } from "../../../drafts/discovery/drivers/server/metadata.ts";
import {
  attempt,
  blockedBy,
  broken,
  type Check,
  type Context,
  isOutcome,
  needsExtra,
  proves,
  type Reply,
  recorded,
  show,
  skip,
  valueOrThrow,
} from "../../../kit/index.ts";
import { clientOf, type PublishedDocument, withReason } from "../../../kit/oauth.ts";
import type { Client } from "../../../kit/settings.ts";
import {
  type BadFlow,
  type CodeFlows,
  codeFlows,
  endOf,
  expectFlowsRefused,
  firstResource,
  isGranted,
  redirectTo,
  seenOf,
} from "./code-flows.ts";

const ADVERTISED = "client_id_metadata_document_supported";
const SUPPORTED = "discovery/mcp/client-document";

export function takesDocuments({ issuer }: Context): boolean {
  return issuer.metadata?.[ADVERTISED] === true;
}

type Serving = Parameters<Context["clientDocuments"]["publish"]>[1];

function publish(
  { context, usual }: CodeFlows,
  serving: Serving = {},
  more: Partial<Client> = {},
): Promise<PublishedDocument> {
  const through: NonNullable<Serving>["through"] = (handler) => recorded(handler, context.http);
  return context.clientDocuments.publish(
    { ...clientOf(context), scope: usual.requestedScope, ...more },
    { through, ...serving },
  );
}

/** A client whose document the server has used to give a code. The server's policy may keep out any host. */
export async function clientWithDocument(flows: CodeFlows, serving?: Serving): Promise<PublishedDocument> {
  const { context } = flows;
  if (!takesDocuments(context)) skip("The server does not advertise Client ID Metadata Documents, which are optional.");
  const needsPlace = (found = ""): never =>
    needsExtra("clientDocuments", `a place with https that the server can reach, and trusts${found}`);
  if (!context.clientDocuments.isReachableFrom(String(context.issuer.metadata?.issuer))) needsPlace();

  const published = await publish(flows, serving);
  const authorization = await flows.ask({}, published.client);
  if (authorization.code !== undefined) return published;
  if (published.fetches === 0 || !context.target.settings.clientDocuments)
    needsPlace(`: a document at ${new URL(published.client.id).origin} got ${endOf(authorization)}`);
  broken("The server fetched a good Client ID Metadata Document, and gave its client no code.", {
    explainedBy: [SUPPORTED],
    expected: "a code",
    actual: endOf(authorization),
    proof: [proves(seenOf(context, authorization), "the authorization request", "client_id")],
  });
}

async function withControl(context: Context, serving?: Serving): Promise<[CodeFlows, PublishedDocument]> {
  const flows = await codeFlows(context);
  const published = await attempt(() => clientWithDocument(flows, serving));
  if (isOutcome(published, "broken")) blockedBy(SUPPORTED, published.message);
  return [flows, valueOrThrow(published)];
}

function visibleText(html: string): string {
  return html.replace(/<(script|style)\b.*?<\/\1>|<[^>]*>/gis, " ");
}

/** The harness serves a document for each case, and makes an authorization request with its URL as `client_id`. */
export const documentChecks: Check[] = [
  {
    id: SUPPORTED,
    title: "A client can use a Client ID Metadata Document",
    requirements: ["mcp:documents-supported"],
    async run(context) {
      const { issuer } = await atServerOf(context, firstResource(context));
      if (issuer.metadata && issuer.metadata[ADVERTISED] !== true)
        broken("The server does not advertise Client ID Metadata Documents, which MCP prefers to registration.", {
          expected: `${ADVERTISED}: true`,
          actual: show(issuer.metadata[ADVERTISED]),
          proof: proofOfDocument(await fetchDocument(context, String(issuer.location)), ADVERTISED),
        });
      const flows = await codeFlows(context);
      const { client } = await clientWithDocument(flows);
      const reply = await flows.redeem(await flows.getCode({}, client));
      if (isGranted(reply)) return "The server fetched the document, and its client got a token.";
      broken("A client with a document got a code, and no token for it.", {
        expected: "an access token",
        actual: withReason(reply),
        proof: [proves(reply, "the token request", "client_id")],
      });
    },
  },
  {
    id: "discovery/mcp/client-document-validated",
    title: "A document that is not JSON, lacks its redirect URIs or is for another client is refused",
    requirements: ["mcp:document-validated"],
    async run(context) {
      const [flows, { client }] = await withControl(context);
      const written = (what: string, write: (document: JsonObject) => string, doubt?: string): BadFlow => ({
        what: `a document ${what}`,
        doubt,
        send: async () => flows.ask({}, (await publish(flows, { write })).client),
      });
      const changed =
        (members: (id: string) => JsonObject) =>
        (document: JsonObject): string =>
          JSON.stringify({ ...document, ...members(String(document.client_id)) });
      return expectFlowsRefused(
        flows,
        "an error, and no code",
        [
          written(
            "whose client_id is another URL",
            changed(() => ({ client_id: client.id })),
          ),
          written(
            "whose client_id is its URL and a slash",
            changed((id) => ({ client_id: `${id}/` })),
          ),
          written(
            "without client_id",
            changed(() => ({ client_id: undefined })),
          ),
          written(
            "without redirect_uris",
            changed(() => ({ redirect_uris: undefined })),
          ),
          written(
            "without client_name",
            changed(() => ({ client_name: undefined })),
            "MCP asks every document for one, but the draft does not.",
          ),
          written("that is cut short", (document) => JSON.stringify(document).slice(0, -1)),
        ],
        client,
      );
    },
  },
  {
    id: "discovery/mcp/client-document-redirect-uri",
    title: "A redirect URI that is not in the client's document is refused",
    requirements: ["mcp:document-redirect-uris"],
    explainedBy: ["discovery/mcp/exact-redirect-uri"],
    async run(context) {
      const [flows, { client }] = await withControl(context);
      return expectFlowsRefused(
        flows,
        "an error page, and no redirect to that URI",
        [
          redirectTo(flows, "a redirect URI on another host", "https://stranger.example.test/cb", client),
          redirectTo(
            flows,
            "a redirect URI on the document's own host",
            new URL("/not-listed", client.id).href,
            client,
          ),
        ],
        client,
      );
    },
  },
  {
    id: "discovery/mcp/client-document-cached",
    title: "A document is not fetched again while its headers call it fresh",
    requirements: ["mcp:document-cached"],
    async run(context) {
      const [flows, published] = await withControl(context, { cacheControl: "public, max-age=3600" });
      // Each of several instances may have a cache of its own, so one request without a fetch is enough.
      for (let count = 0; count < 3; count++) {
        const before = published.fetches;
        await flows.getCode({}, published.client);
        if (published.fetches === before) return "A later authorization request needed no fetch.";
      }
      broken("The server fetches a document for every authorization request.", {
        expected: "one fetch, for max-age=3600",
        actual: `${published.fetches} fetches`,
        proof: [
          proves(
            context.http.log.exchanges.findLast(({ direction }) => direction === "received"),
            "the last fetch",
            "cache-control",
          ),
        ],
      });
    },
  },
  {
    id: "discovery/mcp/redirect-host-shown",
    title: "The user is shown the host of the redirect URI of a client with a document",
    requirements: ["mcp:redirect-host-shown"],
    async run(context) {
      const [flows] = await withControl(context);
      const host = `${context.random.word().toLowerCase()}.example.test`;
      const { client } = await publish(flows, {}, { redirectUri: `https://${host}/cb` });
      const pages: Reply[] = [];
      const authorization = await flows.getCode({}, client, (page) => pages.push(page));
      if (pages.some(({ text }) => visibleText(text).includes(host))) return "A page on the way names the host.";
      if (pages.some(({ text }) => /<script/i.test(text)))
        needsExtra("browser.use", "never, with pages that work without scripts: what a script shows is not read");
      broken("The user is never shown where the code will be sent.", {
        expected: `${host} in the text of a page`,
        actual: pages[0] ? `not in any of ${pages.length} pages` : "a code, with no page at all",
        proof: [proves(pages.at(-1) ?? seenOf(context, authorization), "the last step before the code")],
      });
    },
  },
];
