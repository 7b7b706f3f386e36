import { asList } from "../../../../../protocol/json.ts";
import { resourceUriMismatch } from "../../../../../protocol/resource-uri.ts";
import { isHttpUrl } from "../../../../../protocol/well-known.ts";
import { attempt, blocked, broken, type Context, show, successes } from "../../../../kit/index.ts";
import { traitsOf } from "../../settings.ts";
import { resourcesOf } from "../server.ts";
import { tokensFor } from "./grants.ts";
import { otherIdentifiers } from "./identifier.ts";
import { audienceOf, claimsOf, describeAudience, isSameAudience, type Observed, proofOfAudience } from "./tokens.ts";
import { ignoresResource, UNRELATED } from "./unrelated.ts";

/** Whether an audience is the resource, or a more general URI for it. */
export function covers(audience: unknown, identifier: string): boolean {
  if (audience === identifier) return true;
  return typeof audience === "string" && isHttpUrl(identifier) && !resourceUriMismatch(audience, identifier);
}

/** What a token's audience is compared with. */
export interface KnownAudiences {
  otherIdentifiers: string[];
  /** Every token that was issued, for any resource. */
  tokens: Observed[];
  /** A resource that does not exist gets the same audience as the only real one. */
  isIgnored: boolean;
}

export async function knownAudiences(context: Context, identifier: string): Promise<KnownAudiences> {
  const tokens = await Promise.all(resourcesOf(context).map((url) => attempt(() => tokensFor(context, url))));
  const all = successes(tokens).flat();
  // An audience that names the resource needs no such evidence.
  const mapped = all.find(
    (token) => audienceOf(token)?.[0] && !audienceOf(token)?.some((value) => covers(value, token.identifier)),
  );
  const isIgnored = mapped !== undefined && (await ignoresResource(context, mapped));
  return { otherIdentifiers: await otherIdentifiers(context, identifier), tokens: all, isIgnored };
}

/** RFC 8707 section 2 lets a server map the resource to an abstract identifier. Only its effects show that it did. */
function whyNoMapping(
  audience: unknown[],
  token: Observed,
  clientId: unknown,
  { tokens, isIgnored }: KnownAudiences,
): string | undefined {
  if (isIgnored) return `A token for ${UNRELATED} has the same aud, so the resource parameter may be ignored.`;
  const { client_id, azp } = claimsOf(token) ?? {};
  if (audience.every((value) => value === clientId || value === (client_id ?? azp)))
    return "That is the client's own id, so the resource parameter may be ignored.";
  const alike = tokens.filter((one) => isSameAudience(audience, audienceOf(one)));
  const [own, foreign] = [true, false].map((same) =>
    alike.filter((one) => (one.identifier === token.identifier) === same),
  );
  if (foreign?.[0])
    return `A token for ${foreign[0].identifier} has the same aud, so the resource parameter may be ignored.`;
  if (own?.[0] && own.every(({ use }) => use.status === 401)) return "The resource refuses tokens with that audience.";
  return undefined;
}

/** Where an audience was read. */
export type AudienceSource = "JWT" | "introspection response";

export const AUDIENCE_CHECKS = ["discovery/audience/jwt", "discovery/audience/introspection"];

export function requireAudience(
  context: Context,
  token: Observed,
  audience: unknown[],
  where: AudienceSource,
  known: KnownAudiences,
): void {
  const { identifier, step } = token;
  const wrong = (how: string, cause?: string): never => {
    broken(`For ${identifier}, by the ${step}, the ${where} ${how}.`, {
      expected: `aud ${show(identifier)}`,
      actual: describeAudience(token),
      cause,
      proof: proofOfAudience(token, where !== "JWT"),
    });
  };
  if (audience.length === 0) {
    const [member] =
      Object.entries(claimsOf(token) ?? {}).find(
        ([name, value]) => !["aud", "iss"].includes(name) && asList(value).includes(identifier),
      ) ?? [];
    wrong(
      "has no aud",
      member
        ? `The resource is in "${member}". It belongs in "aud".`
        : "The resource parameter may be ignored in this grant.",
    );
  }
  const names = (value: unknown): boolean => namesIdentifier(context, value, identifier);
  const foreign = known.otherIdentifiers.find((other) => audience.includes(other) && !names(other));
  if (foreign) wrong(`has the audience ${foreign}, which was not asked for`);
  if (audience.some(names)) return;
  if (traitsOf(context).exactAudience) {
    const general = audience.some((value) => covers(value, `${identifier}/`));
    wrong(
      "names another audience",
      general ? "RFC 8707 allows a more general audience, but 01 needs exactly that URI." : undefined,
    );
  }
  const cause = whyNoMapping(audience, token, context.target.settings.client?.id, known);
  if (cause) wrong("names another audience", cause);
}

/** Blocks the check unless the audience is right, where it can be seen. Returns whether it could. */
export async function requireBound(context: Context, token: Observed): Promise<boolean> {
  const audience = audienceOf(token);
  if (!audience) return false;
  const known = await knownAudiences(context, token.identifier);
  const wrong = await attempt(() =>
    requireAudience(context, token, audience, token.claims ? "JWT" : "introspection response", known),
  );
  return wrong ? blocked(wrong.message, { ...wrong.detail, explainedBy: AUDIENCE_CHECKS }) : true;
}

/** Whether a value of `aud` stands for the resource. Server and resource are judged by this one rule. */
export function namesIdentifier(context: Context, value: unknown, identifier: string): boolean {
  return traitsOf(context).exactAudience ? value === identifier : covers(value, identifier);
}
