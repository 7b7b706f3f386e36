import type { SubjectFormat, SubjectIdentifier } from "../../../../../protocol/subject-identifier.ts";
import type { HttpRequest } from "../../../../kit/http.ts";
import { blocked, type Context, type Proof, proves, type Reply, type User } from "../../../../kit/index.ts";
import { nameOf } from "../../../../kit/settings.ts";
import type { Authentication, Credential } from "./credential.ts";
import { subjectOf } from "./subjects.ts";

/** A form of request that the server accepts. */
export interface GoodRequest {
  endpoint: string;
  credential: Credential;
  format: SubjectFormat;
  /** `sub_id`, or `subject` as before revision 03. */
  member: string;
}

/** What is to differ from a good request. */
export interface Variation
  extends Partial<Pick<HttpRequest, "url" | "method" | "body" | "headers" | "once" | "sendRightOne">> {
  subject?: unknown;
  authenticate?(context: Context): Promise<Authentication>;
}

export function subjectIn(context: Context, { format }: GoodRequest, user: User): SubjectIdentifier {
  return (
    subjectOf(context, user, format) ??
    blocked(
      `The server takes the format ${format}, and the target file lacks it for ${nameOf(user)}. Describe all users alike.`,
    )
  );
}

/** A POST of `{ "sub_id": ... }` for the user, as JSON and with the caller's credential, but for the variation. */
export function sendRevocation(
  context: Context,
  good: GoodRequest,
  user: User,
  variation: Variation = {},
): Promise<Reply> {
  const {
    url = good.endpoint,
    method = "POST",
    authenticate = good.credential.authenticate,
    once,
    sendRightOne,
  } = variation;
  const subject = (): unknown => ("subject" in variation ? variation.subject : subjectIn(context, good, user));
  const body = "body" in variation ? variation.body : JSON.stringify({ [good.member]: subject() });
  const build = async (): Promise<HttpRequest> => {
    const { headers, identity } = await authenticate(context);
    return {
      url,
      method,
      body,
      identity,
      once,
      sendRightOne,
      headers: { "content-type": "application/json", ...headers, ...variation.headers },
    };
  };
  return context.http.send(build);
}

export function provesRevocation(reply: Reply | undefined, what = "the revocation", ...marks: string[]): Proof {
  return proves(reply, `${what}, answered ${reply?.summary}`, ...marks);
}
