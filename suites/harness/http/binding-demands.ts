import { ifWellFormed } from "../../../protocol/errors.ts";
import { parameterOf } from "../../../protocol/http-grammar.ts";
import { asList, type JsonObject, textOf } from "../../../protocol/json.ts";
import { type Challenge, hasScheme, parseChallenges } from "../../../protocol/www-authenticate.ts";
import type { Reply } from "./reply.ts";

/** The two ways to bind a token, by the names of their settings: RFC 9449 and RFC 8705 section 3. */
export const WAYS = ["dpop", "certificateBound"] as const;
export type Way = (typeof WAYS)[number];

/** The client that a request to an authorization server is from. A setting forces a way, or rules it out. */
export type Holder = { id?: string; metadata?: JsonObject } & { [W in Way]?: boolean };

function challengesOf(reply: Reply): Challenge[] {
  const field = reply.status === 400 || reply.status === 401 ? reply.header("www-authenticate") : undefined;
  return (field && ifWellFormed(() => parseChallenges(field))) || [];
}

/** RFC 9449 sections 5 and 7.1: an authorization server names it in the body, and a resource in its challenge. */
export function proofError(reply: Reply): "use_dpop_nonce" | "invalid_dpop_proof" | undefined {
  if (reply.status < 400) return undefined;
  const named = [reply.json?.error, ...challengesOf(reply).map((challenge) => parameterOf(challenge, "error"))];
  return (["use_dpop_nonce", "invalid_dpop_proof"] as const).find((error) => named.includes(error));
}

export function challengesOnlyDpop(reply: Reply): boolean {
  const challenges = challengesOf(reply);
  return challenges.some((one) => hasScheme(one, "DPoP")) && !challenges.some((one) => hasScheme(one, "Bearer"));
}

/** What a resource has said of bound tokens. */
export interface ResourceTerms {
  demands?: Way;
  /** RFC 9728 has no member by which to demand this. */
  supportsCertificates?: boolean;
  dpopAlgorithms?: unknown[];
}

/** The resource that a reply is from or describes, and its terms: by its challenge, or RFC 9728 section 2. */
export function termsOfResource(reply: Reply): [string, ResourceTerms] | undefined {
  const algs = challengesOf(reply).flatMap(
    (one) => (hasScheme(one, "DPoP") && parameterOf(one, "algs")?.split(" ")) || [],
  );
  if (challengesOnlyDpop(reply)) return [reply.url, { demands: "dpop", ...(algs[0] && { dpopAlgorithms: algs }) }];
  if (algs[0]) return [reply.url, { dpopAlgorithms: algs }];
  const metadata = reply.url.includes("/.well-known/oauth-protected-resource") ? reply.json : undefined;
  const resource = textOf(metadata?.resource);
  if (!resource || !metadata) return undefined;
  const listed = asList(metadata.dpop_signing_alg_values_supported);
  return [
    resource,
    {
      ...(metadata.dpop_bound_access_tokens_required === true && { demands: "dpop" }),
      ...(listed.length > 0 && { dpopAlgorithms: listed }),
      supportsCertificates: metadata.tls_client_certificate_bound_access_tokens === true,
    },
  ];
}

/** The way that the refusal of a token request asks for in so many words. */
export function wayNamedBy(reply: Reply): Way | undefined {
  if (reply.status !== 400 && reply.status !== 401) return undefined;
  const words = `${reply.json?.error} ${reply.json?.error_description}`;
  if (proofError(reply) || /dpop/i.test(words)) return "dpop";
  const isAboutBinding = reply.json?.error !== "invalid_client" && /certificate|\bmtls\b|mutual.TLS/i.test(words);
  return isAboutBinding ? "certificateBound" : undefined;
}

/** Neither RFC has an error for a missing proof or certificate, and many servers give a general one with no reason. */
export function waysThatMayCure(reply: Reply, { metadata = {} }: Holder): Way[] {
  if (reply.status !== 400 || !["invalid_grant", "invalid_request"].includes(String(reply.json?.error))) return [];
  const offered = {
    dpop: asList(metadata.dpop_signing_alg_values_supported).length > 0,
    certificateBound: metadata.tls_client_certificate_bound_access_tokens === true,
  };
  return WAYS.filter((way) => offered[way]);
}
