import type { SubjectFormat, SubjectIdentifier } from "../../../../protocol/subject-identifier.ts";
import type { HttpRequest } from "../../../harness/http/client.ts";
import { nameOf } from "../../../harness/target/user-field.ts";
import { blocked, type Context, type Reply, type User } from "../../../kit/index.ts";
import type { Credential, Proof } from "./credential.ts";
import { subjectOf } from "./subjects.ts";

/** A form of request that the server accepts. */
export interface Dialect {
  endpoint: string;
  credential: Credential;
  format: SubjectFormat;
  /** `sub_id`, or `subject` as before revision 03. */
  member: string;
}

/** What is to differ from a good request. */
export interface Variation extends Partial<Pick<HttpRequest, "url" | "method" | "body" | "headers">> {
  subject?: unknown;
  prove?(context: Context): Promise<Proof>;
  /** It holds a one-use value that cannot be made anew. */
  once?: boolean;
}

export function subjectIn(context: Context, { format }: Dialect, user: User): SubjectIdentifier {
  return (
    subjectOf(context, user, format) ??
    blocked(
      `The server takes the format ${format}, and the target file lacks it for ${nameOf(user)}. Describe all users alike.`,
    )
  );
}

export function sendRevocation(
  context: Context,
  dialect: Dialect,
  user: User,
  variation: Variation = {},
): Promise<Reply> {
  const { url = dialect.endpoint, method = "POST", prove = dialect.credential.prove, once } = variation;
  const subject = "subject" in variation ? variation.subject : subjectIn(context, dialect, user);
  const body = "body" in variation ? variation.body : JSON.stringify({ [dialect.member]: subject });
  const build = async (): Promise<HttpRequest> => {
    const { headers, identity } = await prove(context);
    return {
      url,
      method,
      body,
      identity,
      headers: { "content-type": "application/json", ...headers, ...variation.headers },
    };
  };
  return once ? build().then((request) => context.http.sendOnce(request)) : context.http.send(build);
}
