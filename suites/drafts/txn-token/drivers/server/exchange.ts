import { isText, type JsonObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt, type Jwt, nowInSeconds } from "../../../../../protocol/jwt.ts";
import { type Encoding, encodeParameter, isTxnToken, TOKEN_EXCHANGE } from "../../../../../protocol/txn-token.ts";
import type { Form, HttpRequest } from "../../../../kit/http.ts";
import { blocked, type Context, type Proof, proves, type Reply, seenInRun } from "../../../../kit/index.ts";
import { settingsOf, type Workload } from "../../settings.ts";
import { asWorkload, endpointOf, scopeOf, trustDomainOf, workloadOf } from "./setup.ts";
import { currentToken, type Subject } from "./subjects.ts";

/** How a service wants to be asked. A parameter without an encoding is left out. */
export interface RequestStyle {
  tokenType: string;
  context?: Encoding;
  details?: Encoding;
}

/** All that a request needs beside the target file. The subject is from a hook, or else most often a user's access token. */
export interface Usual {
  style: RequestStyle;
  subject: Subject;
}

/** How a request differs from the usual one. */
export interface Ask extends Pick<HttpRequest, "form" | "headers" | "identity" | "sendRightOne"> {
  subject?: Subject;
  workload?: Workload;
  scope?: string;
  context?: unknown;
  details?: unknown;
}

export interface ServiceResponse {
  reply: Reply;
  /** The token that came back, of whatever kind and under whatever name. */
  issued?: string;
  /** The same, where it is a Txn-Token. */
  token?: Jwt;
  subjectToken: string;
  /** Whether the request had HTTP Basic, which changes what a refusal must look like. */
  usedBasic: boolean;
  /** The parameters of the request, but for the credential. */
  form: Form;
  /** This machine's time when it came. */
  at: number;
}

export type Grant = ServiceResponse & { token: Jwt };

export function usualContext(context: Context): JsonObject {
  return settingsOf(context).requestContext ?? { client: "oauth-conformance", transport: "https" };
}

export function usualDetails(context: Context): JsonObject {
  return settingsOf(context).requestDetails ?? { action: "conformance-test", quantity: "1" };
}

export function usualForm(context: Context, { style, subject }: Usual, ask: Ask = {}): Form {
  const { context: requestContext = usualContext(context), details = usualDetails(context) } = ask;
  return {
    grant_type: TOKEN_EXCHANGE,
    requested_token_type: style.tokenType,
    audience: trustDomainOf(context),
    scope: ask.scope ?? scopeOf(context),
    subject_token_type: (ask.subject ?? subject).type,
    request_context: style.context && encodeParameter(requestContext, style.context),
    request_details: style.details && encodeParameter(details, style.details),
  };
}

function tokensIn(reply: Reply): Pick<ServiceResponse, "issued" | "token"> {
  const { access_token, ...others } = reply.json ?? { body: reply.text.trim() };
  const token = [access_token, ...(reply.ok ? Object.values(others) : [])]
    .map(decodeIfJwt)
    .find((jwt) => jwt && (isTxnToken(jwt) || "txn" in jwt.claims));
  return { token, issued: token?.compact ?? (isText(access_token) && access_token.trim() ? access_token : undefined) };
}

/** Every answer with a Txn-Token that any check has got. */
export const grantsInRun = seenInRun<Grant>();

/** POSTs one Txn-Token Request: the usual form and a subject token, with the workload's credential, but for `ask`. */
export async function exchange(context: Context, usual: Usual, ask: Ask = {}): Promise<ServiceResponse> {
  const { subject = usual.subject, workload = workloadOf(context), identity } = ask;
  let usedBasic = false;
  let subjectToken = subject.token;
  let form: Form = {};
  const reply = await context.http.send(async () => {
    subjectToken = await currentToken(context, subject);
    form = { ...usualForm(context, usual, ask), subject_token: subjectToken, ...ask.form };
    const headers = { accept: "application/json", ...ask.headers };
    const request = await asWorkload(context, workload, {
      url: endpointOf(context),
      form,
      headers,
      sendRightOne: ask.sendRightOne,
    });
    usedBasic = String(request.headers?.authorization).startsWith("Basic ");
    return identity === undefined ? request : { ...request, identity };
  });
  const answer = { reply, ...tokensIn(reply), subjectToken, usedBasic, form, at: nowInSeconds() };
  if (isGrant(answer)) grantsInRun(context).push(answer);
  return answer;
}

export function isGrant(answer: ServiceResponse): answer is Grant {
  return answer.token !== undefined;
}

/** For a request that the check needs to succeed. */
export async function granted(context: Context, usual: Usual, ask: Ask = {}): Promise<Grant> {
  const answer = await exchange(context, usual, ask);
  if (isGrant(answer)) return answer;
  return blocked(
    `The control, a request with nothing wrong in it, got ${answer.reply.summary} and no Txn-Token. ` +
      "Check that the service is stable, and that a subject token may be exchanged more than once.",
    { proof: [proofOf(answer, "the control")] },
  );
}

/** For a message: "400 invalid_request", or what a success holds. */
export function summaryOf({ reply, issued }: ServiceResponse): string {
  if (issued) return `${reply.summary} with a token`;
  if (!reply.ok || reply.json?.error !== undefined) return reply.summary;
  return `${reply.summary} and ${reply.json && "access_token" in reply.json ? "an empty" : "no"} access_token`;
}

/** `what` is the request, and `marks` are the members or claims to look at. */
export function proofOf({ reply }: ServiceResponse, what: string, ...marks: string[]): Proof {
  return proves(reply, `${what}, answered ${reply.summary}`, ...marks);
}

/** A subject of the same type, with a token that is sent as it is. */
export function withToken({ type }: Pick<Subject, "type">, token: string): Subject {
  return { type, token };
}
