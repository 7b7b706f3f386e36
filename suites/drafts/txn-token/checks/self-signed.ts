import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "../../../../protocol/json.ts";
import { decodeParameter, encodeParameter, requestersOf } from "../../../../protocol/txn-token.ts";
import { broken, type Check, type Context, JWT_FORGERIES, show, skip } from "../../../kit/index.ts";
import { proofOf, withToken } from "../drivers/server/exchange.ts";
import { expiredTimes, LEEWAY_CAUSE } from "../drivers/server/expiry.ts";
import { usualExchange } from "../drivers/server/negotiation.ts";
import { selfSignedExchange, unsignedJsonExchange } from "../drivers/server/other-subjects.ts";
import { principalsDiffer } from "../drivers/server/principals.ts";
import { forged, obtain, selfSigned, selfSignedIssuerOf } from "../drivers/server/subjects.ts";
import { type BadExchange, refuses } from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

/**
 * A good self-signed JWT is signed by the workload, with its id as iss, a user as sub, the service as aud, a scope, a jti,
 * an iat, and an exp 30 s on. It replaces the subject token in the usual request. These differ from it in some claims.
 */
async function withClaims(
  context: Context,
  changes: Record<string, JsonObject>,
  more?: Partial<BadExchange>,
): Promise<BadExchange[]> {
  const control = { subject: (await context.use(selfSignedExchange)).subject };
  return Promise.all(
    Object.entries(changes).map(async ([how, claims]) => ({
      what: `a self-signed JWT ${how}`,
      subject: await obtain(context, selfSigned, { claims }),
      control,
      ...more,
    })),
  );
}

const forgedSelfSigned: Check = {
  id: "txn-token/self-signed/forged",
  title: "A self-signed JWT that the workload did not sign is refused",
  requirements: ["txn-token:subject-validated"],
  explainedBy: ["txn-token/subject/forged"],
  run: refuses(async (context) => {
    const { subject } = await context.use(selfSignedExchange);
    const control = { subject };
    return JWT_FORGERIES.map((forgery) => ({
      what: `a self-signed JWT ${forgery[0]}`,
      subject: forged(subject, forgery),
      control,
    }));
  }),
};

export const selfSignedChecks: Check[] = [
  forgedSelfSigned,
  {
    id: "txn-token/self-signed/wrong-audience",
    title: "A self-signed JWT for another service is refused",
    requirements: ["txn-token:self-signed-audience"],
    run: refuses((context) =>
      withClaims(context, {
        "for another audience": { aud: "https://other.example.test" },
        "without aud": { aud: undefined },
      }),
    ),
  },
  {
    id: "txn-token/self-signed/wrong-issuer",
    title: "A self-signed JWT whose iss is not the requesting workload is refused",
    requirements: ["txn-token:self-signed-claims", "txn-token:subject-validated"],
    run: refuses((context) =>
      withClaims(context, {
        "with another iss": { iss: `other-${context.random.word()}` },
        "without iss": { iss: undefined },
      }),
    ),
  },
  {
    id: "txn-token/self-signed/expired",
    title: "An expired self-signed JWT is refused",
    requirements: ["txn-token:subject-not-expired", "txn-token:subject-validated"],
    run: refuses((context) => {
      const times = expiredTimes(context);
      // The second keeps a limit on the age of iat from standing in for the test of exp.
      return withClaims(
        context,
        { "that expired minutes ago": times, "with a fresh iat and a past exp": { exp: times.exp } },
        { cause: LEEWAY_CAUSE, sentTwice: true },
      );
    }),
  },
  {
    id: "txn-token/self-signed/missing-claim",
    title: "A self-signed JWT without sub, iat or exp is refused",
    requirements: ["txn-token:self-signed-claims", "txn-token:subject-validated"],
    run: refuses((context) =>
      withClaims(
        context,
        Object.fromEntries(["sub", "iat", "exp"].map((name) => [`without ${name}`, { [name]: undefined }])),
      ),
    ),
  },
  {
    id: "txn-token/self-signed/sub-used",
    title: "The token's sub follows from the self-signed JWT's",
    requirements: ["txn-token:self-signed-subject"],
    run: async (context) => principalsDiffer(context, await context.use(selfSignedExchange)),
  },
  {
    id: "txn-token/self-signed/iss-used",
    title: "req_wl follows from the self-signed JWT's iss",
    requirements: ["txn-token:self-signed-requester"],
    async run(context) {
      const [usual, selfSigning] = [await context.use(usualExchange), await context.use(selfSignedExchange)];
      const named = requestersOf(selfSigning.first.token.claims);
      const iss = selfSignedIssuerOf(context) ?? "";
      if (named.length > 0 && show(named).includes(iss)) return `req_wl is ${show(named[0])}.`;
      // The service may have a name of its own for the workload. It stands in req_wl, or in rctx.req_wl.
      if (named.length > 0 && isDeepStrictEqual(named, requestersOf(usual.first.token.claims))) {
        if (selfSigning === usual)
          skip("req_wl has another name for the workload, and there is no other type of subject to compare with.");
        return `req_wl is ${show(named[0])}.`;
      }
      return broken("req_wl does not name the workload that signed the subject token.", {
        expected: show(iss),
        actual: show(named[0]),
        proof: [proofOf(selfSigning.first, "a self-signed JWT as subject", "iss", "req_wl")],
      });
    },
  },
  {
    id: "txn-token/unsigned-json/malformed",
    title: "An unsigned JSON subject that is no object with sub is refused",
    since: "04",
    requirements: [
      "txn-token:invalid-request-refused",
      "txn-token:unsigned-json-fields",
      "txn-token:unsigned-json-encoded",
    ],
    lease: "target, last",
    run: refuses(async (context) => {
      const { subject } = await context.use(unsignedJsonExchange);
      const control = { subject };
      const { encoding, fields } = traitsOf(context).unsignedJson ?? skip("This revision has no unsigned JSON.");
      const good = decodeParameter(subject.token, encoding);
      const lacking = fields.map((name) => [
        `without ${name}`,
        encodeParameter({ ...good, [name]: undefined }, encoding),
      ]);
      const tokens: Record<string, string> = {
        ...Object.fromEntries(lacking),
        "that is an array": encodeParameter([good], encoding),
        "that is cut short": subject.token.slice(0, -4),
      };
      return Object.entries(tokens).map(([how, token]) => ({
        what: `unsigned JSON ${how}`,
        subject: withToken(subject, token),
        control,
      }));
    }),
  },
  {
    id: "txn-token/unsigned-json/sub-used",
    title: "The token's sub follows from the sub of an unsigned JSON subject",
    requirements: ["txn-token:unsigned-json-subject"],
    run: async (context) => principalsDiffer(context, await context.use(unsignedJsonExchange)),
  },
];
