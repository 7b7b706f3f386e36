import { asList, type JsonObject } from "../../../protocol/json.ts";
import { isIssuerAt, issuerAt } from "../../../protocol/resource-location.ts";
import { isHttpUrl, metadataLocations } from "../../../protocol/well-known.ts";
import { attempt, broken, type Check, type Context, given, show, successes } from "../../kit/index.ts";
import { ENDPOINT, emptyMembers, RESOURCES, requireTypes, STRINGS } from "../member-types.ts";
import { requirements as r } from "../requirements.ts";
import { fetchDocument, firstServed, objectOf, requireJsonResponse } from "../resource-metadata.ts";
import { isDraft01 } from "../resources.ts";
import { eachServer, type NamedServer, serverDocument } from "../servers.ts";

/** RFC 8414 section 2, as far as a discovering client depends on it. `issuer` has a check of its own. */
const MEMBERS = {
  authorization_endpoint: ENDPOINT,
  token_endpoint: ENDPOINT,
  jwks_uri: ENDPOINT,
  registration_endpoint: ENDPOINT,
  revocation_endpoint: ENDPOINT,
  introspection_endpoint: ENDPOINT,
  scopes_supported: STRINGS,
  response_types_supported: STRINGS,
  response_modes_supported: STRINGS,
  grant_types_supported: STRINGS,
  token_endpoint_auth_methods_supported: STRINGS,
  token_endpoint_auth_signing_alg_values_supported: STRINGS,
  code_challenge_methods_supported: STRINGS,
};

function documentOf(context: Context, server: NamedServer): Promise<JsonObject> {
  return given(async () => objectOf(await serverDocument(context, server)));
}

function requiredMembers({ grant_types_supported }: JsonObject): string[] {
  const grants = asList(grant_types_supported);
  return [
    "response_types_supported",
    ...(grants.length === 0 || grants.some((grant) => grant !== "implicit") ? ["token_endpoint"] : []),
    ...(grants.includes("authorization_code") || grants.includes("implicit") ? ["authorization_endpoint"] : []),
  ];
}

function wrongIssuer(where: string, issuer: unknown, expected: string): never {
  const bySlash = String(issuer).replace(/\/$/, "") === expected.replace(/\/$/, "");
  broken(`The metadata at ${where} names the issuer ${show(issuer)}, not ${show(expected)}. No client may use it.`, {
    expected: show(expected),
    actual: show(issuer),
    cause: bySlash ? "They differ by a closing slash. Write the issuer the same way everywhere." : undefined,
  });
}

/** A link gives the location and not the issuer, so the issuer has to lead back to it. */
async function requireIssuerOfLink(context: Context, location: string, issuer: unknown): Promise<void> {
  if (isIssuerAt(issuer, location)) return;
  const expected = issuerAt(location);
  if (expected !== undefined) wrongIssuer(location, issuer, expected);
  if (!isHttpUrl(issuer) || (await firstServed(context, metadataLocations(issuer))).json?.issuer !== issuer) {
    broken(`${location} is no well-known URL, and its issuer does not confirm it.`, {
      expected: "a URL made from the issuer, as in RFC 8414 section 3.1",
      actual: `the issuer ${show(issuer)}`,
    });
  }
  context.warn(`${location} is no well-known URL, so a client cannot tell whether it speaks for ${issuer}.`);
}

/** A client may try any of an issuer's locations first, so they have to agree. */
async function requireOneSpelling(context: Context, issuer: string): Promise<void> {
  const replies = await Promise.all(metadataLocations(issuer).map((url) => attempt(() => fetchDocument(context, url))));
  for (const { ok, url, json } of successes(replies)) {
    const other = ok ? json?.issuer : undefined;
    if (other !== issuer && String(other).replace(/\/$/, "") === issuer.replace(/\/$/, ""))
      wrongIssuer(url, other, issuer);
  }
}

export const serverMetadataChecks: Check[] = [
  {
    id: "discovery/server-metadata/reachable",
    title: "Each authorization server that a resource names serves its metadata",
    requirements: [r.serverMetadataServed],
    run: eachServer(async (context, server) => {
      const reply = await serverDocument(context, server);
      requireJsonResponse(reply);
      return `${reply.url} answered 200 with application/json.`;
    }),
  },
  {
    id: "discovery/server-metadata/members",
    title: "That metadata has the required members, each of its type",
    requirements: [r.serverMetadataComplete, r.protectedResourcesListed],
    run: eachServer(async (context, server) => {
      const document = await documentOf(context, server);
      const where = `the metadata of ${server.name}`;
      requireTypes(document, isDraft01(context) ? MEMBERS : { ...MEMBERS, protected_resources: RESOURCES }, where);
      const missing = requiredMembers(document)
        .filter((name) => document[name] === undefined)
        .join(" or ");
      if (missing)
        broken(`There is no ${missing} in ${where}.`, { expected: missing, actual: Object.keys(document).join(", ") });
      if (document.grant_types_supported === undefined && document.authorization_endpoint === undefined) {
        context.warn(
          `There is no authorization_endpoint in ${where}, and without grant_types_supported clients assume the code flow.`,
        );
      }
      // A server with no authorization endpoint has to have this member, and has nothing to put in it.
      const [empty] = emptyMembers(document).filter((name) => name !== "response_types_supported");
      if (empty) context.warn(`In ${where}, ${empty} has no values. RFC 8414 section 3.2 has such a member left out.`);
      return `The members in ${where} are in order.`;
    }),
  },
  {
    id: "discovery/server-metadata/issuer",
    title: "Its issuer is identical to the one that its location stands for",
    requirements: [r.issuerIdentical],
    run: eachServer(async (context, server) => {
      const { issuer } = await documentOf(context, server);
      if (isDraft01(context)) await requireIssuerOfLink(context, server.name, issuer);
      else if (issuer !== server.name) wrongIssuer((await serverDocument(context, server)).url, issuer, server.name);
      await requireOneSpelling(context, String(issuer));
      return `${issuer} is named as such.`;
    }),
  },
];
