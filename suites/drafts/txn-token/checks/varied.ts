import { asList, textOf } from "../../../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../../../protocol/jwt.ts";
import { generateSigningKey } from "../../../../protocol/keys.ts";
import { scopesOf } from "../../../../protocol/oauth.ts";
import { purposeOf, tokenType } from "../../../../protocol/txn-token.ts";
import {
  attempt,
  broken,
  bySize,
  type Check,
  type Context,
  expectAlike,
  expectAlikeEachTime,
  expectRefused,
  expectStillRefused,
  filler,
  inVolume,
  isOutcome,
  listed,
  mapAll,
  oneByOne,
  orNothing,
  padded,
  refusedInRun,
  SIZES,
  show,
  skip,
  spellingsAt,
  type Variant,
  valueOrThrow,
} from "../../../kit/index.ts";
import { requestToken } from "../../../kit/oauth.ts";
import {
  type Ask,
  exchange,
  granted,
  grantsInRun,
  proofOf,
  type ServiceResponse,
  summaryOf,
  usualContext,
  usualDetails,
  withToken,
} from "../drivers/server/exchange.ts";
import { goodExchanges } from "../drivers/server/good-requests.ts";
import { type Service, usualExchange } from "../drivers/server/negotiation.ts";
import {
  issuedJwtExchange,
  selfSignedExchange,
  takenOf,
  unsignedJsonExchange,
} from "../drivers/server/other-subjects.ts";
import { replacement } from "../drivers/server/replacement.ts";
import {
  endpointOf,
  madeUpScope,
  methodOf,
  scopeOf,
  serviceIdOf,
  subjectScopeOf,
  workloadOf,
} from "../drivers/server/setup.ts";
import { accessToken, issuedJwt, obtain, type Subject } from "../drivers/server/subjects.ts";
import { anonymous, type BadExchange, CLIENT_ERRORS, SERVICE } from "../drivers/server.ts";
import { unlistedClientCheck } from "./authentication.ts";

/** Each character means something in a form, in JSON or in base64. */
const AWKWARD = 'a+b c%20&d=é"\\/😀???>>>~~~';

function usualVariants(context: Context): Variant<Ask>[] {
  const withDetail = (value: string): Ask => ({
    context: { ...usualContext(context), x_value: value },
    details: { ...usualDetails(context), x_value: value },
  });
  const known =
    textOf(asList(context.issuer.metadata?.protected_resources)[0]) ?? context.target.settings.client?.resource;
  const optional: Record<string, Ask> = {
    "no context and no details": { form: { request_context: undefined, request_details: undefined } },
    "empty values for context and details": { form: { request_context: "", request_details: "" } },
    "other characters than letters in context and details": withDetail(AWKWARD),
    "the scope named twice": { scope: `${scopeOf(context)} ${scopeOf(context)}` },
    "an unknown resource": { form: { resource: "https://api.example.test/orders" } },
    ...(known && { "a resource of the server": { form: { resource: known } } }),
  };
  return [
    ...Object.entries(optional).map(([what, ask]) => ({ what, ask, isOptional: true })),
    bySize(padded),
    bySize((size) => ({ what: `${size} characters in context and details`, ask: withDetail(filler(size)) })),
  ];
}

/** Only a subject token that the harness makes itself can be had in any size. */
async function subjectsBySize(context: Context, service: Service): Promise<string> {
  const subjects = await oneByOne(SIZES, (size) =>
    obtain(context, service.source, { claims: { x_padding: filler(size) } }),
  );
  const variant = bySize<Ask>((size) => ({
    what: `a claim of ${size} characters`,
    ask: { subject: subjects[SIZES.indexOf(size)] },
  }));
  return expectAlike(context, goodExchanges(context, service), { spellings: [], variants: [variant] });
}

const goodRequests: Check = {
  id: "txn-token/varied/good-requests",
  title: "A good request gets a like token in any spelling and size, and with optional parameters",
  requirements: ["txn-token:every-response-alike", "txn-token:sub"],
  explainedBy: ["txn-token/varied/bad-requests"],
  async run(context) {
    const service = await context.use(usualExchange);
    const seen = await expectAlike(context, goodExchanges(context, service), { variants: usualVariants(context) });
    for (const made of await takenOf(context, [issuedJwtExchange, selfSignedExchange, unsignedJsonExchange])) {
      const result = await attempt(() => subjectsBySize(context, made));
      if (!isOutcome(result, "skip")) valueOrThrow(result);
    }
    return seen;
  },
};

