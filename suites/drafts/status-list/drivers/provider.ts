import { FormatError } from "../../../../protocol/errors.ts";
import { asList } from "../../../../protocol/json.ts";
import { isNumericDate } from "../../../../protocol/jwt.ts";
import { isMap } from "../../../../protocol/status-list/codec.ts";
import { type Format, MEDIA_TYPES } from "../../../../protocol/status-list/revisions.ts";
import type { Token } from "../../../../protocol/status-list/token.ts";
import { unwrapToken } from "../../../../protocol/status-list/unwrap.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import type { HttpRequest } from "../../../kit/http.ts";
import {
  blocked,
  blockedBy,
  type Context,
  isOutcome,
  judgeEach,
  mapAll,
  Outcome,
  poll,
  type Reply,
  seenInRun,
  show,
  skip,
} from "../../../kit/index.ts";
import { settingsOf, settleOf, traitsOf } from "../settings.ts";
import { firstTokens, isReferenced } from "./provider/tokens.ts";

/** One response to a request for a list. */
export interface ListResponse {
  uri: string;
  asked: Format;
  reply: Reply;
  /** In seconds. */
  at: number;
  /** The format of the body or, where that holds no token, the one that it should have. Absent for a refusal. */
  format?: Format;
  token?: Token;
  wrappings: string[];
  misencoding?: string;
  /** Why the body holds no token. */
  error?: FormatError;
}

export type FetchedList = ListResponse & { token: Token; format: Format };

export function hasToken(answer: ListResponse): answer is FetchedList {
  return answer.token !== undefined;
}

/** When it answered, by the provider's own clock if it tells that. In seconds, and never too late. */
export function providerTimeOf({ reply, at }: Pick<ListResponse, "reply" | "at">): number {
  return Date.parse(reply.header("date") ?? "") / 1000 || Math.floor(at);
}

type Received = Pick<ListResponse, "uri" | "asked" | "reply" | "at">;

function read(received: Received): ListResponse {
  const { reply, asked } = received;
  try {
    const found = unwrapToken(reply.body);
    return { ...received, ...found, format: found.token.format };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    // A server that has only JWTs may answer a request for a CWT with anything.
    const format = reply.mediaType === MEDIA_TYPES.cwt ? "cwt" : asked === "jwt" ? "jwt" : undefined;
    return { ...received, wrappings: [], error, format: reply.ok ? format : undefined };
  }
}

/** One GET of a list, with `Accept: application/statuslist+jwt` or `+cwt`. */
export async function ask(
  context: Context,
  uri: string,
  asked: Format,
  headers: HttpRequest["headers"] = {},
): Promise<ListResponse> {
  const reply = await context.http.get(uri, { accept: MEDIA_TYPES[asked], ...headers });
  const answer = read({ uri, asked, reply, at: Date.now() / 1000 });
  // A past list keeps other rules.
  if (reply.ok && answer.format && !/[?&]time=/.test(uri)) keep(kept(context), answer);
  return answer;
}

/** Of each format: so many of the first, and so many of the latest. */
const KEPT_ANSWERS = 6;
const KEPT_BYTES = 4 * 1024 * 1024;

/** They are kept as they came, compressed. */
const kept = seenInRun<Received & { format?: Format; kind: string }>();

/** Answers of one kind are judged as one. Another length says that a list has changed. */
function kindOf({ uri, reply, token, wrappings }: ListResponse): string {
  const { status_list: claim, exp } = token?.claims ?? {};
  const isOdd = isMap(claim) && typeof claim.lst === "string" && /[^\w-]/.test(claim.lst);
  const hasExpired = isNumericDate(exp) && exp < Date.now() / 1000;
  // What depends on the data may show in only one answer, which has to be kept.
  if (!token || isOdd || hasExpired || wrappings[0]) return show([!token, isOdd, hasExpired, wrappings]);
  return `${reply.mediaType} ${reply.body.length} ${uri}`;
}

function keep(all: ReturnType<typeof kept>, answer: ListResponse): void {
  const { uri, asked, reply, at, format } = answer;
  const kind = kindOf(answer);
  const room = Math.min(KEPT_ANSWERS, Math.ceil(KEPT_BYTES / reply.body.length));
  const ofFormat = all.filter((one) => one.format === format);
  const latest = ofFormat.slice(room).filter((one) => one.kind.endsWith(one.uri));
  // The first of a kind stays, and the second makes way.
  const old = ofFormat.filter((one) => one.kind === kind)[1] ?? (latest.length < room ? undefined : latest[0]);
  if (old) all.splice(all.indexOf(old), 1);
  all.push({ uri, asked, reply, at, format, kind });
}

/** A sample of the successful answers in this format that any check has got, decoded one at a time. */
export function* answersSeen(context: Context, format: Format): Generator<ListResponse> {
  for (const received of kept(context).filter((one) => one.format === format)) yield read(received);
}

