import { isStringArray } from "../../protocol/json.ts";
import { isHttpUrl, metadataLocations } from "../../protocol/well-known.ts";
import { blocked, broken, type Context, given, type Reply, skip } from "../kit/index.ts";
import { requireReached } from "./challenges.ts";
import { identifierOf } from "./identifier.ts";
import { serverMetadataLinks } from "./links.ts";
import { firstServed, isServed, validMetadata } from "./resource-metadata.ts";
import { eachResource, isDraft01, judgeEach } from "./resources.ts";

/** An authorization server as a resource names it: by its issuer in RFC 9728, and by its metadata's URL in 01. */
export interface NamedServer {
  name: string;
  locations: string[];
}

export async function namedServers(context: Context, url: string): Promise<NamedServer[]> {
  // No link of a resource that fails the host or path rule is followed.
  await identifierOf(context, url);
  if (isDraft01(context)) {
    return (await given(() => serverMetadataLinks(context, url))).map((name) => ({ name, locations: [name] }));
  }
  const { authorization_servers: issuers } = await validMetadata(context, url);
  if (issuers === undefined) skip(`The metadata of ${url} lists no authorization servers, which is optional.`);
  if (!isStringArray(issuers) || issuers.length === 0 || !issuers.every(isHttpUrl)) {
    blocked(`The authorization_servers of ${url} cannot be read. See discovery/resource-metadata/members.`);
  }
  return issuers.map((name) => ({ name, locations: metadataLocations(name) }));
}

export async function serverDocument(context: Context, { name, locations }: NamedServer): Promise<Reply> {
  const expected = "200 with the server's metadata";
  if (!isHttpUrl(name)) broken(`The link to ${name} is no http or https URL.`, { expected, actual: name });
  const reply = await firstServed(context, locations);
  if (isServed(reply)) return reply;
  requireReached(reply);
  const actual = `${reply.status} with ${reply.mediaType || "no media type"}`;
  const cause =
    locations[0] !== name && name.includes("/.well-known/") ? "List the issuer, not its metadata's URL." : undefined;
  broken(`There is no authorization server metadata at ${locations.join(" or ")}.`, { expected, actual, cause });
}

/** The `run` of a check that holds for each authorization server that any resource names. */
export function eachServer(
  judge: (context: Context, server: NamedServer) => Promise<string>,
): (context: Context) => Promise<string> {
  return async (context) => {
    const seen = new Set<string>();
    await eachResource(async (_, url) =>
      judgeEach(await namedServers(context, url), async (server) => {
        seen.add(await judge(context, server));
        return server.name;
      }),
    )(context);
    return [...seen].join(" ");
  };
}