function tooLarge(context: Context, { subject }: Service): BadExchange[] {
  const wider = madeUpScope(context);
  const isHarmless = ({ token }: ServiceResponse): boolean =>
    token !== undefined && !purposeOf(token.claims).includes(wider);
  return SIZES.flatMap((size): BadExchange[] => [
    {
      what: `a made-up subject token of ${size} characters`,
      subject: withToken(subject, filler(size)),
      explainedBy: ["txn-token/subject/forged"],
    },
    {
      what: `a foreign audience of ${size} characters`,
      form: { audience: filler(size) },
      explainedBy: ["txn-token/request/foreign-trust-domain"],
    },
    ...(subject.scope
      ? [
          {
            what: `an unknown scope after ${size} characters of the usual one`,
            scope: `${scopeOf(context)} `.repeat(Math.ceil(size / (scopeOf(context).length + 1))) + wider,
            isHarmless,
            explainedBy: ["txn-token/scope/wider-than-subject"],
          },
        ]
      : []),
  ]).map((request) => ({ ...request, isLarge: true }));
}

/** Scopes are often built of parts. Whatever those mean, one made-up scope does not imply its sibling. */
async function siblingScopes(context: Context): Promise<BadExchange[]> {
  const [issued] = await takenOf(context, [issuedJwtExchange]);
  const [usual] = scopesOf(scopeOf(context));
  return oneByOne(issued ? [":", ".", "/"] : [], async (separator) => {
    const [held, scope] = [1, 2].map(() => `${usual}${separator}${madeUpScope(context)}`) as [string, string];
    return {
      what: `the scope ${show(scope)} from a subject with ${show(held)}`,
      subject: await obtain(context, issuedJwt, { scope: held }),
      scope,
      control: { subject: issued?.subject },
      codes: ["invalid_scope", "invalid_request"],
      isHarmless: ({ token }) => token !== undefined && !purposeOf(token.claims).includes(scope),
      explainedBy: ["txn-token/scope/wider-than-subject", "txn-token/generated/scope-never-grows"],
    };
  });
}

/** Each kind of subject may take a path of its own through the service, and one of them may lack a step. */
async function withOtherSubjects(context: Context, usual: Service): Promise<BadExchange[]> {
  const refused = refusedInRun(context).flatMap(({ party, request, isFirstOfCheck }) =>
    party === SERVICE && isFirstOfCheck ? [request as BadExchange] : [],
  );
  const isOfSubject = ({ subject, scope, control, form = {} }: BadExchange): boolean =>
    Boolean(subject ?? scope ?? control) || Object.keys(form).some((name) => /^(subject_token|request_)/.test(name));
  const others = (await takenOf(context)).filter(({ source }) => source !== usual.source);
  return others.flatMap(({ source, subject }) => {
    const control = { subject };
    return refused
      .filter((one) => !isOfSubject(one))
      .map((one) => ({ ...one, what: `${one.what}, with ${source.name} as subject`, subject, control }));
  });
}

/** RFC 8693 section 2.1. A workload that authenticates by an actor token has checks of its own. */
async function badActors(context: Context): Promise<BadExchange[]> {
  if (methodOf(context, workloadOf(context)) === "actor_token") skip("The workload authenticates by its actor token.");
  const actor = `actor-${context.random.word()}`;
  const iat = nowInSeconds();
  const claims = { iss: actor, sub: actor, aud: serviceIdOf(context), iat, exp: iat + 300 };
  const form = { actor_token: await signJwt(claims, await generateSigningKey()), actor_token_type: tokenType("jwt") };
  const isHarmless = ({ token }: ServiceResponse): boolean => !show(token?.claims).includes(actor);
  const codes = ["invalid_request", "invalid_client", "invalid_grant"];
  return [
    { what: "an actor token that a stranger has signed", form, codes, isHarmless },
    { what: "the same without actor_token_type", form: { actor_token: form.actor_token }, codes, isHarmless },
  ];
}

/** A client's own access token has no user behind it. */
async function clientSubject(context: Context, { source }: Service): Promise<Subject | undefined> {
  const { client } = context.target.settings;
  if (source !== accessToken || !(client?.secret ?? client?.key ?? client?.cert)) return undefined;
  const reply = await orNothing(
    requestToken(context, {
      grant_type: "client_credentials",
      scope:
        subjectScopeOf(context)
          .replace(/\b(openid|offline_access)\b ?/g, "")
          .trim() || undefined,
    }),
  );
  const token = textOf(reply?.json?.access_token);
  return token ? { token, type: tokenType("access_token") } : undefined;
}

