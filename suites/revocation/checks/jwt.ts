import { randomUUID } from "node:crypto";
import { type JwtCaller, revocationJwt } from "../../../mocks/actors/revocation-jwt.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { blocked, broken, type Check, type Context, needsExtra, type Requirement, skip } from "../../kit/index.ts";
import { bearer, credentialOf } from "../drivers/server/credential.ts";
import { revocationEndpoint } from "../drivers/server/endpoint.ts";
import { type BadRequest, expectRefused } from "../drivers/server/refusal.ts";
import { beginTrial, type Trial } from "../drivers/server.ts";
import { required } from "../requirements/server.ts";
import { settingsOf } from "../settings.ts";
import { anyToken, apartFrom } from "../wider-defects.ts";
import { assertionAudiences, longerIssuer, makersOf, type Wrong } from "../wrong-jwts.ts";

const RACES = 3;

function jwtCaller(context: Context): JwtCaller {
  const { jwt } = credentialOf(context, settingsOf(context).auth ?? {}, revocationEndpoint(context), "revocation.auth");
  return jwt ?? skip("The caller does not authenticate by a signed JWT, which is recommended but optional.");
}

function expectJwtRefused(trial: Trial, requests: BadRequest[]): Promise<string> {
  return apartFrom(anyToken, trial, () => expectRefused(trial, requests));
}

function flawCheck(name: string, title: string, requirement: Requirement, flaws: Wrong[], statuses = [401]): Check {
  return {
    id: `revocation/jwt/${name}`,
    title,
    requirements: [requirement, required.errorCodes],
    drafts: ["06"],
    async run(context) {
      const caller = jwtCaller(context);
      const trial = await beginTrial(context);
      if (requirement === required.jwtExpiry && context.http.skew) blocked(context.http.skew);
      const requests = flaws
        .flatMap((wrong) => makersOf(context, caller, wrong))
        .map(([flaw, make]) => ({
          label: `a JWT ${flaw}`,
          statuses,
          prove: async () => bearer(await make(caller)),
        }));
      return expectJwtRefused(trial, requests);
    },
  };
}

const MISTYPED = {
  iss: "with an array as iss",
  sub: "with an object as sub",
  aud: "with an object as aud",
  jti: "with an array as jti",
  iat: "with a word as iat",
  exp: "with a word as exp",
} as const;

function claimCheck(claim: keyof typeof MISTYPED): Check {
  const title = `A JWT whose ${claim} is missing or mistyped is refused`;
  return flawCheck(`malformed-${claim}`, title, required.jwtClaims, [`without ${claim}`, MISTYPED[claim]], [401, 400]);
}

function algorithmCheck(alg: string): Check {
  return {
    id: `revocation/jwt/${alg.toLowerCase()}`,
    title: `A JWT signed with ${alg} is accepted`,
    requirements: [required.jwtPublishedKeys],
    async run(context) {
      const caller = jwtCaller(context);
      const key = [caller.key, context.target.settings.idp?.secondKey].find((known) => known?.alg === alg);
      if (!key) needsExtra("idp.secondKey", `an ${alg} key that the server knows`);
      const trial = await beginTrial(context);
      const probes = await trial.signIn();
      const reply = await trial.send({ prove: async () => bearer(await revocationJwt({ ...caller, key })) });
      if (reply.ok && !(await trial.survivors(probes))[0]) return "It was accepted, and had its effect.";
      await trial.freshControl();
      const cause = "It takes one algorithm only, or does not have this key.";
      return broken(`The server does not act on a JWT signed with ${alg}.`, {
        expected: "204",
        actual: reply.summary,
        cause,
      });
    },
  };
}

