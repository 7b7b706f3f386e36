import { revocationJwt } from "../../../../mocks/actors/revocation-jwt.ts";
import type { JsonObject } from "../../../../protocol/json.ts";
import { nowInSeconds } from "../../../../protocol/jwt.ts";
import { revocationAudience } from "../../../../protocol/revocation.ts";
import {
  bySize,
  type Check,
  expectAlike,
  expectRefused,
  expectStillRefused,
  filler,
  orNothing,
  padded,
  SIZES,
  SPELLINGS,
  type Variant,
  WITH_CHARSET,
} from "../../../kit/index.ts";
import { bearer, type Credential } from "../drivers/server/credential.ts";
import { goodRevocations } from "../drivers/server/good-requests.ts";
import { type BadRevocation, goodRequest, SERVER } from "../drivers/server/refusal.ts";
import { subjectIn, type Variation } from "../drivers/server/request.ts";
import { type Account, takeAccount } from "../drivers/server.ts";

/** The claims that section 3.5 leaves open, where the caller signs a JWT. */
function jwtVariants({ jwt }: Credential): Variant<Variation>[] {
  if (!jwt) return [];
  const signed = (claims: () => JsonObject): Variation => ({
    authenticate: async () => bearer(await revocationJwt(jwt, claims())),
  });
  return [
    { what: "nbf and an unknown claim in the JWT", ask: signed(() => ({ nbf: nowInSeconds() - 300, x_unknown: 1 })) },
    { what: "aud as an array", ask: signed(() => ({ aud: [revocationAudience(jwt.endpoint)] })), isOptional: true },
    bySize((size) => ({ what: `a claim of ${size} characters`, ask: signed(() => ({ x_padding: filler(size) })) })),
  ];
}

/** RFC 9493 section 3.2.2.1 leaves it to the receiver whether this is the same user. */
function subjectVariants({ context, first, user }: Account): Variant<Variation>[] {
  if (first.good.format !== "email") return [];
  const subject = {
    ...subjectIn(context, first.good, user),
    email: user.email?.replace(/@.*/, (domain) => domain.toUpperCase()),
  };
  return [{ what: "the domain of the address in upper case", ask: { subject }, isOptional: true }];
}

const goodRequests: Check = {
  id: "revocation/varied/good-requests",
  title: "A good request has its effect in any spelling and size, and with optional claims",
  requirements: ["revocation:no-false-success", "revocation:post-json"],
  explainedBy: ["revocation/request/charset", "revocation/errors/unknown-user", "revocation/generated/sequences"],
  async run(context) {
    const account = await takeAccount(context);
    return expectAlike(context, goodRevocations(account), {
      spellings: SPELLINGS.map((row) => row.filter((one) => one !== WITH_CHARSET)),
      variants: [bySize(padded), ...jwtVariants(account.first.good.credential), ...subjectVariants(account)],
    });
  },
};

/** The good request of `request.ts` and the bad ones of other checks, each in other forms. */
export const variedChecks: Check[] = [
  {
    id: "revocation/request/charset",
    title: "A charset in the media type makes no difference",
    requirements: ["revocation:post-json"],
    run: async (context) =>
      expectAlike(context, goodRevocations(await takeAccount(context)), { spellings: [[WITH_CHARSET]], variants: [] }),
  },
  goodRequests,
  {
    id: "revocation/varied/bad-requests",
    title: "A bad request is refused in any spelling and size",
    requirements: ["revocation:authenticated", "revocation:valid-user"],
    explainedBy: [
      "revocation/auth/no-credential",
      "revocation/auth/wrong-credential",
      "revocation/request/other-method",
    ],
    lease: "target",
    async run(context) {
      await orNothing(context.use(goodRequests.run));
      const { endpoint } = await goodRequest(context);
      const withToken = (size: number): BadRevocation => ({
        what: `a made-up bearer token of ${size} characters`,
        statuses: [401, 400, 403, 413, 431],
        authenticate: async () => ({ ...bearer(filler(size)), identity: null }),
      });
      await expectRefused(
        context,
        SERVER,
        SIZES.map((size) => ({ ...withToken(size), isLarge: true })),
      );
      const anonymous = {
        what: "a request with no credential",
        statuses: [401],
        authenticate: async () => ({ identity: null }),
      };
      return expectStillRefused(context, SERVER, endpoint, [anonymous, withToken(32)]);
    },
  },
];
