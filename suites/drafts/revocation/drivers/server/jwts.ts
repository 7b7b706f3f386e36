import {
  FLAWED_JWTS,
  type Flaw,
  type JwtCaller,
  type MakeJwt,
  revocationJwt,
} from "../../../../../mocks/actors/revocation-jwt.ts";
import { isText } from "../../../../../protocol/json.ts";
import { revocationAudience } from "../../../../../protocol/revocation.ts";
import { broken, type Context, needsExtra, skip, type WiderDefect } from "../../../../kit/index.ts";
import { optionalEndpoint } from "../../../../kit/oauth.ts";
import { settingsOf } from "../../settings.ts";
import { type Account, effectiveRevocation } from "../server.ts";
import { bearer, credentialOf } from "./credential.ts";
import { revocationEndpoint } from "./endpoint.ts";
import { expectRefused, type RefusalOptions } from "./refusal.ts";
import type { Variation } from "./request.ts";
import { tryForm } from "./shared-revocation.ts";
import { accepts, anyToken } from "./wider-defects.ts";

/** One of `FLAWED_JWTS` by its name, or a name and a way to make the JWT. */
type WrongJwt = Flaw | [name: string, make: MakeJwt];

/** The harness as the IdP that signs the JWTs of section 3.5. */
export function jwtCaller(context: Context): JwtCaller {
  const { jwt } = credentialOf(context, settingsOf(context).auth ?? {}, revocationEndpoint(context), "revocation.auth");
  return jwt ?? skip("The caller does not authenticate by a signed JWT, which is recommended but optional.");
}

/** The part of a JWT that is wrong, from the name of its flaw. */
function marksOf(flaw: string): string[] {
  if (flaw.includes("expired")) return ["exp"];
  return /\b(?:iss|sub|aud|jti|iat|exp|alg)\b/.exec(flaw.replace("MAC", "alg")) ?? ["authorization"];
}

/** Sends a good request under each JWT. None may sign the user out, and each should get one of these statuses. */
export function expectJwtsRefused(
  context: Context,
  jwts: WrongJwt[],
  statuses = [401],
  unless: RefusalOptions["unless"] = [],
): Promise<string> {
  const caller = jwtCaller(context);
  const requests = jwts.map((jwt) => {
    const [name, make] = typeof jwt === "string" ? [jwt, FLAWED_JWTS[jwt]] : jwt;
    return {
      what: `a JWT ${name}`,
      statuses,
      marks: marksOf(name),
      authenticate: async () => bearer(await make(caller)),
    };
  });
  return expectRefused(context, () => requests, { unless: [...unless, anyToken] });
}

/** A server may reuse its check of client assertions, for which these are the right audiences. */
export function otherAudiences(context: Context): WrongJwt[] {
  const { endpoint } = jwtCaller(context);
  const audiences = {
    "the server's issuer": context.issuer.metadata?.issuer ?? context.target.settings.issuer,
    "the token endpoint": optionalEndpoint(context, "token"),
  };
  const tried = [revocationAudience(endpoint), new URL(endpoint).origin];
  return Object.entries(audiences)
    .filter(([, aud]) => isText(aud) && !tried.includes(aud))
    .map(([name, aud]) => [`with ${name} as aud`, (caller) => revocationJwt(caller, { aud })]);
}

export function anySignature(account: Account): WiderDefect {
  const forge = (): Promise<string> => FLAWED_JWTS["changed after signing"](jwtCaller(account.context));
  return {
    check: "revocation/jwt/forged",
    what: "The server does not check the signature",
    shows: () => accepts(account, { authenticate: async () => bearer(await forge()) }),
  };
}

export async function expectAlgorithmAccepted(context: Context, alg: string): Promise<string> {
  const caller = jwtCaller(context);
  const key = [caller.key, context.target.settings.idp?.secondKey].find((known) => known?.alg === alg);
  if (!key) needsExtra("idp.secondKey", `an ${alg} key that the server knows`);
  const accepted = "It was accepted, and had its effect.";
  await effectiveRevocation(context);
  if (key === caller.key) return accepted;
  const what = `a JWT signed with ${alg}`;
  const variation: Variation = { authenticate: async () => bearer(await revocationJwt({ ...caller, key })) };
  const sent = await tryForm(context, { what, variationFor: () => variation });
  if (!sent) return accepted;
  const { account, probes, reply } = sent;
  const proof = account.proofOf(probes, what, "alg");
  await account.freshControl();
  return broken(`The server does not act on a JWT signed with ${alg}.`, {
    expected: "204",
    actual: reply.summary,
    cause: "It may take one algorithm only, or may not have this key.",
    proof,
  });
}