async function everyKindOfSubject(context: Context): Promise<string> {
  const service = await context.use(usualExchange);
  const kinds = new Set([service, ...(await takenOf(context))].map(({ source }) => source.name));
  if (await orNothing(context.use(replacement))) kinds.add("a Txn-Token");
  const subject = await clientSubject(context, service);
  if (subject && (await exchange(context, service, { subject })).reply.status >= 500) {
    await granted(context, service);
    const again = await exchange(context, service, { subject });
    if (again.reply.status >= 500) {
      broken("A client's own access token, with no user, made the service fail.", {
        expected: "a Txn-Token, or a 400",
        actual: again.reply.summary,
        cause: "The service may take it for granted that a subject token has a user.",
        proof: [proofOf(again, "a client's own access token as subject", "subject_token")],
      });
    }
  }
  if (subject) kinds.add("a client's own access token");
  return kinds.size > 1
    ? `The service gave an answer for ${listed([...kinds])}.`
    : skip("There is only one kind of subject token.");
}

/** The usual Txn-Token Request, and the bad ones of other checks, in other forms. The rules judge each token that comes. */
export const variedChecks: Check[] = [
  goodRequests,
  {
    id: "txn-token/token/well-formed-for-every-subject",
    title: "Every kind of subject gets a Txn-Token or an error",
    requirements: ["txn-token:every-response-alike", "txn-token:invalid-request-refused"],
    run: everyKindOfSubject,
  },
  {
    id: "txn-token/varied/actor-token",
    title: "An actor token that is not valid is refused",
    requirements: ["txn-token:actor-token-validated"],
    explainedBy: ["txn-token/workload-auth/wrong-credentials"],
    async run(context) {
      const requests = await badActors(context);
      const seen = await expectRefused(context, SERVICE, requests);
      const ignored = grantsInRun(context).find(({ form }) => form.actor_token === requests[0]?.form?.actor_token);
      if (ignored)
        context.warn(
          "The service passes over an actor token, where RFC 8693 has it validate one. The Txn-Token does not name the actor.",
          {
            expected: "400 invalid_request",
            actual: summaryOf(ignored),
            proof: [proofOf(ignored, "an actor token that a stranger has signed", "actor_token")],
          },
        );
      return seen;
    },
  },
  {
    id: "txn-token/varied/bad-requests",
    title: "A bad request is refused in any spelling and size, and with any kind of subject",
    requirements: ["txn-token:invalid-request-refused", "txn-token:subject-validated", "txn-token:workload-authorized"],
    lease: "target, last",
    async run(context) {
      // As under --only.
      if (!spellingsAt(context, endpointOf(context))[0])
        await mapAll(context, [goodRequests, unlistedClientCheck], ({ run }) => orNothing(context.use(run)));
      const service = await context.use(usualExchange);
      const spelt = await attempt(() =>
        expectStillRefused(context, SERVICE, endpointOf(context), [
          { what: "a subject token that is no token", subject: withToken(service.subject, "no-token") },
          { what: "a request without credentials", ...anonymous(context), codes: CLIENT_ERRORS },
        ]),
      );
      if (!isOutcome(spelt, "skip")) valueOrThrow(spelt);
      const requests = [
        ...tooLarge(context, service),
        ...(await siblingScopes(context)),
        ...(await withOtherSubjects(context, service)),
      ];
      await expectRefused(context, SERVICE, requests);
      return `${typeof spelt === "string" ? spelt : spelt.message} It refused ${requests.length} that were large, or had another scope or kind of subject.`;
    },
  },
  {
    id: "txn-token/varied/many-requests",
    title: "The hundredth request gets a token like the first",
    requirements: ["txn-token:every-response-alike", "txn-token:sub"],
    explainedBy: ["txn-token/at-once/exchanges"],
    ...inVolume(async (context) => {
      const service = await context.use(usualExchange);
      // The usual subject token may have been revoked by now.
      const subject = await obtain(context, service.source);
      return expectAlikeEachTime(context, goodExchanges(context, { ...service, subject }), {
        share: 1,
        overlaps: true,
      });
    }),
  },
];
