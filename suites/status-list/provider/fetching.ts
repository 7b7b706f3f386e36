import { FormatError } from "../../../protocol/errors.ts";
import { isMap } from "../../../protocol/status-list/codec.ts";
import { type Format, MEDIA_TYPES, TRAITS } from "../../../protocol/status-list/revisions.ts";
import type { Token } from "../../../protocol/status-list/token.ts";
import { isMisencoding, unwrapToken } from "../../../protocol/status-list/unwrap.ts";
import type { HttpRequest } from "../../harness/http/client.ts";
import { blocked, type Context, poll, type Reply } from "../../kit/index.ts";
import { revisionOf } from "../settings.ts";

/** One response to a request for a list. */
export interface Answer {
  uri: string;
  asked: Format;
  reply: Reply;
  /** In seconds. */
  at: number;
  /** The format of the body or, where that holds no token, the one that it should have. Absent for a refusal. */
  format?: Format;
  token?: Token;
  wrappings: string[];
  /** Why the body holds no token. */
  error?: FormatError;
}

export type ListAnswer = Answer & { token: Token; format: Format };

export function hasToken(answer: Answer): answer is ListAnswer {
  return answer.token !== undefined;
}

type Received = Pick<Answer, "uri" | "asked" | "reply" | "at">;

function read(received: Received): Answer {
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

export async function ask(
  { http }: Context,
  uri: string,
  asked: Format,
  headers: HttpRequest["headers"] = {},
): Promise<Answer> {
  const reply = await http.get(uri, { accept: MEDIA_TYPES[asked], ...headers });
  return read({ uri, asked, reply, at: Date.now() / 1000 });
}

const KEPT_ANSWERS = 12;
const KEPT_BYTES = 16 * 1024 * 1024;

/** By `context.drafts`, which is one object for all the checks of a pass. They are kept as they came, compressed. */
const kept = new WeakMap<object, Map<string, Received>>();

const NOT_BASE64URL = "not base64url";

/** Whether base64 shows its padding or its own alphabet depends on the data, so such an answer may be the only one. */
function kindOf({ uri, format, reply, token, wrappings }: ListAnswer): string {
  const { status_list: claim } = token.claims;
  const odd = isMap(claim) && typeof claim.lst === "string" && /[^\w-]/.test(claim.lst);
  return odd || wrappings.some(isMisencoding) ? NOT_BASE64URL : `${format} ${reply.body.length} ${uri}`;
}

/** The latest answer of each kind. Another length says that a list has changed. */
function keep({ drafts }: Context, answer: ListAnswer): void {
  const { uri, asked, reply, at } = answer;
  const answers = kept.get(drafts) ?? new Map<string, Received>();
  const kind = kindOf(answer);
  answers.delete(kind);
  kept.set(drafts, answers.set(kind, { uri, asked, reply, at }));
  const room = Math.min(KEPT_ANSWERS, Math.ceil(KEPT_BYTES / reply.body.length));
  for (const old of [...answers.keys()].slice(0, -room)) if (old !== NOT_BASE64URL) answers.delete(old);
}

/** A sample of what `fetchList` has fetched, decoded one at a time. */
export function* laterAnswers({ drafts }: Context): Generator<ListAnswer> {
  for (const received of [...(kept.get(drafts)?.values() ?? [])]) yield read(received) as ListAnswer;
}

export function whyNoList({ uri, reply, error }: Answer): string {
  return reply.ok ? `The body from ${uri} is ${error?.message}.` : `${uri} answered ${reply.summary}.`;
}

/** Object stores answer 403 for a file that is missing, and a format that is never offered may get any refusal. */
export function mayBeUnpublished(answers: Answer[]): boolean {
  return !answers.some(({ format }) => format) && answers.some(({ reply }) => [403, 404].includes(reply.status));
}

/** The list as it is now, in the first format that the provider has. One that is not there yet gets `seconds` to come. */
export async function fetchList(context: Context, uri: string, preferred?: Format, seconds = 0): Promise<ListAnswer> {
  let answers: Answer[] = [];
  await poll(context, seconds, async () => {
    answers = [];
    for (const format of preferred ? [preferred] : TRAITS[revisionOf(context)].formats) {
      if (!answers.some(hasToken)) answers.push(await ask(context, uri, format, { "cache-control": "no-cache" }));
    }
    return !mayBeUnpublished(answers);
  });
  const found = answers.find(hasToken);
  if (!found) blocked(`There is no list to read. ${whyNoList(answers[0] as Answer)} Correct the endpoint first.`);
  keep(context, found);
  return found;
}
