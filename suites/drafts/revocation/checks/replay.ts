import { revocationJwt } from "../../../../mocks/actors/revocation-jwt.ts";
import { parseBearer } from "../../../../protocol/basic-auth.ts";
import { decodeJwt, nowInSeconds } from "../../../../protocol/jwt.ts";
import { atOnce, blocked, broken, type Check, expectRefused, type Reply } from "../../../kit/index.ts";
import { bearer, jwtCaller } from "../drivers/server/credential.ts";
import { SERVER, signedInUser } from "../drivers/server/refusal.ts";
import { provesRevocation, type Variation } from "../drivers/server/request.ts";
import { takeAccount } from "../drivers/server.ts";

const RACES = 3;

/** A JWT with less time left might be refused as expired, and not as used. */
const SECONDS_LEFT = 60;

function under(jwt: string): Variation {
  return { once: true, authenticate: async () => bearer(jwt) };
}

export const replayChecks: Check[] = [
  {
    id: "revocation/jwt/replayed-jti",
    title: "A JWT that was used before is refused",
    requirements: ["revocation:jwt-replay", "revocation:error-codes"],
    explainedBy: ["revocation/auth/wrong-credential"],
    since: "06",
    async run(context) {
      const caller = jwtCaller(context);
      const { authentication, reply } = (await context.share(signedInUser)).account.first;
      const { compact, claims } = decodeJwt(parseBearer(String(authentication.headers?.authorization)) ?? "");
      if (Number(claims.exp) - nowInSeconds() < SECONDS_LEFT)
        blocked("The JWT of the first revocation is about to expire. Run this check by itself, with --only.");
      const renewed = await revocationJwt(caller, { jti: claims.jti, exp: Number(claims.exp) - 1 });
      const requests = [
        { what: "a JWT that was used before", statuses: [401], marks: ["jti"], ...under(compact) },
        { what: "a new JWT with a used jti", statuses: [401], marks: ["jti"], ...under(renewed) },
      ];
      const restsOn = [provesRevocation(reply, "the first use of the JWT", "jti")];
      return expectRefused(
        context,
        SERVER,
        requests.map((request) => ({ ...request, restsOn })),
      );
    },
  },
  {
    id: "revocation/jwt/replayed-at-expiry",
    title: "A jti is remembered for as long as its JWT is accepted",
    requirements: ["revocation:jwt-replay"],
    explainedBy: ["revocation/jwt/replayed-jti", "revocation/jwt/expired"],
    async run(context) {
      const caller = jwtCaller(context);
      const account = await takeAccount(context);
      const items = await account.signIn();
      // Within the leeway that most servers allow for clocks.
      const exp = nowInSeconds() - 10;
      const jwt = await revocationJwt(caller, { exp, iat: exp - 50 });
      const first = await account.revoke(under(jwt));
      if (!first.ok) return `A JWT 10 s past its exp got ${first.summary}, so there is no leeway to replay one in.`;
      await account.survivors(items);
      const again = await account.revoke(under(jwt));
      if (!again.ok) return `A JWT 10 s past its exp was accepted once, and then got ${again.summary}.`;
      return broken("The server accepted a JWT twice that was 10 s past its exp.", {
        expected: "401 the second time",
        actual: again.summary,
        cause: "It may keep a jti until exp, and accept the JWT for some time after that.",
        proof: [
          provesRevocation(first, "a JWT just past its exp", "exp"),
          provesRevocation(again, "the same again", "jti"),
        ],
      });
    },
  },
  {
    id: "revocation/jwt/concurrent-jti",
    title: "Of two copies of a JWT sent at once, only one is accepted",
    requirements: ["revocation:jwt-replay"],
    explainedBy: ["revocation/jwt/replayed-jti"],
    async run(context) {
      const caller = jwtCaller(context);
      const account = await takeAccount(context);
      const items = await account.signIn();
      const jwts = await Promise.all(Array.from({ length: RACES }, () => revocationJwt(caller)));
      const copies = jwts.flatMap((jwt) => [jwt, jwt]);
      const replies = await atOnce(context, copies, (jwt) => account.revoke(under(jwt)));
      if (!replies.some(({ ok }) => ok) || (await account.survivors(items))[0]) await account.control(items);
      const successesOf = (jwt: string): Reply[] => replies.filter(({ ok }, at) => ok && copies[at] === jwt);
      const doubled = jwts.find((jwt) => successesOf(jwt).length > 1);
      if (!doubled) return `Of ${RACES} JWTs, none was accepted twice.`;

      return broken("The server accepted both copies of one JWT.", {
        expected: "one 204 and one 401",
        actual: "two successes",
        cause: "It may look a jti up and store it in two steps.",
        proof: successesOf(doubled).map((reply, at) => provesRevocation(reply, `copy ${at + 1} of the JWT`, "jti")),
      });
    },
  },
];
