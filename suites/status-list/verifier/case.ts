import type { ListenOptions } from "../../../mocks/net/listen.ts";
import type { StatusList } from "../../../protocol/status-list/list.ts";
import { MEDIA_TYPES } from "../../../protocol/status-list/revisions.ts";
import type { EncodedToken } from "../../../protocol/status-list/token.ts";
import { askProgram, type Check, type Context } from "../../kit/index.ts";
import { revisionOf } from "../settings.ts";
import { type Answer, readAnswer } from "./answer.ts";
import { publishList } from "./provider.ts";
import {
  type Difference,
  type Formats,
  INDEX,
  listToken,
  referencedToken,
  type Setting,
  trustedKeys,
} from "./tokens.ts";

/** One GET of a case's list. */
export interface Visit extends Setting {
  request: Request;
  /** How many GETs came before it. */
  earlier: number;
  /** A sound response with this token. */
  send(token: EncodedToken, headers?: Record<string, string>): Response;
  /** The case's list, with any further difference. */
  sign(difference?: Difference, statuses?: StatusList): Promise<EncodedToken>;
}

/** How a case differs from the control, in which a sound token points to a VALID entry of a sound list. */
export interface Case {
  idx?: unknown;
  token?: Difference;
  statuses?: StatusList;
  list?: Difference | ((setting: Setting) => Difference);
  respond?(visit: Visit): Response | Promise<Response>;
  /** A provider of its own, in place of the one with a good certificate. */
  server?: ListenOptions;
  /** The optional members of the program's input. */
  input?: { later?: number; time?: number };
}

/** What the program said, and what the mock saw of it. */
export interface Lookup extends Answer {
  requests: Request[];
  gets: Request[];
}

/** Runs the program once. */
export async function lookUp(context: Context, formats: Formats, given: Case = {}): Promise<Lookup> {
  const [requests, gets]: [Request[], Request[]] = [[], []];
  const { list = {}, respond = async ({ send, sign }) => send(await sign()) } = given;
  const uri = await publishList(context, given.server, (request) => {
    requests.push(request);
    if (request.method !== "GET") return new Response(null, { status: 405, headers: { allow: "GET" } });
    return respond({ ...setting, request, earlier: gets.push(request) - 1, send, sign });
  });
  const setting: Setting = { draft: revisionOf(context), formats, uri };
  const send: Visit["send"] = (token, headers) =>
    new Response(token as BodyInit, { headers: { "content-type": MEDIA_TYPES[formats.list], ...headers } });
  const sign: Visit["sign"] = (difference, statuses = given.statuses) =>
    listToken(setting, difference ?? (typeof list === "function" ? list(setting) : list), statuses);

  const token = await referencedToken(setting, "idx" in given ? given.idx : INDEX, given.token ?? {});
  const keys = await trustedKeys();
  context.http.secrets.learn(keys.keys[1].k);
  context.http.secrets.learn(token);
  const input = { draft: setting.draft, format: formats.token, token, keys, ...given.input };
  return { ...readAnswer(await askProgram(context, "status-verifier", input)), requests, gets };
}

export function verifierCheck(name: string, check: Omit<Check, "id" | "role">): Check {
  return { id: `status-list/verifier/${name}`, role: "status-verifier", ...check };
}
