import { resourceMetadataUrl } from "../../../../protocol/resource-location.ts";
import { metadataLocations } from "../../../../protocol/well-known.ts";
import type { MockOptions } from "../../../drafts/discovery/drivers/discovery-client/mock-options.ts";
import { accepts, type ClientRun, proofOfRun, runClient } from "../../../drafts/discovery/drivers/discovery-client.ts";
import { broken, type Check, show } from "../../../kit/index.ts";

/** Ends the check unless these URLs were first asked for in this order, as far as they were asked for at all. */
function requireOrder(run: ClientRun, locations: string[]): void {
  const asked = [...new Set(run.requests.map(({ url }) => url))].filter((url) => locations.includes(url));
  if (show(asked) === show(locations)) return;
  const paths = (urls: string[]): string => urls.map((url) => new URL(url).pathname).join(", then ");
  broken("The client does not try the locations of the metadata in their order.", {
    expected: paths(locations),
    actual: paths(asked),
    proof: proofOfRun(run, "other", "metadata", "server metadata"),
  });
}

/** What a client may demand of OpenID Provider metadata. The keys are never needed. */
const OPENID_MEMBERS = {
  jwks_uri: "https://keys.example.test/jwks",
  subject_types_supported: ["public"],
  id_token_signing_alg_values_supported: ["RS256"],
};

/** The mocks serve their metadata at one of its legal places at a time. */
export const findingChecks: Check[] = [
  {
    id: "discovery/mcp/client/metadata-by-challenge",
    title: "Metadata that only the challenge names is found",
    requirements: ["mcp:client-follows-challenge"],
    async run(context) {
      await accepts(
        context,
        { metadataUrl: "another path", wellKnown: "none" },
        "when its metadata was only where the challenge said",
      );
      return "The client followed resource_metadata.";
    },
  },
  {
    id: "discovery/mcp/client/metadata-at-well-known",
    title: "With no resource_metadata, the well-known URL for the path is tried, and then the root",
    requirements: ["mcp:client-falls-back"],
    explainedBy: ["discovery/client/resource-well-known-inserted"],
    async run(context) {
      await accepts(context, { metadataUrl: "nowhere" }, "when the challenge did not name the metadata");
      // By RFC 9728 the document at the root describes the origin. Many describe the endpoint, and a client may want that.
      const atRoot: MockOptions = { metadataUrl: "nowhere", wellKnown: "root" };
      const first = await runClient(context, { ...atRoot, resource: ({ origin }) => origin });
      const run = first.reached("access")
        ? first
        : await accepts(context, atRoot, "when its metadata was only at the root");
      requireOrder(run, [resourceMetadataUrl(run.url), resourceMetadataUrl(run.origin)]);
      return "The metadata was found for the path, and else at the root.";
    },
  },
  {
    id: "discovery/mcp/client/server-metadata-locations",
    title: "A server's metadata is looked for by RFC 8414 and by OpenID Connect, in their order",
    requirements: ["mcp:client-server-locations"],
    explainedBy: ["discovery/client/issuer-well-known-inserted"],
    async run(context) {
      const cases: [MockOptions, string][] = [
        [{ onlyLocation: 1 }, "with openid-configuration before the issuer's path"],
        [{ onlyLocation: 2 }, "with openid-configuration after the issuer's path"],
        [{ onlyLocation: 1, issuerPath: "" }, "at openid-configuration, for an issuer with no path"],
      ];
      for (const [options, where] of cases) {
        const run = await accepts(
          context,
          { ...options, serverDocument: OPENID_MEMBERS },
          `when the server's metadata was only ${where}`,
        );
        requireOrder(run, metadataLocations(run.issuers[0]).slice(0, Number(options.onlyLocation) + 1));
      }
      return "The metadata was found at each of its locations, which were tried in their order.";
    },
  },
];
