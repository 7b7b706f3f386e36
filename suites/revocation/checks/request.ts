import { withQuery } from "../../../protocol/oauth.ts";
import { blocked, broken, type Check } from "../../kit/index.ts";
import type { FirstRevocation } from "../drivers/server/first-revocation.ts";
import { acceptedRevocation, firstRevocation } from "../drivers/server/first-revocation.ts";
import { listed } from "../drivers/server/probe.ts";
import { expectRefused } from "../drivers/server/refusal.ts";
import { subjectIn } from "../drivers/server/request.ts";
import { beginTrial } from "../drivers/server.ts";
import { required } from "../requirements/server.ts";

/** Success alone shows nothing: a server may answer so to everything. */
function requireEffect({ holdings, survivors }: FirstRevocation): void {
  if (holdings.probes.every((probe) => survivors.includes(probe))) {
    blocked(
      "A good revocation request had no effect that can be relied on, so there is no control. Put that right first.",
    );
  }
}

export const requestChecks: Check[] = [
  {
    id: "revocation/request/accepted",
    title: "A POST with sub_id in a JSON body is accepted",
    requirements: [required.postJson, required.subjectIdentifier],
    async run(context) {
      const { reply } = await context.use(firstRevocation);
      if (reply.status === 405 || reply.status === 415)
        broken("The endpoint does not take a POST with a JSON body.", { expected: "204", actual: reply.summary });
      const first = await acceptedRevocation(context);
      requireEffect(first);
      if (first.dialect.member !== "sub_id") {
        broken('The server acts on a body with "subject", and not on one with "sub_id".', {
          expected: 'the member "sub_id"',
          actual: 'only "subject" works',
          cause:
            "The member was renamed in revision 03, whose examples and history say sub_id. The other checks used subject.",
        });
      }
      return `A request in the format ${first.dialect.format} was accepted, and had its effect.`;
    },
  },
  {
    id: "revocation/response/no-content",
    title: "Success is 204",
    requirements: [required.success],
    async run(context) {
      const first = await acceptedRevocation(context);
      if (first.reply.status !== 204)
        broken("The server reports success with another status.", {
          expected: "204",
          actual: String(first.reply.status),
        });
      requireEffect(first);
      return "The answer was 204, and the revocation took place.";
    },
  },
  {
    id: "revocation/request/charset",
    title: "A charset in the media type makes no difference",
    requirements: [required.postJson],
    async run(context) {
      const trial = await beginTrial(context);
      const probes = await trial.signIn();
      const reply = await trial.send({ headers: { "content-type": "application/json; charset=utf-8" } });
      const survivors = reply.ok ? await trial.survivors(probes) : probes;
      if (!survivors[0]) return "application/json; charset=utf-8 was accepted, and had its effect.";
      await trial.freshControl();
      const detail = {
        expected: "204, and the user signed out",
        actual: `${reply.summary}, and ${listed(survivors)} still works`,
        cause: "Content-Type is compared as a string.",
      };
      if (reply.ok) broken("The server reports success for JSON with a charset parameter, and does nothing.", detail);
      // RFC 8259 section 11 defines no such parameter, but many callers send it.
      context.warn("The server refuses application/json with a charset parameter.", detail);
      return "";
    },
  },
  {
    id: "revocation/request/other-method",
    title: "Another method signs nobody out",
    requirements: [required.onlyPostJson],
    async run(context) {
      const trial = await beginTrial(context);
      const { dialect } = trial.first;
      const url = withQuery(dialect.endpoint, {
        [dialect.member]: JSON.stringify(subjectIn(context, dialect, trial.user)),
      });
      return expectRefused(trial, [
        { label: "a GET", method: "GET", url, body: undefined },
        { label: "a PUT", method: "PUT" },
        { label: "a DELETE", method: "DELETE" },
      ]);
    },
  },
  {
    id: "revocation/request/other-media-type",
    title: "Another media type signs nobody out",
    requirements: [required.onlyPostJson, required.errorCodes],
    async run(context) {
      const trial = await beginTrial(context);
      const { dialect } = trial.first;
      const form = new URLSearchParams({ [dialect.member]: JSON.stringify(subjectIn(context, dialect, trial.user)) });
      const statuses = [400, 415];
      return expectRefused(trial, [
        {
          label: "a form",
          statuses,
          body: form.toString(),
          headers: { "content-type": "application/x-www-form-urlencoded" },
        },
        { label: "JSON labelled text/plain", statuses, headers: { "content-type": "text/plain" } },
      ]);
    },
  },
];
