import type { JsonObject } from "../../../protocol/json.ts";
import { json } from "../../net/handler.ts";
import { verificationSteps } from "../../reference/discovery/access-token.ts";
import { resourceSteps } from "../../reference/discovery/resource-indicators.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { answering, challengeHeader, challengeParameters, crash } from "./edits.ts";

function otherAudienceGets(parameters: Record<string, string | undefined>): Change {
  return challengeParameters((_, { kind }) => (kind === "other audience" ? parameters : {}));
}

export const takingTokensWithoutAudience: Change[] = [
  replace(resourceSteps, (sound) => ({
    audience: (server, grant, form) =>
      form.has("resource") || grant.resources.length > 0 ? sound.audience(server, grant, form) : [],
  })),
  replace(verificationSteps, {
    isOwnAudience: ({ identifier }, audience) => audience.length === 0 || audience.includes(identifier),
  }),
];

export const otherResourceFaults: Fault[] = [
  {
    id: "discovery/other-audience-crashes",
    description: "A resource answers a token for another resource with 500.",
    caughtBy: ["discovery/challenge/other-audience"],
    changes: [answering("other audience", crash)],
  },
  {
    id: "discovery/home-made-audience-error",
    description: "A token for another resource is refused with an error code of the resource's own.",
    caughtBy: ["discovery/challenge/other-audience"],
    since: "rfc9728",
    warns: true,
    changes: [otherAudienceGets({ error: "invalid_audience" })],
  },
  {
    id: "discovery/other-audience-without-error",
    description: "A token for another resource is refused with a challenge that names no error.",
    caughtBy: ["discovery/challenge/other-audience"],
    until: "rfc9728",
    changes: [otherAudienceGets({ error: undefined })],
  },
  {
    id: "discovery/other-audience-without-links",
    description: "A token for another resource is refused without the Link header.",
    caughtBy: ["discovery/challenge/other-audience"],
    until: "rfc9728",
    changes: [challengeHeader("link", (value, { kind }) => (kind === "other audience" ? undefined : value))],
  },
  {
    id: "discovery/quote-in-audience-error",
    description: "The challenge to a token for another resource holds a library's message, quotes and all.",
    caughtBy: ["discovery/challenge/other-audience"],
    changes: [otherAudienceGets({ error_description: 'unexpected "aud" claim value' })],
  },
  {
    id: "discovery/other-audience-not-found",
    description: "A resource answers a token for another resource with 404, and no challenge.",
    caughtBy: ["discovery/challenge/other-audience"],
    changes: [answering("other audience", () => json({}, 404))],
  },
  {
    id: "discovery/audience-not-checked",
    description: "The resources take any token of their issuers.",
    caughtBy: ["discovery/audience/other-resource"],
    changes: [replace(verificationSteps, { isOwnAudience: () => true })],
  },
  {
    id: "discovery/introspected-audience-not-checked",
    description: "The resources check the audience of a JWT, and take any opaque token that is active.",
    caughtBy: ["discovery/audience/other-resource"],
    changes: [
      replace(verificationSteps, (sound) => ({
        claimsByIntrospection: async (verifier, token) => ({
          ...(await sound.claimsByIntrospection(verifier, token)),
          aud: verifier.identifier,
        }),
      })),
    ],
  },
  {
    id: "discovery/user-audience-not-checked",
    description: "The resources check the audience of a client's own token, and take any JWT of a user.",
    caughtBy: ["discovery/audience/other-resource"],
    changes: [
      replace(verificationSteps, (sound) => ({
        async claimsOfJwt(verifier, jwt) {
          const claims = await sound.claimsOfJwt(verifier, jwt);
          return claims.sub === claims.client_id ? claims : { ...claims, aud: verifier.identifier };
        },
      })),
    ],
  },
  {
    id: "discovery/audience-checked-only-if-present",
    description: "The resources take a token with no audience, which is what a request without resource gets.",
    caughtBy: ["discovery/audience/other-resource"],
    until: "rfc9728",
    changes: takingTokensWithoutAudience,
  },
  {
    id: "discovery/valid-tokens-cached-across-resources",
    description: "The resources share a cache of the tokens that any of them has accepted.",
    caughtBy: ["discovery/audience/other-resource"],
    changes: [
      replace(verificationSteps, (sound) => {
        const accepted = new Map<string, JsonObject>();
        return {
          async verify(resource, token) {
            const claims = accepted.get(token) ?? (await sound.verify(resource, token));
            accepted.set(token, claims);
            return claims;
          },
        };
      }),
    ],
  },
  {
    id: "discovery/id-token-accepted",
    description: "The resources take any JWT of their issuers that is for the resource or for a client.",
    caughtBy: ["discovery/audience/other-resource"],
    changes: [
      replace(verificationSteps, (sound) => ({
        async claimsOfJwt(verifier, jwt) {
          if (jwt.header.typ !== undefined) return sound.claimsOfJwt(verifier, jwt);
          await sound.checkSignature(verifier, jwt);
          return { ...jwt.claims, aud: verifier.identifier, scope: verifier.scopes.join(" ") };
        },
      })),
    ],
  },
];
