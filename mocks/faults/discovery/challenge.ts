import { randomToken } from "../../../protocol/oauth.ts";
import { json, redirect } from "../../net/handler.ts";
import { verificationSteps } from "../../reference/discovery/access-token.ts";
import { endpointSteps } from "../../reference/server/token-endpoints.ts";
import { tokenSteps } from "../../reference/server/tokens.ts";
import { type Fault, replace } from "../fault.ts";
import { answering, challengeHeader, challengeParameters, crash, renamingHeader } from "./edits.ts";

export const challengeFaults: Fault[] = [
  {
    id: "discovery/no-challenge",
    description: "A resource answers 401 with no WWW-Authenticate header.",
    caughtBy: ["discovery/challenge/no-token"],
    changes: [challengeHeader("www-authenticate", () => undefined)],
  },
  {
    id: "discovery/open-without-token",
    description: "A resource checks a token only if there is one.",
    caughtBy: ["discovery/challenge/no-token"],
    changes: [answering("missing", () => json({ open: true }))],
  },
  {
    id: "discovery/redirects-to-login",
    description: "A resource sends a request without a token to a login page.",
    caughtBy: ["discovery/challenge/no-token"],
    changes: [answering("missing", () => redirect("/login"))],
  },
  {
    id: "discovery/bad-token-crashes",
    description: "A resource answers an invalid token with 500.",
    caughtBy: ["discovery/challenge/bad-token"],
    changes: [answering("invalid", crash)],
  },
  {
    id: "discovery/signature-not-checked",
    description: "A resource reads a JWT's claims without verifying its signature.",
    caughtBy: ["discovery/challenge/bad-token"],
    changes: [replace(verificationSteps, { checkSignature: async () => undefined })],
  },
  {
    id: "discovery/unsigned-token-accepted",
    description: "A resource verifies no signature where a JWT's alg is none.",
    caughtBy: ["discovery/challenge/bad-token"],
    changes: [
      replace(verificationSteps, (sound) => ({
        checkSignature: async (verifier, jwt) =>
          jwt.header.alg === "none" ? undefined : sound.checkSignature(verifier, jwt),
      })),
    ],
  },
  {
    id: "discovery/repeated-challenge-parameter",
    description: "The challenge has the parameter error twice.",
    caughtBy: ["discovery/challenge/syntax"],
    changes: [challengeHeader("www-authenticate", (value) => `${value}, Error="invalid_token"`)],
  },
  {
    id: "discovery/unquoted-metadata-url",
    description: "The URL in the challenge has no quotes.",
    caughtBy: ["discovery/challenge/syntax"],
    changes: [challengeHeader("www-authenticate", (value) => value.replace(/"(https?:[^"]*)"/, "$1"))],
  },
  {
    id: "discovery/quote-in-error-description",
    description: "The challenge's error_description holds a library's message, quotes and all.",
    caughtBy: ["discovery/challenge/syntax"],
    changes: [challengeParameters(() => ({ error_description: 'unexpected "iss" claim value' }))],
  },
  {
    id: "discovery/home-made-challenge-error",
    description: "An invalid token is refused with an error code of the resource's own.",
    caughtBy: ["discovery/challenge/invalid-token-error"],
    changes: [challengeParameters((_, { kind }) => (kind === "missing" ? {} : { error: "token_verification_failed" }))],
  },
  {
    id: "discovery/bad-token-forbidden",
    description: "An invalid token is challenged with 403.",
    caughtBy: ["discovery/challenge/invalid-token-error"],
    since: "rfc9728",
    changes: [answering("invalid", (headers) => new Response(null, { status: 403, headers }))],
  },
  {
    id: "discovery/error-without-token",
    description: "A request without a token is refused with an error code of the resource's own.",
    caughtBy: ["discovery/challenge/no-error-without-token"],
    since: "rfc9728",
    changes: [challengeParameters((_, { kind }) => (kind === "missing" ? { error: "missing_auth_header" } : {}))],
  },
  {
    id: "discovery/challenge-renamed-by-gateway",
    description: "A gateway renames WWW-Authenticate to x-amzn-remapped-www-authenticate.",
    caughtBy: ["discovery/challenge/no-token"],
    changes: [renamingHeader("www-authenticate", "x-amzn-remapped-www-authenticate")],
  },
  {
    id: "discovery/only-token-prefix-checked",
    description: "Opaque tokens have a prefix, and a resource takes any unknown token that has it.",
    caughtBy: ["discovery/challenge/bad-token"],
    changes: [
      replace(tokenSteps, (sound) => ({
        accessTokenClaims: (...args) => ({ ...sound.accessTokenClaims(...args), jti: `mcp_at_${randomToken()}` }),
      })),
      replace(verificationSteps, (sound) => ({
        claimsByIntrospection: (verifier, token) =>
          sound
            .claimsByIntrospection(verifier, token)
            .catch((error: unknown) =>
              token.startsWith("mcp_at_")
                ? { aud: verifier.identifier, scope: verifier.scopes.join(" ") }
                : Promise.reject(error),
            ),
      })),
    ],
  },
  {
    id: "discovery/refresh-token-accepted",
    description: "A resource takes whatever introspection calls active, which a refresh token is too.",
    caughtBy: ["discovery/challenge/bad-token"],
    changes: [
      replace(endpointSteps, (sound) => ({
        introspect(server, client, value) {
          const grant = server.refreshTokens.get(value);
          return grant
            ? { active: true, aud: grant.resources, scope: grant.scopes.join(" ") }
            : sound.introspect(server, client, value);
        },
      })),
    ],
  },
];
