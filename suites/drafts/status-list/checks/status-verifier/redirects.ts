import { VALID } from "../../../../../protocol/status-list/list.ts";
import { broken, type Check, type Fixture, proves, skip } from "../../../../kit/index.ts";
import { describeAnswer } from "../../drivers/status-verifier/answer.ts";
import {
  controlOf,
  expectFetched,
  expectValid,
  type Lookup,
  lookUp,
  proofOf,
  type Setup,
} from "../../drivers/status-verifier.ts";

/** Browsers stop at 20 and curl at 50. This leaves room for a client that tries such a chain a few times. */
const ENDLESS = 200;

function redirectTo(location: string): Response {
  return new Response(null, { status: 302, headers: { location } });
}

const moved: Setup = {
  respond: async ({ request, uri, send, sign }) =>
    request.url === uri ? redirectTo(`${new URL(uri).pathname}/current`) : send(await sign()),
};

/** The mock ends the loop itself, so that a program that would go on for ever need not be waited for. */
const loop: Setup = {
  respond({ request, uri, earlier }) {
    if (earlier >= ENDLESS) return new Response(null, { status: 404 });
    return redirectTo(request.url === uri ? `${uri}/current` : uri);
  },
};

const redirected: Fixture<Lookup> = async (context) => lookUp(context, (await controlOf(context)).formats, moved);

export const redirectChecks: Check[] = [
  {
    id: "status-list/verifier/fetch/redirect",
    title: "A redirect to the list is followed",
    requirements: ["status-list:verifier-follows-redirects"],
    async run(context) {
      const lookup = await context.use(redirected);
      const followed = lookup.gets.some(({ url }) => url.endsWith("/current"));
      const cause = followed ? "It may compare sub with the last URL, and not with the token's uri." : undefined;
      expectValid(lookup, "a list behind a 302", cause);
      if (followed) return "The program followed a 302 with a relative Location.";
      broken("The program did not follow the redirect.", {
        expected: "a GET of the Location",
        actual: "no request",
        proof: proofOf(lookup, "a list behind a 302", "location"),
      });
    },
  },
  {
    id: "status-list/verifier/fetch/redirect-loop",
    title: "A loop of redirects is not followed for ever",
    requirements: ["status-list:verifier-limits-redirects", "status-list:verifier-should-limit-redirects"],
    async run(context) {
      const lookup = await lookUp(context, (await controlOf(context)).formats, loop);
      const { length } = lookup.gets;
      expectFetched(lookup, "a list behind a loop");
      if (length > ENDLESS) {
        const actual = `${ENDLESS} redirects followed, until the mock ended the loop`;
        broken("The program follows redirects without end.", {
          expected: "a refusal after a few redirects",
          actual,
          proof: [proves(lookup.gets[0], "the first redirect of the loop", "location")],
        });
      }
      if (!(await context.use(redirected)).gets[1]) skip("The program follows no redirect.");
      // To say VALID here is to fail open, which has a check of its own.
      if (lookup.status === VALID)
        context.warn("The program left the loop, and then said VALID.", {
          proof: proofOf(lookup, "a list behind a loop"),
        });
      return `The program stopped after ${length} requests, with ${describeAnswer(lookup)}.`;
    },
  },
];
