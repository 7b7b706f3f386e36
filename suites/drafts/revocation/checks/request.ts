import { withQuery } from "../../../../protocol/oauth.ts";
import { broken, type Check, type Context, expectRefused } from "../../../kit/index.ts";
import { acceptedRevocation, firstRevocation } from "../drivers/server/first-revocation.ts";
import { goodRequest, SERVER } from "../drivers/server/refusal.ts";
import { provesRevocation } from "../drivers/server/request.ts";
import { effectiveRevocation } from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

/** Success alone shows nothing: a server may answer so to everything. */
async function requireEffect(context: Context): Promise<void> {
  const { before, survivors } = await acceptedRevocation(context);
  if (before.items.every((item) => survivors.includes(item))) await effectiveRevocation(context);
}

/** The first two judge the first good revocation request. The others change its method or its media type. */
export const requestChecks: Check[] = [
  {
    id: "revocation/request/accepted",
    title: "A POST with sub_id in a JSON body is accepted",
    requirements: ["revocation:post-json", "revocation:subject-identifier"],
    async run(context) {
      const { reply } = await context.use(firstRevocation);
      if (reply.status === 405 || reply.status === 415)
        broken("The endpoint does not take a POST with a JSON body.", {
          expected: "204",
          actual: reply.summary,
          proof: [provesRevocation(reply, "a good request")],
        });
      const first = await acceptedRevocation(context);
      await requireEffect(context);
      if (first.good.member !== "sub_id") {
        const message = 'The server acts on a body with "subject", and not on one with "sub_id".';
        const detail = {
          expected: 'the member "sub_id"',
          actual: 'only "subject" works',
          cause:
            "The prose of revision 03 says subject, but its examples and all later text say sub_id. The other checks used subject.",
          proof: [
            provesRevocation(first.withSubId, "a request with sub_id, which had no effect", "sub_id"),
            provesRevocation(first.reply, "the same with subject, which signed the user out", "subject"),
          ],
        };
        (traitsOf(context).subjectInProse ? context.warn : broken)(message, detail);
      }
      return `A request in the format ${first.good.format} was accepted, and had its effect.`;
    },
  },
  {
    id: "revocation/response/no-content",
    title: "Success is 204",
    requirements: ["revocation:success"],
    async run(context) {
      const first = await acceptedRevocation(context);
      if (first.reply.status !== 204)
        broken("The server reports success with another status.", {
          expected: "204",
          actual: String(first.reply.status),
          proof: [provesRevocation(first.reply)],
        });
      await requireEffect(context);
      return "The answer was 204, and the revocation took place.";
    },
  },
  {
    id: "revocation/request/other-method",
    title: "Another method signs nobody out",
    requirements: ["revocation:only-post-json"],
    async run(context) {
      const { member, subject, endpoint } = await goodRequest(context);
      const url = withQuery(endpoint, { [member]: JSON.stringify(subject) });
      return expectRefused(context, SERVER, [
        { what: "a GET", method: "GET", url, body: undefined },
        { what: "a PUT", method: "PUT" },
        { what: "a DELETE", method: "DELETE" },
      ]);
    },
  },
  {
    id: "revocation/request/other-media-type",
    title: "Another media type signs nobody out",
    requirements: ["revocation:only-post-json", "revocation:error-codes"],
    async run(context) {
      const { member, subject } = await goodRequest(context);
      const body = String(new URLSearchParams({ [member]: JSON.stringify(subject) }));
      const [statuses, marks] = [[400, 415], ["content-type"]];
      return expectRefused(context, SERVER, [
        { what: "a form", statuses, marks, body, headers: { "content-type": "application/x-www-form-urlencoded" } },
        { what: "JSON labelled text/plain", statuses, marks, headers: { "content-type": "text/plain" } },
      ]);
    },
  },
];
