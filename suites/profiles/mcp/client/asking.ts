import type { MockOptions } from "../../../drafts/discovery/drivers/discovery-client/mock-options.ts";
import { NEEDED_SCOPE, RESOURCE_SCOPES } from "../../../drafts/discovery/drivers/discovery-client/mock-resource.ts";
import { MOST_GRANTS } from "../../../drafts/discovery/drivers/discovery-client/mock-server.ts";
import {
  accepts,
  type ClientRun,
  plainControl,
  proofOfRun,
  requireRefusalReported,
  runClient,
} from "../../../drafts/discovery/drivers/discovery-client.ts";
import { broken, type Check, show } from "../../../kit/index.ts";
import { codeFlowRun, scopesAsked } from "./runs.ts";

const MORE = "stock.order";
const STEPS_UP = "discovery/mcp/client/step-up";

function challengeWith(scope?: string): MockOptions["challenge"] {
  return (metadataUrl) => [`Bearer resource_metadata="${metadataUrl}"${scope ? `, scope="${scope}"` : ""}`];
}

function wrongScope(run: ClientRun, message: string, expected: string[], actual: string[] = []): never {
  broken(message, {
    expected: expected.join(" ") || "no scope",
    actual: actual.join(" ") || "no scope",
    proof: proofOfRun(run, "challenge", "grant"),
  });
}

/** They judge which scopes the client asks for, at first and after a 403. */
export const askingChecks: Check[] = [
  {
    id: "discovery/mcp/client/challenge-scope-trusted",
    title: "The challenge's scope is asked for, even where scopes_supported lacks it",
    requirements: ["mcp:client-trusts-challenge-scope"],
    async run(context) {
      const run = await accepts(
        context,
        { challenge: challengeWith(MORE) },
        "when the challenge named a scope that the metadata lacks",
      );
      const [asked] = scopesAsked(run);
      if (asked?.includes(MORE)) return "The client asked for the challenge's scope.";
      wrongScope(run, "The client did not ask for the scope that the challenge names.", [MORE], asked);
    },
  },
  {
    id: "discovery/mcp/client/scope-selected",
    title: "The client asks for the challenge's scope alone, else for scopes_supported, else for none",
    requirements: ["mcp:client-selects-scope"],
    explainedBy: ["discovery/mcp/client/challenge-scope-trusted"],
    async run(context) {
      const cases: [MockOptions, string, string[]][] = [
        [{}, "the challenge named a scope", [NEEDED_SCOPE]],
        [{ challenge: challengeWith() }, "only the metadata named scopes", RESOURCE_SCOPES.toSorted()],
        [
          { challenge: challengeWith(), document: () => ({ scopes_supported: undefined }) },
          "nothing named a scope",
          [],
        ],
      ];
      for (const [options, when, expected] of cases) {
        const run = await accepts(context, options, `when ${when}`);
        const [asked] = scopesAsked(run);
        if (show(asked) !== show(expected))
          wrongScope(run, `The client asked for other scopes when ${when}.`, expected, asked);
      }
      return "The client asked for the right scopes in each of the three cases.";
    },
  },
  {
    id: STEPS_UP,
    title: "After insufficient_scope, the client asks for the old and the new scopes together",
    requirements: ["mcp:client-steps-up"],
    explainedBy: ["discovery/mcp/client/challenge-scope-trusted"],
    async run(context) {
      await codeFlowRun(context);
      const run = await accepts(context, { needsScope: { scope: MORE } }, "after a 403 with insufficient_scope");
      const [first = [], last] = [scopesAsked(run)[0], scopesAsked(run).at(-1)];
      if (first.every((scope) => last?.includes(scope)))
        return "The client kept its scopes, added the new one, and was served.";
      wrongScope(run, "The client gave up its earlier scopes for the new one.", [...first, MORE], last);
    },
  },
  {
    id: "discovery/mcp/client/step-up-limited",
    title: "A client whose scope is never enough gives up after a few tries",
    requirements: ["mcp:client-limits-step-up"],
    async run(context) {
      await plainControl(context);
      const run = await runClient(context, { needsScope: { scope: MORE, always: true } });
      const tries = scopesAsked(run).length;
      if (run.grants.length >= MOST_GRANTS)
        broken("The client goes on asking for a scope that never helps.", {
          expected: "a few tries",
          actual: `${tries}, until the mock refused`,
          proof: proofOfRun(run),
        });
      requireRefusalReported(run, "grant");
      return `The client gave up after ${tries === 1 ? "one try" : `${tries} tries`}.`;
    },
  },
];