/** One of these reports an answer with no list in it. */
export const LIST_CHECKS = ["status-list/http/get", "status-list/jwt/well-formed", "status-list/cwt/well-formed"];

export function whyNoList({ uri, reply, error }: ListResponse): string {
  return reply.ok ? `The body from ${uri} is no token: ${error?.message}.` : `${uri} answered ${reply.summary}.`;
}

/** Object stores answer 403 for a file that is missing, and a format that is never offered may get any refusal. */
function mayBeUnpublished(answers: ListResponse[]): boolean {
  return !answers.some(({ format }) => format) && answers.some(({ reply }) => [403, 404].includes(reply.status));
}

/** The list as it is now, in the first format that the provider has. One that is not there yet gets `seconds` to come. */
export async function fetchList(context: Context, uri: string, preferred?: Format, seconds = 0): Promise<FetchedList> {
  let answers: ListResponse[] = [];
  await poll(context, seconds, async () => {
    answers = [];
    for (const format of preferred ? [preferred] : traitsOf(context).formats) {
      if (!answers.some(hasToken)) answers.push(await ask(context, uri, format, { "cache-control": "no-cache" }));
    }
    return !mayBeUnpublished(answers);
  });
  const found = answers.find(hasToken);
  if (!found) blockedBy(LIST_CHECKS, `There is no list to read. ${whyNoList(answers[0] as ListResponse)}`);

  return found;
}

/** An aggregation may name thousands. */
export const AGGREGATED_LISTS_TRIED = 3;

export function advertisedAggregation({ issuer }: Context): unknown {
  return issuer.metadata?.status_list_aggregation_endpoint;
}

/** The lists under test: those in the target file and the one that a new token refers to, else the aggregation's. */
async function listUris(context: Context): Promise<string[]> {
  const uris = new Set(settingsOf(context).uris);
  let whyNoToken = "";
  try {
    for (const { reference } of (await context.use(firstTokens)).filter(isReferenced)) uris.add(reference.uri);
  } catch (error) {
    // The checks of the referenced token report this. The lists can be judged without one.
    if (!(error instanceof Outcome)) throw error;
    if (isOutcome(error, "blocked")) whyNoToken = `${error.message} `;
  }
  const reachable = [...uris].filter(isHttpUrl);
  if (reachable.length > 0) return reachable;
  const aggregation = advertisedAggregation(context);
  const reply = isHttpUrl(aggregation)
    ? await context.http.get(aggregation, { accept: "application/json" })
    : undefined;
  const aggregated = asList(reply?.json?.status_lists).filter(isHttpUrl).slice(-AGGREGATED_LISTS_TRIED);
  if (aggregated.length > 0) return aggregated;
  blocked(
    `${whyNoToken}No status list is known at an http or https URI. Set statusList.uris or hooks.referencedToken.`,
  );
}

/** Each list, asked for once in each format of the revision. */
export async function served(context: Context): Promise<ListResponse[]> {
  const { formats } = traitsOf(context);
  const configured = settingsOf(context).uris ?? [];
  const answers = await mapAll(context, await listUris(context), async (uri) => {
    let own: ListResponse[] = [];
    // A new token may have opened a new list, which takes time to publish like any other change.
    await poll(context, configured.includes(uri) ? 0 : settleOf(context), async () => {
      own = await mapAll(context, formats, (format) => ask(context, uri, format));
      return !mayBeUnpublished(own);
    });
    return own;
  });
  return answers.flat();
}

function onePerList<A extends ListResponse>(answers: A[]): A[] {
  return answers.filter(({ uri }, at) => answers.findIndex((other) => other.uri === uri) === at);
}

/** Every answer in this format. A provider need have only one format. */
export async function answersIn(context: Context, format: Format): Promise<ListResponse[]> {
  const all = await context.use(served);
  const answers = all.filter((answer) => answer.format === format);
  if (answers.length > 0) return answers;
  const required = traitsOf(context).formats.length === 1;
  if (!required && all.some(hasToken)) skip(`The provider does not offer its lists as ${format.toUpperCase()}s.`);
  blockedBy(LIST_CHECKS, `No list came as a ${format.toUpperCase()}. ${whyNoList(all[0] as ListResponse)}`);
}

function withTokens(answers: ListResponse[]): FetchedList[] {
  const lists = onePerList(answers.filter(hasToken));
  if (lists.length > 0) return lists;
  blockedBy(LIST_CHECKS, `There is no token to judge. ${whyNoList(answers[0] as ListResponse)}`);
}

/** One token of each list, in this format or in the first that it has. */
export async function listTokens(context: Context, format?: Format): Promise<FetchedList[]> {
  return withTokens(format ? await answersIn(context, format) : await context.use(served));
}

/** Judges each list. Where there are several, a finding names its list. */
export function eachList<A extends ListResponse>(
  context: Context,
  lists: A[],
  judge: (list: A) => string | Promise<string>,
): Promise<string> {
  return judgeEach(context, lists, judge, ({ uri }) => uri);
}
