import { attempt, broken, type Check, forEvery, isOutcome, proves, show, skip } from "../../../kit/index.ts";
import { userGrants } from "../drivers/server/grants.ts";
import { type AuthorizationResponse, authorizationResponses } from "../drivers/server/token-requests.ts";
import { eachResource } from "../drivers/server.ts";

function requireOwn({ answer, state, issuer, seen }: AuthorizationResponse): void {
  const proof = [proves(seen, "the authorization response", "location")];
  if (answer.get("state") !== state) {
    const detail = { expected: show(state), actual: show(answer.get("state") ?? undefined), proof };
    broken("An authorization response does not have the state of its request, so a client has to discard it.", detail);
  }
  if (answer.has("iss") && issuer !== undefined && answer.get("iss") !== issuer) {
    const detail = { expected: show(issuer), actual: show(answer.get("iss")), proof };
    broken("The iss of an authorization response is not the issuer, so a client has to discard it.", detail);
  }
}

/** It sends nothing of its own: it judges the redirects of every code flow. */
export const authorizationResponseChecks: Check[] = [
  {
    id: "discovery/grant/authorization-response",
    title: "An authorization response has the request's state, and any iss is the issuer",
    requirements: ["discovery:response-has-state", "discovery:response-names-issuer"],
    run: eachResource(async (context, url) => {
      const grants = await attempt(() => userGrants(context, url));
      const responses = authorizationResponses(context);
      if (!responses[0] && isOutcome(grants, "blocked")) throw grants;
      if (!responses[0]) skip("No code flow came back to the client.");
      for (const response of responses) requireOwn(response);
      return "Each response had the state of its request, and none named another issuer.";
    }),
    everyAnswer: forEvery(authorizationResponses, (_, response) => requireOwn(response)),
  },
];
