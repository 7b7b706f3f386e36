import { NetworkError } from "../../../../kit/http.ts";
import { attempt, broken, type Context, poll, proves, type Reply } from "../../../../kit/index.ts";
import { effectiveRevocation } from "../server.ts";
import type { FirstRevocation } from "./first-revocation.ts";
import { type BadRevocation, expectNoSuccess } from "./refusal.ts";
import { provesRevocation, sendRevocation, subjectIn } from "./request.ts";
import { nobody } from "./subjects.ts";

/** A process may take a moment to end. */
const EXIT_SECONDS = 0.05;

export function forUnknownUser(context: Context, { good }: FirstRevocation): BadRevocation {
  const iss = context.target.settings.users?.[0]?.iss;
  const subject = subjectIn(context, good, { ...nobody(context), iss });
  return { what: "a request for an unknown user", statuses: [404], subject };
}

/** It runs alone, so that nothing else can have brought the server down. Gives what was broken, if anything. */
export async function firstUnknownUser(context: Context): Promise<unknown> {
  const first = await effectiveRevocation(context);
  const request = forUnknownUser(context, first);
  let reply: Reply | undefined;
  const isDown = async (): Promise<boolean> => {
    const answer = await attempt(() => context.http.send({ url: first.good.endpoint, method: "OPTIONS" }));
    return answer instanceof NetworkError && answer.failure === "connection";
  };
  const wasDown = await isDown();
  const judged = await attempt(async () => {
    reply = await sendRevocation(context, first.good, {}, request);
    return expectNoSuccess(context, [{ request, reply }]);
  });
  if (wasDown || !(await poll(context, EXIT_SECONDS, isDown))) return judged;
  return attempt(() =>
    broken(`The server stopped answering after ${request.what}.`, {
      expected: "a refusal, and a server that goes on",
      actual: "no answer",
      cause: "An error that the endpoint does not handle may end the process.",
      proof: [
        provesRevocation(reply, request.what),
        proves(context.http.log.exchanges.at(-1), "the next request, with no answer"),
      ],
    }),
  );
}
