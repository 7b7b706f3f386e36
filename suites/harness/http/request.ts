import type { TlsIdentity } from "../../../mocks/net/handler.ts";
import type { Holder } from "./binding-demands.ts";
import type { Reply } from "./reply.ts";
import type { WireRequest } from "./transport.ts";

/** An array repeats the parameter, and `undefined` leaves it out. */
export type Form = Record<string, string | string[] | undefined>;

/** A request as it goes on the wire. */
export type Spelt = Pick<WireRequest, "url" | "headers" | "body">;

export interface HttpRequest {
  url: string;
  /** POST where there is a body, otherwise GET. */
  method?: string;
  /** Names in lower case. An array sends the header more than once. */
  headers?: Record<string, string | string[] | undefined>;
  form?: Form;
  json?: unknown;
  body?: string | Uint8Array;
  /** A client certificate in place of the target file's; `null` for none. */
  identity?: TlsIdentity | null;
  /** The URL itself holds a credential, as that of a login form sent by GET does. */
  confidential?: boolean;
  /** It is for a file, such as a script, which may be large although a cookie goes with it. */
  isFile?: boolean;
  /** It is one step of several, such as a page of a sign-in, and cannot be sent again by itself. */
  isStep?: boolean;
  /** A second sending would change the test, so not even a 429 is waited out. */
  once?: boolean;
  /** Called before it is sent again, which it may forbid by throwing. */
  beforeResend?(): void;
  /** Set where its client's credential is wrong on purpose. A success between such requests keeps the client from being locked. */
  sendRightOne?(): Promise<unknown>;
  /** A 502, a 504 or a broken connection is an answer that is to be expected, so nothing is tried again. */
  expectsFailure?: boolean;
  /** What is wrong with it on purpose: "a JWT without exp". */
  bad?: string;
  /** It goes to this hook, and not to the target. */
  hook?: string;
  /** It is one of many, and a 429 or a 503 is not waited out. */
  stopsAtLimit?: boolean;
  /** Writes it in another way, once its credential and its proof are in. */
  respell?(message: Spelt): Spelt;
  /** Set by `authenticated`, so that a token request gets the proof or the certificate that the server demands. */
  holder?: Holder;
  /** Set by `authenticated`: the request with the same credential in another legal form, for a server that refused it so. */
  inAnotherForm?(sent: HttpRequest, refusal: Reply): Promise<HttpRequest>;
  /** Sends `authorization` as it is written, even where its token is a bound one. */
  raw?: boolean;
}

export function methodOf({ method, form, json, body }: HttpRequest): string {
  return method ?? (form || json !== undefined || body !== undefined ? "POST" : "GET");
}

/** These are spent by the first request that carries them. */
const ONE_USE = ["code", "refresh_token", "device_code"];

/** Whether a second sending gets the answer that the first would have got. `isFresh`: it is made anew each time. */
export function isRepeatable(request: HttpRequest, isFresh: boolean): boolean {
  if (["GET", "HEAD", "OPTIONS"].includes(methodOf(request))) return true;
  return isFresh && !ONE_USE.some((name) => request.form?.[name] !== undefined);
}
