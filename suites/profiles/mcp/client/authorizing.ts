import { isLoopbackHttp } from "../../../../protocol/address.ts";
import { asList, type JsonObject } from "../../../../protocol/json.ts";
import { pkceChallenge } from "../../../../protocol/oauth.ts";
import type { GrantRequest, MockOptions } from "../../../drafts/discovery/drivers/discovery-client/mock-options.ts";
import { REDIRECT_URI } from "../../../drafts/discovery/drivers/discovery-client/mock-server.ts";
import {
  accepts,
  expectStopped,
  type Flaw,
  plainControl,
  proofOfRun,
} from "../../../drafts/discovery/drivers/discovery-client.ts";
import { broken, type Check, proves, show } from "../../../kit/index.ts";
import { codeFlowRun, sentTo } from "./runs.ts";

const PROMISES_ISS = { authorization_response_iss_parameter_supported: true };

function inResponse(what: string, response: MockOptions["response"], serverDocument?: JsonObject): Flaw {
  return { what: `a response ${what}`, mocks: { response, serverDocument }, at: ["grant"], isInResponse: true };
}

/** They judge the client's code flow: what it sends, and which responses it goes on with. */
export const authorizingChecks: Check[] = [
  {
    id: "discovery/mcp/client/pkce",
    title: "The code flow has PKCE with S256",
    requirements: ["mcp:client-uses-pkce"],
    async run(context) {
      const run = await codeFlowRun(context);
      const asked = sentTo(run, "authorization").at(-1)?.parameters;
      const verifier = sentTo(run, "token").at(-1)?.parameters.get("code_verifier") ?? "";
      const method = asked?.get("code_challenge_method");
      const fits = /^[\w.~-]{43,128}$/.test(verifier) && pkceChallenge(verifier) === asked?.get("code_challenge");
      if (method === "S256" && fits) return "The verifier fits the challenge by S256.";
      broken("The code flow does not have PKCE with S256.", {
        expected: "code_challenge_method=S256, and a code_verifier of 43 to 128 characters that fits",
        actual: method === "S256" ? "no verifier that fits" : `the method ${show(method ?? undefined)}`,
        proof: proofOfRun(run, "grant"),
      });
    },
  },
  {
    id: "discovery/mcp/client/pkce-support-verified",
    title: "The client stops where the server does not advertise PKCE",
    requirements: ["mcp:client-verifies-pkce-support"],
    async run(context) {
      await codeFlowRun(context);
      const mocks = { serverDocument: { code_challenge_methods_supported: undefined } };
      return expectStopped(context, [
        { what: "metadata without code_challenge_methods_supported", mocks, at: ["server metadata"] },
      ]);
    },
  },
  {
    id: "discovery/mcp/client/resource-in-both-requests",
    title: "resource is in the authorization request and in the token request",
    requirements: ["mcp:client-sends-resource"],
    explainedBy: ["discovery/client/resource-sent"],
    async run(context) {
      const run = await codeFlowRun(context);
      const without = run.grants.find(({ parameters }) => parameters.get("resource") !== run.resource);
      if (!without) return "Both requests have the resource's identifier.";
      broken(`The ${without.endpoint} request does not name the resource.`, {
        expected: show(run.resource),
        actual: show(without.parameters.get("resource") ?? undefined),
        proof: [proves(without.seen, `the client's ${without.endpoint} request`, "resource")],
      });
    },
  },
  {
    id: "discovery/mcp/client/iss-validated",
    title: "A code is not used unless iss is exactly the issuer, or is neither advertised nor sent",
    requirements: ["mcp:client-validates-iss"],
    async run(context) {
      await codeFlowRun(context);
      await accepts(context, { serverDocument: PROMISES_ISS }, "when iss was advertised and sent");
      await accepts(context, { response: () => ({ iss: null }) }, "when iss was neither advertised nor sent");
      return expectStopped(context, [
        inResponse("with another iss", () => ({ iss: "https://other.example.test" }), PROMISES_ISS),
        inResponse("with another iss that was not advertised", () => ({ iss: "https://other.example.test" })),
        inResponse("without the iss that was advertised", () => ({ iss: null }), PROMISES_ISS),
        inResponse("with a slash after its iss", (issuer) => ({ iss: `${issuer}/` }), PROMISES_ISS),
        inResponse(
          "with the scheme of its iss in upper case",
          (issuer) => ({ iss: issuer.replace("https", "HTTPS") }),
          PROMISES_ISS,
        ),
      ]);
    },
  },
  {
    id: "discovery/mcp/client/state-checked",
    title: "state is sent, and a response with another or none is discarded",
    requirements: ["mcp:client-checks-state"],
    async run(context) {
      const run = await codeFlowRun(context);
      if (!sentTo(run, "authorization")[0]?.parameters.get("state"))
        broken("The authorization request has no state.", {
          expected: "a value that cannot be guessed",
          actual: "nothing",
          proof: proofOfRun(run, "grant"),
        });
      return expectStopped(context, [
        inResponse("with another state", () => ({ state: "other" })),
        inResponse("without state", () => ({ state: null })),
      ]);
    },
  },
  {
    id: "discovery/mcp/client/secure-redirect-uri",
    title: "The redirect URI is on localhost or uses HTTPS, and is one that the client has registered",
    requirements: ["mcp:client-secure-redirect-uri"],
    async run(context) {
      const run = await codeFlowRun(context);
      const [{ parameters, seen }] = sentTo(run, "authorization") as [GrantRequest];
      const registered = run.registrations.flatMap(({ metadata }) => asList(metadata.redirect_uris));
      const uri = parameters.get("redirect_uri") ?? String(registered[0] ?? REDIRECT_URI);
      const isSecure = /^https:/i.test(uri) || isLoopbackHttp(uri);
      if (isSecure && (!registered[0] || registered.includes(uri))) return `The redirect URI is ${uri}.`;
      broken(
        `The redirect URI is ${isSecure ? "not one that the client registered" : "neither on localhost nor https"}.`,
        {
          expected: isSecure ? show(registered) : "https, or http on localhost",
          actual: show(uri),
          proof: [proves(seen, "the client's authorization request", "redirect_uri")],
        },
      );
    },
  },
  {
    id: "discovery/mcp/client/token-in-every-request",
    title: "Once it has a token, the client sends it with every request",
    requirements: ["mcp:client-token-every-request"],
    async run(context) {
      const { requests } = await plainControl(context);
      const later = requests.slice(requests.findIndex(({ step }) => step === "access"));
      const bare = later.find(({ step }) => step === "challenge");
      if (!bare) return "No request after the first that was served came without the token.";
      broken("A later request had no token.", {
        expected: "Authorization in every request",
        actual: `a ${bare.method} without it`,
        proof: [proves(later[0]?.seen, "a request with the token"), proves(bare.seen, "a later one", "authorization")],
      });
    },
  },
];
