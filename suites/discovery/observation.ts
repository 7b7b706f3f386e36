import { asList, type JsonObject } from "../../protocol/json.ts";
import { decodeIfJwt } from "../../protocol/jwt.ts";
import { optionalEndpoint } from "../harness/oauth/issuer.ts";
import { introspect } from "../harness/oauth/token-requests.ts";
import { attempt, blocked, type Context, needsExtra, Outcome, type Reply, skip } from "../kit/index.ts";
import { type Answer, summaryOf } from "./asking.ts";
import { isAdmitted } from "./challenges.ts";
import { callResource } from "./resources.ts";
import { settingsOf } from "./settings.ts";

/** A token that was tried at a resource. */
export interface Presented extends Answer {
  accessToken: string;
  /** The value of `resource` that it was asked for. */
  identifier: string;
  /** Where it is a JWT. */
  claims?: JsonObject;
  /** How the resource answered it. */
  use: Reply;
  admitted: boolean;
}

/** All that can be seen of a token from outside, taken while it was fresh. */
export interface Observed extends Presented {
  introspection: JsonObject | Outcome;
}

async function introspected(context: Context, token: string): Promise<JsonObject> {
  if (!optionalEndpoint(context, "introspection")) skip("The authorization server has no introspection endpoint.");
  const credentials = settingsOf(context).introspection;
  const reply = await introspect(context, token, credentials);
  if (reply.ok && reply.json?.active === true) return reply.json;
  if (reply.json?.error === "unsupported_token_type")
    skip("The authorization server does not introspect these tokens.");
  const answered = reply.ok ? "does not show the token as active" : `answered ${reply.summary}`;
  if (reply.status >= 500 || credentials)
    blocked(`Introspection ${answered}. Check the endpoint, and who may call it.`);
  // RFC 7662 section 2.2: a caller that may not see a token is told that it is inactive.
  needsExtra("discovery.introspection", `credentials that may introspect: for the client, the endpoint ${answered}`);
}

/** `url` is the resource at which the token is tried. */
export async function present(context: Context, url: string, identifier: string, answer: Answer): Promise<Presented> {
  const { accessToken, step } = answer;
  if (!accessToken)
    blocked(
      `The ${step} for ${identifier} was answered with ${summaryOf(answer)}. Let the client ask for that resource.`,
    );
  const mark = context.http.log.count;
  const use = await callResource(context, url, accessToken);
  const evidence = [...answer.evidence, ...context.http.log.since(mark)];
  const admitted = await isAdmitted(context, url, use);
  return { ...answer, evidence, accessToken, identifier, claims: decodeIfJwt(accessToken)?.claims, use, admitted };
}

async function withIntrospection(context: Context, token: Presented): Promise<Observed> {
  const mark = context.http.log.count;
  const introspection = await attempt(() => introspected({ ...context, issuer: token.server }, token.accessToken));
  return { ...token, introspection, evidence: [...token.evidence, ...context.http.log.since(mark)] };
}

export async function observe(context: Context, url: string, identifier: string, answer: Answer): Promise<Observed> {
  return withIntrospection(context, await present(context, url, identifier, answer));
}

/** As `observe`, where only the audience matters: a JWT shows its own. */
export async function observeAudience(
  context: Context,
  url: string,
  identifier: string,
  answer: Answer,
): Promise<Observed> {
  const token = await present(context, url, identifier, answer);
  if (!token.claims) return withIntrospection(context, token);
  return { ...token, introspection: new Outcome("skip", "A JWT is not introspected for its audience.") };
}

/** A resource may hide behind 404 or a redirect, so those let a token in only where its own token gets the same. */
export function isTaken({ admitted, use }: Presented, own: Presented): boolean {
  return use.ok || (admitted && use.status === own.use.status);
}

/** The audience in the token, or else behind it; `undefined` where neither can be seen. */
export function audienceOf({ claims, introspection }: Observed): unknown[] | undefined {
  const source = claims ?? (introspection instanceof Outcome ? undefined : introspection);
  return source && asList(source.aud);
}

export function isSameAudience(one: unknown[] | undefined, other: unknown[] | undefined): boolean {
  return one !== undefined && one.length === other?.length && one.every((value) => other.includes(value));
}
