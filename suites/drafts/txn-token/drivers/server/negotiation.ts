import { isText, objectOrEmpty } from "../../../../../protocol/json.ts";
import { decodeIfJwt, nowInSeconds } from "../../../../../protocol/jwt.ts";
import {
  detailsOf,
  nearestRevision,
  TXN_TOKEN_TYPE,
  type TxnRevision,
  tokenType,
} from "../../../../../protocol/txn-token.ts";
import {
  blocked,
  blockedBy,
  type Context,
  type Fixture,
  isOutcome,
  requireEndpoint,
  show,
} from "../../../../kit/index.ts";
import { worthAsking } from "../../../../kit/oauth.ts";
import type { Evidence } from "../../rules/evidence.ts";
import { revisionOf, settingsOf, traitsOf } from "../../settings.ts";
import {
  exchange,
  type Grant,
  isGrant,
  type RequestStyle,
  type ServiceResponse,
  type Usual,
  usualContext,
  usualDetails,
} from "./exchange.ts";
import { trustDomainOf } from "./setup.ts";
import {
  accessToken,
  fromHook,
  idToken,
  issuedJwt,
  obtain,
  type Source,
  selfSigned,
  unsignedJson,
} from "./subjects.ts";

/** The second is the spelling in the example of revision 02. */
export const TOKEN_TYPES = [TXN_TOKEN_TYPE, tokenType("txn-token")];

/** A request that works, and what it got. */
export interface Service<A extends ServiceResponse = Grant> extends Usual {
  source: Source;
  first: A;
  /** This machine's time when the answer came. */
  answeredAt: number;
}

/** Whether the target file lists the source's type; `undefined` where it has no list. */
export function isDeclared(context: Context, source: Source): boolean | undefined {
  return settingsOf(context).subjectTypes?.includes(source.type(context) ?? "");
}

function candidates(context: Context): Source[] {
  if (fromHook.isAvailable(context)) return [fromHook];
  return [accessToken, issuedJwt, idToken, selfSigned, unsignedJson].filter(
    (source) => source.isAvailable(context) && (isDeclared(context, source) ?? source !== unsignedJson),
  );
}

/** The revision's own first. Servers mix revisions, even between the two parameters. */
export function requestStyles(context: Context, tokenType: string): RequestStyle[] {
  const encodings =
    traitsOf(context).encoding === "json" ? (["json", "base64url"] as const) : (["base64url", "json"] as const);
  return [
    ...encodings.flatMap((one) => encodings.map((details) => ({ tokenType, context: one, details }))),
    { tokenType },
  ];
}

export type ContextParameter = "context" | "details";

/** Whether the token has a member of what was sent. A service may drop a parameter that it cannot decode, and say nothing. */
export function copiedFrom(context: Context, { token: { claims } }: Grant, name: ContextParameter): boolean {
  const [sent, kept] =
    name === "context"
      ? [usualContext(context), objectOrEmpty(claims.rctx)]
      : [usualDetails(context), detailsOf(claims)];
  return Object.keys(sent).some((member) => member in kept);
}

function understood(context: Context, grant: Grant): number {
  return Number(copiedFrom(context, grant, "context")) + Number(copiedFrom(context, grant, "details"));
}

function explain({ reply }: ServiceResponse, { name }: Source): string {
  const description = reply.json?.error_description;
  return `For ${name}, the service answered ${reply.summary}${isText(description) ? ` (${show(description)})` : ""}.`;
}

/** What was sent, where the run made the subject token itself. */
function subjectCure({ source, subject }: Service<ServiceResponse>): string {
  const { header, claims } = decodeIfJwt(subject.token) ?? {};
  const sent = `It had the type ${subject.type.split(":").at(-1)}, typ ${show(header?.typ)}, iss ${show(claims?.iss)} and aud ${show(claims?.aud)}.`;
  if (source === issuedJwt)
    return `${sent} Set txnToken.subjectIssuer.claims, as to { "aud": "..." }, or its type or typ, to what the service demands, and give the service its public key. `;
  return source === selfSigned
    ? `${sent} Set txnToken.selfSigned to the issuer and audience that the service demands. `
    : "";
}

function cureFor(tried: Service<ServiceResponse>): string {
  const { reply } = tried.first;
  const settings = {
    invalid_client: "txnToken.workload",
    unauthorized_client: "that txnToken.workload may use token exchange",
    invalid_scope: "txnToken.scope and txnToken.subjectScope",
    invalid_target: "txnToken.trustDomain",
    unsupported_grant_type: "txnToken.endpoint",
  };
  const named = Object.entries(settings).find(([error]) => error === reply.json?.error)?.[1];
  return named
    ? `Check ${named}.`
    : `${subjectCure(tried)}Check txnToken.workload, subjectTypes, requestDetails and requestContext.`;
}

/** Every try with this source, up to the first style that is wholly understood. */
async function tryDialects(context: Context, source: Source): Promise<Service<ServiceResponse>[]> {
  const subject = await obtain(context, source);
  const tries: Service<ServiceResponse>[] = [];
  for (const type of TOKEN_TYPES) {
    for (const style of requestStyles(context, type)) {
      const first = await exchange(context, { style, subject });
      if (tries.length === 0) requireEndpoint(first.reply, "txnToken.endpoint");
      tries.push({ style, subject, source, first, answeredAt: nowInSeconds() });
      // Going on with bad credentials could lock the workload out.
      if (first.reply.json?.error === "invalid_client") return tries;
      if (isGrant(first) && understood(context, first) === 2) return tries;
    }
    if (tries.some(({ first }) => first.token)) break;
  }
  return tries;
}

/** Finds a request that gets a token, so that one wrong name or encoding does not keep the rest from being judged. */
export const negotiation: Fixture<Service<ServiceResponse>> = async (context) => {
  const worth = ({ first }: Service<ServiceResponse>): number =>
    isGrant(first) ? 2 + understood(context, first) : first.issued ? 1 : 0;
  worthAsking(context, 1);
  const problems: string[] = [];
  let cure =
    "Set txnToken.subjectIssuer, or hooks.subjectToken, or client and users, so that there is a subject token to exchange.";
  for (const source of candidates(context)) {
    const tries = await tryDialects(context, source).catch((error) => {
      // A source that is only a guess must not hide why the first one failed.
      if (problems.length > 0 && isOutcome(error, "blocked")) return [];
      throw error;
    });
    const [best] = tries.toSorted((a, b) => worth(b) - worth(a));
    if (!best) continue;
    if (best.first.issued) return best;
    if (problems.push(explain(best.first, source)) === 1) cure = cureFor(best);
    if (best.first.reply.json?.error === "invalid_client") break;
  }
  return blocked(["The service issued no Txn-Token.", ...problems, cure].join(" "));
};

/** The usual request, as `exchange` sends it in the style that works, and the Txn-Token that it got. */
export const usualExchange: Fixture<Service> = async (context) => {
  const { first, ...service } = await context.use(negotiation);
  if (isGrant(first)) return { ...service, first };
  return blockedBy("txn-token/response/txn-token", "The service issues something other than a Txn-Token.");
};

export const nearestOfService: Fixture<TxnRevision> = async (context) => {
  const { first, style } = await context.use(usualExchange);
  return nearestRevision(first.token.claims, style.details);
};

/** What the rules need to judge a token of this service. */
export async function evidenceOf(context: Context, { token }: Grant): Promise<Evidence> {
  const trustDomain = settingsOf(context).trustDomainId ?? trustDomainOf(context);
  return { ...token, trustDomain, draft: revisionOf(context), nearest: await nearestOfService(context) };
}
