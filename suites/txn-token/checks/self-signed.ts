import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "../../../protocol/json.ts";
import { requestersOf } from "../../../protocol/txn-token.ts";
import { broken, type Check, type Context, JWT_FORGERIES, show, skip } from "../../kit/index.ts";
import { withToken } from "../exchange.ts";
import { expiredTimes, LEEWAY_CAUSE } from "../expiry.ts";
import { takingSelfSigned, takingUnsignedJson } from "../other-subjects.ts";
import { principalsDiffer } from "../principals.ts";
import { type Attempt, refusalCheck } from "../refusal.ts";
import { requirements as r } from "../requirements.ts";
import { tokenService } from "../service.ts";
import { forged, obtain, selfSigned, selfSignedIssuerOf } from "../subjects.ts";

/** Self-signed JWTs that differ from a good one in these claims, by description. */
async function withClaims(context: Context, changes: Record<string, JsonObject>, cause?: string): Promise<Attempt[]> {
  const control = { subject: (await context.use(takingSelfSigned)).subject };
  return Promise.all(
    Object.entries(changes).map(async ([how, claims]) => ({
      what: `a self-signed JWT ${how}`,
      subject: await obtain(context, selfSigned, { claims }),
      control,
      cause,
    })),
  );
}

export const selfSignedChecks: Check[] = [
  refusalCheck({
    id: "txn-token/self-signed/forged",
    title: "A self-signed JWT that the workload did not sign is refused",
    requirements: [r.subjectValidated],
    async attempts(context) {
      const { subject } = await context.use(takingSelfSigned);
      const control = { subject };
      return JWT_FORGERIES.map((forgery) => ({
        what: `a self-signed JWT ${forgery[0]}`,
        subject: forged(subject, forgery),
        control,
      }));
    },
  }),
  refusalCheck({
    id: "txn-token/self-signed/wrong-audience",
    title: "A self-signed JWT for another service is refused",
    requirements: [r.selfSignedAudience],
    attempts: (context) =>
      withClaims(context, {
        "for another audience": { aud: "https://other.example.test" },
        "without aud": { aud: undefined },
      }),
  }),
  refusalCheck({
    id: "txn-token/self-signed/wrong-issuer",
    title: "A self-signed JWT whose iss is not the requesting workload is refused",
    requirements: [r.selfSignedClaims, r.subjectValidated],
    attempts: (context) =>
      withClaims(context, {
        "in another's name": { iss: `other-${context.random.word()}` },
        "without iss": { iss: undefined },
      }),
  }),
  refusalCheck({
    id: "txn-token/self-signed/expired",
    title: "An expired self-signed JWT is refused",
    requirements: [r.subjectNotExpired, r.subjectValidated],
    attempts(context) {
      const times = expiredTimes(context);
      // The second keeps a limit on the age of iat from standing in for the test of exp.
      return withClaims(
        context,
        { "that expired minutes ago": times, "with a fresh iat and a past exp": { exp: times.exp } },
        LEEWAY_CAUSE,
      );
    },
  }),
  refusalCheck({
    id: "txn-token/self-signed/missing-claim",
    title: "A self-signed JWT without sub, iat or exp is refused",
    requirements: [r.selfSignedClaims, r.subjectValidated],
    attempts: (context) =>
      withClaims(
        context,
        Object.fromEntries(["sub", "iat", "exp"].map((name) => [`without ${name}`, { [name]: undefined }])),
      ),
  }),
  {
    id: "txn-token/self-signed/sub-used",
    title: "The token's sub follows from the self-signed JWT's",
    requirements: [r.selfSignedSubject],
    run: async (context) => principalsDiffer(context, await context.use(takingSelfSigned)),
  },
  {
    id: "txn-token/self-signed/iss-used",
    title: "req_wl follows from the self-signed JWT's iss",
    requirements: [r.selfSignedRequester],
    async run(context) {
      const [usual, selfSigning] = [await context.use(tokenService), await context.use(takingSelfSigned)];
      const named = requestersOf(selfSigning.first.token.claims);
      const iss = selfSignedIssuerOf(context) ?? "";
      if (named.length > 0 && show(named).includes(iss)) return `req_wl is ${show(named[0])}.`;
      // The service may have a name of its own for the workload.
      if (named.length > 0 && isDeepStrictEqual(named, requestersOf(usual.first.token.claims))) {
        if (selfSigning === usual)
          skip("req_wl has another name for the workload, and there is no other type of subject to compare with.");
        return `req_wl is ${show(named[0])}.`;
      }
      return broken("req_wl does not name the workload that signed the subject token.", {
        expected: show(iss),
        actual: show(named[0]),
      });
    },
  },
  refusalCheck({
    id: "txn-token/unsigned-json/malformed",
    title: "An unsigned JSON subject that is no object with sub is refused",
    requirements: [r.unsignedJsonFields],
    async attempts(context) {
      const { subject } = await context.use(takingUnsignedJson);
      const control = { subject };
      const tokens = {
        "without sub": JSON.stringify({ ...JSON.parse(subject.token), sub: undefined }),
        "that is an array": `[${subject.token}]`,
        "that is cut short": subject.token.slice(0, -1),
      };
      return Object.entries(tokens).map(([how, token]) => ({
        what: `unsigned JSON ${how}`,
        subject: withToken(subject, token),
        control,
      }));
    },
  }),
  {
    id: "txn-token/unsigned-json/sub-used",
    title: "The token's sub follows from the unsigned JSON object's",
    requirements: [r.unsignedJsonSubject],
    run: async (context) => principalsDiffer(context, await context.use(takingUnsignedJson)),
  },
];
