import { asList } from "../../../../protocol/json.ts";
import {
  attempt,
  broken,
  type Check,
  type Context,
  isOutcome,
  judgeEach,
  Outcome,
  show,
  skip,
  valueOrThrow,
} from "../../../kit/index.ts";
import { AUDIENCE_CHECKS, type AudienceSource, knownAudiences, requireAudience } from "../drivers/server/audience.ts";
import { tokensFor, userGrants } from "../drivers/server/grants.ts";
import { audienceOf, type Observed, proofOfAudience } from "../drivers/server/tokens.ts";
import { eachResource } from "../drivers/server.ts";

/** A hook may not have asked for the resource, so its token counts for the server but not against it. */
async function askedFor(context: Context, url: string): Promise<Observed[]> {
  const { switched } = await userGrants(context, url);
  const tokens = [...(await tokensFor(context, url)), ...(switched ? [switched] : [])];
  const usable = tokens.filter(
    (token) => token.step !== "signIn hook" || audienceOf(token)?.includes(token.identifier),
  );
  return usable[0]
    ? usable
    : skip("The only tokens come from hooks.signIn. Make it ask for the resource that it is given.");
}

async function judge(context: Context, token: Observed, aud: unknown, where: AudienceSource): Promise<string> {
  if (!asList(aud).every((value) => typeof value === "string")) {
    broken(`For ${token.identifier}, aud in the ${where} is of the wrong type.`, {
      expected: "a string, or an array of strings",
      actual: show(aud),
      proof: proofOfAudience(token, where !== "JWT"),
    });
  }
  requireAudience(context, token, asList(aud), where, await knownAudiences(context, token.identifier));
  return `For ${token.identifier}, aud is ${show(aud)}.`;
}

const judgeJwts = eachResource(async (context, url) =>
  judgeEach(context, await askedFor(context, url), (token) =>
    judge(context, token, (token.claims ?? skip("The access tokens are not JWTs.")).aud, "JWT"),
  ),
);

/** They judge the tokens that client credentials, the code flow and a refresh give when `resource` names a resource. */
export const audienceChecks: Check[] = [
  {
    id: "discovery/audience/jwt",
    title: "A JWT access token has the requested resource, and no other, in aud",
    requirements: ["discovery:audience-in-jwt", "discovery:audience-restricted"],
    run: judgeJwts,
  },
  {
    id: "discovery/audience/introspection",
    title: "Introspection shows the requested resource, and no other, in aud",
    requirements: ["discovery:audience-in-introspection", "discovery:audience-restricted"],
    run: eachResource(async (context, url) =>
      judgeEach(context, await askedFor(context, url), async (token) => {
        if (token.claims && token.introspection instanceof Outcome) {
          const { tokens } = await knownAudiences(context, token.identifier);
          if (tokens.some(({ introspection }) => !(introspection instanceof Outcome)))
            skip("Only opaque tokens are introspected.");
        }
        const aud = valueOrThrow(token.introspection).json?.aud;
        const result = await attempt(() => judge(context, token, aud, "introspection response"));
        // Where the JWTs are wrong too, and introspection only repeats what was issued, that is the one defect.
        const repeats = !token.claims || show(token.claims.aud) === show(aud);
        if (isOutcome(result, "broken") && repeats) result.detail.explainedBy = AUDIENCE_CHECKS;
        return valueOrThrow(result);
      }),
    ),
  },
];
