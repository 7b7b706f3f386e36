import {
  FLAWED_JWTS,
  type Flaw,
  type JwtCaller,
  type MakeJwt,
  revocationJwt,
} from "../../mocks/actors/revocation-jwt.ts";
import { isText, type JsonObject } from "../../protocol/json.ts";
import { revocationAudience } from "../../protocol/revocation.ts";
import { optionalEndpoint } from "../harness/oauth/issuer.ts";
import type { Context } from "../kit/index.ts";

/** A flaw, or a way to find claims that are wrong for this server, by what to call them. */
export type Wrong = Flaw | ((context: Context, caller: JwtCaller) => Record<string, JsonObject>);

/** A server may reuse its check of client assertions, for which these are the right audiences. */
export const assertionAudiences: Wrong = (context, { endpoint }) => {
  const audiences = {
    "the server's issuer": context.issuer.metadata?.issuer ?? context.target.settings.issuer,
    "the token endpoint": optionalEndpoint(context, "token"),
  };
  const tried = [revocationAudience(endpoint), new URL(endpoint).origin];
  return Object.fromEntries(
    Object.entries(audiences)
      .filter(([, aud]) => isText(aud) && !tried.includes(aud))
      .map(([name, aud]) => [`with ${name} as aud`, { aud }]),
  );
};

export const longerIssuer: Wrong = (_, { issuer }) => ({
  "with a longer path in iss": { iss: `${issuer.replace(/\/$/, "")}/unknown-tenant` },
});

export function makersOf(context: Context, caller: JwtCaller, wrong: Wrong): [string, MakeJwt][] {
  if (typeof wrong === "string") return [[wrong, FLAWED_JWTS[wrong]]];
  return Object.entries(wrong(context, caller)).map(([name, claims]) => [name, () => revocationJwt(caller, claims)]);
}
