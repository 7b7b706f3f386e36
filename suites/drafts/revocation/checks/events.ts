import { asList, isObject, isText, type JsonObject, textOf } from "../../../../protocol/json.ts";
import { hasType, isNumericDate, type Jwt } from "../../../../protocol/jwt.ts";
import { SESSION_REVOKED, SET_TYPE } from "../../../../protocol/revocation.ts";
import { insertWellKnown, isHttpUrl } from "../../../../protocol/well-known.ts";
import { broken, type Check, type Context, needsExtra, proves, show, skip } from "../../../kit/index.ts";
import { issuerKeySource, judgeSigner } from "../../../kit/oauth.ts";
import type { KeySource } from "../../../kit/settings.ts";
import { settleSeconds } from "../drivers/server/endpoint.ts";
import { type Heard, heardEvents } from "../drivers/server/event-stream.ts";
import { type EventObservation, eventObservation, isSessionRevoked, subjectOfEvent } from "../drivers/server/events.ts";
import { labelsOf } from "../drivers/server/held-item.ts";

async function received(context: Context): Promise<EventObservation & { event: Jwt }> {
  const seen = await context.use(eventObservation);
  return { ...seen, event: seen.event ?? skip("No event came.") };
}

/** RFC 8417 section 2.2, as Shared Signals narrows it. Each entry is what is expected, and whether it holds. */
function rulesOf({ header, claims, push }: Heard, issuer: string | undefined): [string, boolean][] {
  return [
    // RFC 8935 section 2.1.
    [
      `a POST of application/${SET_TYPE}`,
      !push || (push.method === "POST" && push.mediaType === `application/${SET_TYPE}`),
    ],
    [`the transmitter's issuer, ${issuer}, in iss`, !issuer || !isText(claims.iss) || claims.iss === issuer],
    [`typ ${SET_TYPE}`, hasType(header, SET_TYPE)],
    ["a string in iss", isText(claims.iss)],
    ["a string in jti", isText(claims.jti)],
    ["a number in iat", isNumericDate(claims.iat)],
    ["strings in aud", asList(claims.aud).every(isText)],
    ["an object as the event", isObject(claims.events) && isObject(claims.events[SESSION_REVOKED])],
    ["no sub", claims.sub === undefined],
    ["no exp", claims.exp === undefined],
  ];
}

/** The issuer's Shared Signals metadata. */
async function transmitterOf({ target, http }: Context): Promise<JsonObject | undefined> {
  const { issuer } = target.settings;
  const reply = issuer === undefined ? undefined : await http.get(insertWellKnown(issuer, "ssf-configuration"));
  return reply?.ok ? reply.json : undefined;
}

/** The transmitter may have keys of its own. */
async function keySources(context: Context): Promise<KeySource[]> {
  const url = (await transmitterOf(context))?.jwks_uri;
  return [isHttpUrl(url) ? { url } : [], issuerKeySource(context) ?? []].flat();
}

async function judgeEvents(context: Context): Promise<string> {
  await received(context);
  const events = (await context.share(heardEvents)).filter(isSessionRevoked);
  const issuer = textOf((await transmitterOf(context))?.issuer);
  for (const event of events) {
    const unmet = rulesOf(event, issuer).flatMap(([rule, holds]) => (holds ? [] : [rule]));
    if (!unmet[0]) continue;
    broken("An event is not a valid Security Event Token.", {
      expected: unmet.join(", "),
      actual: show({ ...event.push, ...event.header, ...event.claims }),
      proof: [proves(event, "the event")],
    });
  }
  return `The type and claims of ${events.length === 1 ? "the event" : `all ${events.length} events`} are those of Shared Signals.`;
}

export const eventChecks: Check[] = [
  {
    id: "revocation/events/delivered",
    title: "A session-revoked event follows the revocation",
    requirements: ["revocation:completion-event"],
    async run(context) {
      const { event, proof } = await context.use(eventObservation);
      if (event) return "The event came.";
      const cause = "The stream is not set up for session-revoked, or the event takes longer than revocation.settle.";
      return broken("revocation.events names a stream, and no event came on it.", {
        expected: SESSION_REVOKED,
        actual: `nothing in ${settleSeconds(context)} s`,
        cause,
        proof,
      });
    },
  },
  {
    id: "revocation/events/well-formed",
    title: "Every event is a Security Event Token",
    requirements: ["revocation:event-valid"],
    run: judgeEvents,
    everyAnswer: { judge: judgeEvents },
  },
  {
    id: "revocation/events/signature",
    title: "The event is signed by the server",
    requirements: ["revocation:event-valid"],
    async run(context) {
      const { event } = await received(context);
      const sources = await keySources(context);
      if (!sources[0]) needsExtra("endpoints.jwks", "the keys that sign events");
      if (await judgeSigner(context, event, sources, { proof: [proves(event, "the event", "kid", "alg")] }))
        return "A published key signed it.";
      return broken("No key of the server signed the event.", {
        expected: "a signature by a published key",
        actual: show(event.header),
        proof: [proves(event, "the event", "kid", "alg")],
      });
    },
  },
  {
    id: "revocation/events/subject",
    title: "The event is about the revoked user",
    requirements: ["revocation:event-valid"],
    async run(context) {
      const { event, namesUser, mayNameUser, proof } = await received(context);
      const actual = show(subjectOfEvent(event));
      if (!namesUser && mayNameUser)
        needsExtra(
          "users",
          `users with the kind of identifier that the event has, unless it names a session: ${actual}`,
        );
      const cause = 'It names another user, or the identifier in "users" is wrong.';
      return namesUser
        ? `Its subject is ${actual}.`
        : broken("The event does not name the revoked user.", {
            expected: "an identifier of the user in sub_id",
            actual,
            cause,
            proof,
          });
    },
  },
  {
    id: "revocation/events/after-revocation",
    title: "The event is sent only when the revocation is complete",
    requirements: ["revocation:event-after-revocation"],
    explainedBy: ["revocation/effects/left-alone"],
    async run(context) {
      const { namesUser, aliveAtEvent, proof, aliveProof } = await received(context);
      if (!namesUser) skip("No event about the user came.");
      if (!aliveAtEvent[0]) return "When the event came, the user was signed out.";
      return broken("The event came before the revocation was complete.", {
        expected: "nothing that still works",
        actual: `${labelsOf(aliveAtEvent)} still worked`,
        proof: [...proof, ...aliveProof],
      });
    },
  },
];
