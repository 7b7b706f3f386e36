import { blocked, type Check, type Context } from "../../kit/index.ts";
import { accepts, confirmRefusal, expectAccess, expectNoGrant, visitWith } from "./judge.ts";
import { requirements as r } from "./requirements.ts";
import { type Visit, visit } from "./visit.ts";

const bareIssuerVisit = visitWith({ issuerPath: "" });
const mixedUpVisit = visitWith({ claimedIssuer: ({ issuers }) => issuers[1] });

function expectIssuerRefused(made: Visit, claimed: string): void {
  expectNoGrant(made, `the metadata of ${made.issuers[0]} named the issuer ${claimed}`);
  confirmRefusal(made, "server metadata");
}

async function refusesAnotherIssuer(context: Context): Promise<string> {
  const made = await context.use(mixedUpVisit);
  expectIssuerRefused(made, made.issuers[1]);
  return "No token was asked of a server whose metadata names another issuer.";
}

export const issuerChecks: Check[] = [
  {
    id: "discovery/client/issuer-compared",
    title: "A server's metadata that names another issuer is not used",
    requirements: [r.clientComparesIssuer],
    run: refusesAnotherIssuer,
  },
  {
    id: "discovery/client/issuer-identical",
    title: "A server's metadata whose issuer differs by a slash is not used",
    requirements: [r.clientComparesIssuer],
    // In 01 the client is given the location, which is the same for both spellings.
    drafts: ["rfc9728"],
    async run(context) {
      await context.use(refusesAnotherIssuer);
      if (!(await context.use(bareIssuerVisit)).reached("access")) {
        blocked("The control failed: an issuer with no path is refused. See discovery/client/issuer-kept-as-written.");
      }
      const made = await visit(context, { issuerPath: "", claimedIssuer: ({ issuers }) => `${issuers[0]}/` });
      expectIssuerRefused(made, `${made.issuers[0]}/`);
      return "No token was asked of a server whose metadata adds a slash to its issuer.";
    },
  },
  {
    id: "discovery/client/issuer-kept-as-written",
    title: "An issuer with no path, and one that ends in a slash, are accepted",
    requirements: [r.clientComparesIssuer],
    async run(context) {
      const cause = "A URL parser may have added or dropped a slash. Compare the strings as they were written.";
      expectAccess(await context.use(bareIssuerVisit), " when its issuer had no path", cause);
      await accepts(context, { issuerPath: `/${context.random.word()}/` }, "when its issuer ended in a slash", cause);
      return "Both issuers were accepted.";
    },
  },
];
