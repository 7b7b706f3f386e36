import { asList, type JsonObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import {
  attempt,
  blocked,
  type Context,
  needsExtra,
  Outcome,
  type Proof,
  proves,
  type Reply,
  requireEndpoint,
  show,
  skip,
} from "../../../../kit/index.ts";
import { introspect, optionalEndpoint } from "../../../../kit/oauth.ts";
import { settingsOf } from "../../settings.ts";
import { callResource, isAccepted } from "../server.ts";
import { proofOfAnswer, summaryOf, type TokenResponse } from "./token-requests.ts";

/** A token that was tried at a resource. */
export interface Presented extends TokenResponse {
  accessToken: string;
  /** The value of `resource` that it was asked for. */
  identifier: string;
  /** Where it is a JWT. */
  claims?: JsonObject;
  /** How the resource answered it. */
  use: Reply;
  accepted: boolean;
}

/** All that can be seen of a token from outside, taken while it was fresh. */
export interface Observed extends Presented {
  introspection: Reply | Outcome;
}

async function introspected(context: Context, token: string): Promise<Reply> {
  if (!optionalEndpoint(context, "introspection")) skip("The authorization server has no introspection endpoint.");
  const credentials = settingsOf(context).introspection;
  const reply = await introspect(context, token, credentials);
  if (reply.ok && reply.json?.active === true) return reply;
  if (reply.json?.error === "unsupported_token_type")
    skip("The authorization server does not introspect these tokens.");
  if (context.target.settings.endpoints?.introspection) requireEndpoint(reply, "endpoints.introspection");
  const answered = reply.ok ? "does not show the token as active" : `answered ${reply.summary}`;
  if (reply.status >= 500 || credentials)
    blocked(`Introspection ${answered}. Check the endpoint, and who may call it.`);
  // RFC 7662 section 2.2: a caller that may not see a token is told that it is inactive.
  needsExtra("discovery.introspection", `credentials that may introspect: for the client, the endpoint ${answered}`);
}

/** `url` is the resource at which the token is tried. */
export async function present(
  context: Context,
  url: string,
  identifier: string,
  answer: TokenResponse,
): Promise<Presented> {
  const { accessToken, step } = answer;
  if (!accessToken)
    blocked(
      `The ${step} for ${identifier} was answered with ${summaryOf(answer)}. Let the client ask for that resource.`,
    );

  const use = await callResource(context, url, accessToken);

  const accepted = await isAccepted(context, url, use);
  return { ...answer, accessToken, identifier, claims: decodeIfJwt(accessToken)?.claims, use, accepted };
}

export async function observe(
  context: Context,
  url: string,
  identifier: string,
  answer: TokenResponse,
): Promise<Observed> {
  const there = { ...context, issuer: answer.server };
  const token = await present(context, url, identifier, answer);
  return { ...token, introspection: await attempt(() => introspected(there, token.accessToken)) };
}

/** As `observe`, where only the audience matters: a JWT shows its own. */
export async function observeAudience(
  context: Context,
  url: string,
  identifier: string,
  answer: TokenResponse,
): Promise<Observed> {
  if (!decodeIfJwt(answer.accessToken)) return observe(context, url, identifier, answer);
  const introspection = new Outcome("skip", "A JWT is not introspected for its audience.");
  return { ...(await present(context, url, identifier, answer)), introspection };
}

export function isObserved(answer: TokenResponse | Outcome | undefined): answer is Observed {
  return answer !== undefined && "use" in answer;
}

/** A resource may hide behind 404 or a redirect, so those count as accepting a token only where its own token gets the same. */
export function isTaken({ accepted, use }: Presented, own: Presented): boolean {
  return accepted && (use.ok || use.status === own.use.status);
}

/** The control of every refusal: the resource takes the token that is meant for it. */
export function requireAccepted({ accepted, use, identifier, step }: Presented): void {
  if (accepted) return;
  const cure =
    use.status === 403
      ? "Set discovery.scope to the scope that it needs."
      : `Check that it trusts the issuer${step === "signIn hook" ? ", and that hooks.signIn asks for the resource that it is given" : ""}.`;
  blocked(`${use.url} answered ${use.summary} to a token for ${identifier} from the ${step}. ${cure}`);
}

/** The claims in the token, or else behind it; `undefined` where neither can be seen. */
export function claimsOf({ claims, introspection }: Observed): JsonObject | undefined {
  return claims ?? (introspection instanceof Outcome ? undefined : introspection.json);
}

export function audienceOf(token: Observed): unknown[] | undefined {
  const claims = claimsOf(token);
  return claims && asList(claims.aud);
}

export function isSameAudience(one: unknown[] | undefined, other: unknown[] | undefined): boolean {
  return one !== undefined && one.length === other?.length && one.every((value) => other.includes(value));
}

/** Whether two tokens that were tried at one resource are for the same audience, as far as that can be seen. */
export function areAlike(one: Observed, other: Observed): boolean {
  const [first, second] = [audienceOf(one), audienceOf(other)];
  return first && second ? isSameAudience(first, second) : one.accepted === other.accepted;
}

/** As it came. */
export function describeAudience(token: Observed): string {
  const claims = claimsOf(token);
  if (claims) return "aud" in claims ? `aud ${show(claims.aud)}` : "no aud";
  return `a token that ${token.use.url} answers with ${token.use.status}`;
}

/** How the token was issued, and what shows its audience: the JWT, introspection, or else the resource's answer. */
export function proofOfAudience(token: Observed, byIntrospection = !token.claims): Proof[] {
  const issued = proofOfAnswer(token, "aud").slice(-1);
  if (!byIntrospection) return issued;
  if (token.introspection instanceof Outcome) return [...issued, proofOfUse(token)];
  return [...issued, proves(token.introspection, "the introspection of that token", "aud")];
}

export function proofOfUse({ use, identifier }: Presented): Proof {
  return proves(use, `a token for ${identifier}, answered ${use.status}`, "authorization");
}

/** How a token was issued, and how a resource answered it. */
export function proofOfIssueAndUse(token: Observed): Proof[] {
  return [...proofOfAudience(token, !token.claims && audienceOf(token) !== undefined), proofOfUse(token)];
}
