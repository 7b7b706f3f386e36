import { blockedBy, type Check, type Context } from "../../../../kit/index.ts";
import type { MockOptions } from "../../drivers/discovery-client/mock-options.ts";
import { accepts, expectAccess, expectStopped, sharedRun } from "../../drivers/discovery-client.ts";

const bareIssuerRun = sharedRun({ issuerPath: "" });

const mixedUpRun = sharedRun({ claimedIssuer: ({ issuers }) => issuers[1] });

function refusesAnotherIssuer(context: Context): Promise<string> {
  return expectStopped(context, [
    { what: "a server whose metadata names another issuer", mocks: mixedUpRun, at: ["server metadata"] },
  ]);
}

export const clientIssuerChecks: Check[] = [
  {
    id: "discovery/client/issuer-compared",
    title: "A server's metadata that names another issuer is not used",
    requirements: ["discovery:client-compares-issuer"],
    run: refusesAnotherIssuer,
  },
  {
    id: "discovery/client/issuer-identical",
    title: "A server's metadata whose issuer differs by a slash is not used",
    requirements: ["discovery:client-compares-issuer"],
    // In 01 the client is given the location, which is the same for both spellings.
    since: "rfc9728",
    async run(context) {
      await context.use(refusesAnotherIssuer);
      if (!(await context.use(bareIssuerRun)).reached("access")) {
        blockedBy("discovery/client/issuer-kept-as-written", "The control failed: an issuer with no path is refused.");
      }
      const mocks: MockOptions = { issuerPath: "", claimedIssuer: ({ issuers }) => `${issuers[0]}/` };
      return expectStopped(context, [
        { what: "a server whose metadata adds a slash to its issuer", mocks, at: ["server metadata"] },
      ]);
    },
  },
  {
    id: "discovery/client/issuer-kept-as-written",
    title: "An issuer with no path, and one that ends in a slash, are accepted",
    requirements: ["discovery:client-compares-issuer"],
    async run(context) {
      const cause = "A URL parser may have added or dropped a slash. Compare the strings as they were written.";
      expectAccess(await context.use(bareIssuerRun), " when its issuer had no path", cause);
      await accepts(context, { issuerPath: `/${context.random.word()}/` }, "when its issuer ended in a slash", cause);
      return "Both issuers were accepted.";
    },
  },
];
