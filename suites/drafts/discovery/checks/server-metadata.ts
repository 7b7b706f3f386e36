import { asList, type JsonObject } from "../../../../protocol/json.ts";
import { isIssuerAt, issuerAt } from "../../../../protocol/resource-location.ts";
import { isHttpUrl, metadataLocations } from "../../../../protocol/well-known.ts";
import {
  attempt,
  broken,
  type Check,
  type Context,
  type Proof,
  type Reply,
  show,
  successes,
} from "../../../kit/index.ts";
import {
  eachServer,
  type NamedServer,
  proofOfNaming,
  serverDocument,
  serverDocuments,
} from "../drivers/server/authorization-servers.ts";
import { emptyMembers, RESOURCES, requireTypes, SERVER_MEMBERS } from "../drivers/server/member-types.ts";
import {
  fetchDocument,
  firstServed,
  memberNearby,
  objectOf,
  proofOfDocument,
  requireJsonResponse,
} from "../drivers/server/metadata.ts";
import { traitsOf } from "../settings.ts";

/** Ends the check where there is none, or it is not JSON. */
async function readableDocument(context: Context, server: NamedServer): Promise<Reply> {
  const reply = await serverDocument(context, server);
  objectOf(reply);
  return reply;
}

function requiredMembers({ grant_types_supported }: JsonObject): string[] {
  const grants = asList(grant_types_supported);
  return [
    "response_types_supported",
    ...(grants.length === 0 || grants.some((grant) => grant !== "implicit") ? ["token_endpoint"] : []),
    ...(grants.includes("authorization_code") || grants.includes("implicit") ? ["authorization_endpoint"] : []),
  ];
}

function wrongIssuer(reply: Reply, expected: string, ...proof: Proof[]): never {
  const { issuer } = objectOf(reply);
  const bySlash = String(issuer).replace(/\/$/, "") === expected.replace(/\/$/, "");
  broken(
    `The metadata at ${reply.url} names the issuer ${show(issuer)}, not ${show(expected)}. No client may use it.`,
    {
      expected: show(expected),
      actual: show(issuer),
      cause: bySlash
        ? "They differ by a trailing slash. Write the issuer the same way everywhere."
        : issuer === undefined
          ? memberNearby("issuer", objectOf(reply))
          : undefined,
      proof: [...proof, ...proofOfDocument(reply, "issuer")],
    },
  );
}

/** A link gives the location and not the issuer, so the issuer has to lead back to it. */
async function requireIssuerOfLink(context: Context, server: NamedServer, reply: Reply): Promise<void> {
  const [location, { issuer }] = [server.name, objectOf(reply)];
  const proof = [...proofOfNaming(server), ...proofOfDocument(reply, "issuer")];
  if (isIssuerAt(issuer, location)) return;
  const expected = issuerAt(location);
  if (expected !== undefined) wrongIssuer(reply, expected, ...proofOfNaming(server));
  if (!isHttpUrl(issuer) || (await firstServed(context, metadataLocations(issuer))).json?.issuer !== issuer) {
    broken(`${location} is not a well-known URL, and its issuer does not confirm it.`, {
      expected: "a URL made from the issuer, as in RFC 8414 section 3.1",
      actual: `the issuer ${show(issuer)}`,
      proof,
    });
  }
  context.warn(`${location} is not a well-known URL, so a client cannot tell whether it belongs to ${issuer}.`, {
    proof,
  });
}

/** A client may try any of an issuer's locations first, so they have to agree. */
async function requireOneSpelling(context: Context, issuer: string): Promise<void> {
  const replies = await Promise.all(metadataLocations(issuer).map((url) => attempt(() => fetchDocument(context, url))));
  for (const reply of successes(replies)) {
    const other = reply.ok ? reply.json?.issuer : undefined;
    if (other !== issuer && String(other).replace(/\/$/, "") === issuer.replace(/\/$/, "")) wrongIssuer(reply, issuer);
  }
}

/** The challenges of `challenge.ts` lead to a resource's servers. Each gets a GET, for JSON, at its well-known URLs. */
export const serverMetadataChecks: Check[] = [
  {
    id: "discovery/server-metadata/reachable",
    title: "Each authorization server that a resource names serves its metadata",
    requirements: ["discovery:server-metadata-served"],
    run: eachServer(async (context, server) => {
      const reply = await serverDocument(context, server);
      requireJsonResponse(reply);
      return `${reply.url} answered 200 with application/json.`;
    }),
  },
  {
    id: "discovery/server-metadata/members",
    title: "The server's metadata has the required members, each of its type",
    requirements: [
      "discovery:server-metadata-complete",
      "discovery:server-metadata-omits-empty",
      "discovery:protected-resources-listed",
    ],
    run: eachServer(async (context, server) => {
      const first = await readableDocument(context, server);
      const document = objectOf(first);
      const where = `the metadata of ${server.name}`;
      const types = traitsOf(context).links ? SERVER_MEMBERS : { ...SERVER_MEMBERS, protected_resources: RESOURCES };
      for (const reply of await serverDocuments(context, server)) {
        requireTypes(reply, types, `the metadata at ${reply.url}`);
        const members = objectOf(reply);
        const [missing] = requiredMembers(members).filter((name) => members[name] === undefined);
        if (!missing) continue;
        const detail = {
          expected: missing,
          actual: Object.keys(members).join(", "),
          cause: memberNearby(missing, members),
          proof: proofOfDocument(reply, missing),
        };
        // Only a client that looks for OpenID metadata first reads the others.
        (reply === first ? broken : context.warn)(`There is no ${missing} in the metadata at ${reply.url}.`, detail);
      }
      if (document.grant_types_supported === undefined && document.authorization_endpoint === undefined) {
        context.warn(
          `There is no authorization_endpoint in ${where}, and without grant_types_supported clients assume the code flow.`,
          { proof: proofOfDocument(first, "authorization_endpoint") },
        );
      }
      // A server with no authorization endpoint has to have this member, and has nothing to put in it.
      const [empty] = emptyMembers(document).filter((name) => name !== "response_types_supported");
      if (empty)
        broken(`In ${where}, ${empty} has no values.`, {
          expected: "no such member",
          actual: "[]",
          proof: proofOfDocument(first, empty),
        });
      return `The members in ${where} are complete, and have the right types.`;
    }),
  },
  {
    id: "discovery/server-metadata/issuer",
    title: "The server's issuer is identical to the one that its location stands for",
    requirements: ["discovery:issuer-identical"],
    run: eachServer(async (context, server) => {
      const reply = await readableDocument(context, server);
      const { issuer } = objectOf(reply);
      if (traitsOf(context).links) await requireIssuerOfLink(context, server, reply);
      else if (issuer !== server.name) wrongIssuer(reply, server.name, ...proofOfNaming(server));
      await requireOneSpelling(context, String(issuer));
      return `The metadata names the issuer ${issuer}.`;
    }),
  },
];
