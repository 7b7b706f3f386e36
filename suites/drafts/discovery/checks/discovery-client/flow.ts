import { revisionWithLinks } from "../../../../../protocol/discovery.ts";
import type { JsonObject } from "../../../../../protocol/json.ts";
import { broken, type Check, type Proof, proves, skip } from "../../../../kit/index.ts";
import {
  accepts,
  builtLocation,
  expectAccess,
  plainControl,
  plainRun,
  proofOfRun,
  runClient,
} from "../../drivers/discovery-client.ts";
import { traitsOf } from "../../settings.ts";

/** Among four servers, a fair choice comes out the same ten times once in 260,000 runs. It mostly takes two. */
const DRAWS = 10;

export const clientFlowChecks: Check[] = [
  {
    id: "discovery/client/fetches-resource",
    title: "The client discovers the server, gets a token and fetches the resource",
    requirements: ["discovery:client-discovers"],
    async run(context) {
      const other = revisionWithLinks(!traitsOf(context).links);
      const run = await context.use(plainRun);
      const stuck = run.requests.every(({ step }) => step === "challenge" || step === "other") && run.requests[0];
      expectAccess(run, "", stuck ? `If it speaks revision ${other}, use --draft discovery=${other}.` : undefined);
      return "The resource was fetched, with a token from a server that only the resource had named.";
    },
  },
  {
    id: "discovery/client/metadata-by-get",
    title: "The resource's metadata is fetched with GET",
    requirements: ["discovery:client-locates-metadata"],
    async run(context) {
      const run = await plainControl(context);
      const methods = run.requests.filter(({ step }) => step === "metadata").map((one) => one.method);
      if (methods.includes("GET")) return "The metadata was fetched with GET.";
      broken("The metadata was not fetched with GET.", {
        expected: "GET",
        actual: methods.join(", "),
        proof: proofOfRun(run, "metadata"),
      });
    },
  },
  {
    id: "discovery/client/resource-well-known-inserted",
    title: "The well-known segment goes before the resource's path",
    requirements: ["discovery:client-locates-metadata"],
    async run(context) {
      const cause = "/.well-known/oauth-protected-resource goes between the host and the whole path.";
      expectAccess(await builtLocation(context), " when the challenge did not name the metadata", cause);
      return "The metadata was found with the well-known segment before the path.";
    },
  },
  {
    id: "discovery/client/resource-well-known-with-query",
    title: "A slash after the host is dropped from the metadata's location, and a query is kept",
    requirements: ["discovery:client-locates-metadata"],
    async run(context) {
      if (!(await builtLocation(context)).reached("access")) skip("The client does not find a plain location either.");
      const run = await runClient(context, { metadataUrl: "nowhere", path: `/?tenant=${context.random.word()}` });
      // Section 1.2 discourages a query, so a client may decline the identifier.
      if (run.requests.every(({ step }) => step === "challenge") && !run.claim().ok) {
        skip("The client takes no identifier with a query.");
      }
      if (!run.reached("metadata")) expectAccess(run, " whose identifier has a query and no path");
      return "The metadata was asked for with no slash before the query.";
    },
  },
  {
    id: "discovery/client/issuer-well-known-inserted",
    title: "The well-known segment goes before the issuer's path",
    requirements: ["discovery:client-locates-server-metadata"],
    async run(context) {
      const cause = "/.well-known/oauth-authorization-server goes between the host and the issuer's path.";
      await accepts(context, { onlyLocation: 0 }, "when the server's metadata was only where RFC 8414 puts it", cause);
      return "The server's metadata was found with the well-known segment before the path.";
    },
  },
  {
    id: "discovery/client/unknown-members-ignored",
    title: "Unknown members of the resource's metadata are ignored",
    requirements: ["discovery:client-ignores-unknown-members"],
    async run(context) {
      const name = `x_${context.random.word()}`;
      const document = (): JsonObject => ({ [name]: { resource: [1, null] }, "resource_name#fr-CA": "Réserve" });
      await accepts(context, { document }, "when its metadata had unknown members");
      return "Metadata with unknown members was used.";
    },
  },
  {
    id: "discovery/client/follows-change",
    title: "After a new challenge, the client reads the metadata again",
    requirements: ["discovery:client-follows-change"],
    async run(context) {
      await accepts(
        context,
        { moves: true },
        "after a new challenge, when its metadata had come to name another server",
      );
      return "The client moved to the server that the new metadata names.";
    },
  },
  {
    id: "discovery/client/server-picked-at-random",
    title: "Of several token endpoints, one is picked at random",
    requirements: ["discovery:client-picks-server-at-random"],
    async run(context) {
      const picks = new Set<number>();
      let learnsSeveral = false;
      const proof: Proof[] = [];
      for (let draw = 0; draw < DRAWS && picks.size < 2; draw++) {
        const { issuers, grants, requests } = await accepts(context, { namesAll: true }, "that links to four servers");
        learnsSeveral ||= requests.filter(({ step }) => step === "server metadata").length > 1;
        if (draw < 3) proof.push(proves(grants[0]?.seen, `the token request of run ${draw + 1}`));
        picks.add(issuers.indexOf(grants[0]?.issuer ?? ""));
        if (draw === 2 && picks.size < 2 && !learnsSeveral)
          skip("The client learns only one token endpoint, as it may.");
      }
      if (picks.size > 1) return "The client picked different servers in different runs.";
      broken("The client always picks the same one of four servers.", {
        expected: "a random choice",
        actual: `link ${Number([...picks][0]) + 1} in all ${DRAWS} runs`,
        proof,
      });
    },
  },
];