/** Sends one JWT twice at once, and returns it if both copies were accepted. */
async function race(trial: Trial, caller: JwtCaller, watched: boolean): Promise<string | undefined> {
  // A slow revocation is watched to its end, or it would strike the next check.
  const probes = watched || trial.first.lag > 0 ? await trial.signIn() : [];
  const jwt = await revocationJwt(caller);
  const replies = await Promise.all([0, 1].map(() => trial.send({ once: true, prove: async () => bearer(jwt) })));
  const accepted = replies.filter(({ ok }) => ok).length;
  // An app that knows users only by their sessions may refuse a request for one who has none.
  if (accepted === 0 && !probes[0]) return race(trial, caller, true);
  if (accepted === 0 || (await trial.survivors(probes))[0]) await trial.control(probes);
  return accepted > 1 ? jwt : undefined;
}

export const jwtChecks: Check[] = [
  ...["RS256", "ES256"].map(algorithmCheck),
  ...(Object.keys(MISTYPED) as (keyof typeof MISTYPED)[]).map(claimCheck),
  flawCheck(
    "unknown-issuer",
    "A JWT of an unknown issuer is refused",
    required.jwtSignature,
    ["with an unknown iss", longerIssuer],
    [401, 403],
  ),
  flawCheck(
    "unknown-caller",
    "A JWT of another integration is refused",
    required.narrowCredential,
    ["with an unknown sub"],
    [401, 403],
  ),
  flawCheck(
    "wrong-audience",
    "A JWT whose aud is not exactly the endpoint is refused",
    required.jwtAudience,
    [
      "with another server as aud",
      "with the start of the endpoint's URL as aud",
      "with a longer path in aud",
      "with a query in aud",
      "with a fragment in aud",
      assertionAudiences,
    ],
    [401, 403],
  ),
  flawCheck("expired", "An expired JWT is refused", required.jwtExpiry, [
    "that has expired",
    "that has expired, with a fresh iat",
  ]),
  flawCheck("unsigned", "An unsigned JWT is refused", required.jwtSignature, ["with alg none"], [401, 400]),
  flawCheck(
    "mac",
    "A JWT with a MAC is refused",
    required.jwtAsymmetric,
    ["with a MAC under the public key in PEM", "with a MAC under the public JWK"],
    [401, 400],
  ),
  flawCheck("forged", "A JWT that the IdP did not sign is refused", required.jwtSignature, [
    "signed by a stranger's key",
    "signed by a key that its own header carries",
    "changed after signing",
  ]),
  {
    id: "revocation/jwt/replayed-jti",
    title: "A JWT that was used before is refused",
    requirements: [required.jwtReplay, required.errorCodes],
    drafts: ["06"],
    async run(context) {
      const caller = jwtCaller(context);
      const trial = await beginTrial(context);
      let [jti, used] = ["", ""];
      await trial.control(await trial.signIn(), {
        async prove() {
          jti = randomUUID();
          used = await revocationJwt(caller, { jti });
          return bearer(used);
        },
      });
      const renewed = await revocationJwt(caller, { jti, exp: nowInSeconds() + 240 });
      return expectJwtRefused(trial, [
        { label: "a JWT that was used before", statuses: [401], once: true, prove: async () => bearer(used) },
        { label: "a new JWT with a used jti", statuses: [401], once: true, prove: async () => bearer(renewed) },
      ]);
    },
  },
  {
    id: "revocation/jwt/concurrent-jti",
    title: "Of two copies of a JWT sent at once, only one is accepted",
    requirements: [required.jwtReplay],
    async run(context) {
      const caller = jwtCaller(context);
      const trial = await beginTrial(context);
      let doubled: string | undefined;
      for (let round = 0; round < RACES && !doubled; round++) doubled = await race(trial, caller, round === 0);
      const jwt = doubled;
      if (!jwt) return `In ${RACES} tries, no second copy was accepted.`;
      const probes = await trial.signIn();
      const later = await trial.send({ once: true, prove: async () => bearer(jwt) });
      if (later.ok) {
        await trial.survivors(probes);
        blocked(
          "The server accepts a used jti at any time, as revocation/jwt/replayed-jti shows. Put that right first.",
        );
      }
      const cause = "It looks a jti up and stores it in two steps.";
      return broken("The server accepted both copies.", {
        expected: "one 204 and one 401",
        actual: "two successes",
        cause,
      });
    },
  },
];
