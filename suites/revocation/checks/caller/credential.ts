import { parseBearer } from "../../../../protocol/basic-auth.ts";
import { messageOf } from "../../../../protocol/errors.ts";
import { decodeJwt, isMac, isSignedBy, type Jwt } from "../../../../protocol/jwt.ts";
import { keysOf } from "../../../harness/oauth/keys.ts";
import { CREDENTIAL_HEADER } from "../../../harness/secrets/secrets.ts";
import { blocked, broken, type Check, type Context, needsExtra, show, skip } from "../../../kit/index.ts";
import type { Call } from "../../drivers/caller/receiver.ts";
import { type Hearing, hearing } from "../../drivers/caller.ts";
import { requirements as r } from "../../requirements/caller.ts";
import { revisionOf } from "../../settings.ts";

export const NO_KEYS = "No JWT can be verified. Give --idp-jwks, or an --idp-issuer that publishes its keys.";

export type JwtCall = Call & { jwt: Jwt };

/** An access token may be a JWT too, but it is not the JWT of section 3.5. */
function hasOwnJwt(call: Call, token?: string): call is JwtCall {
  return call.jwt !== undefined && call.jwt.compact !== token;
}

export async function jwtHearing(context: Context): Promise<Omit<Hearing, "calls"> & { calls: JwtCall[] }> {
  const heard = await hearing(context);
  const calls = heard.calls.filter((call) => hasOwnJwt(call, heard.token));
  return calls[0] ? { ...heard, calls } : skip("The caller does not authenticate with a JWT.");
}

function isAsymmetric({ header: { alg } }: Jwt): boolean {
  return typeof alg === "string" && !isMac(alg) && alg.toLowerCase() !== "none";
}

async function isSignedByIdp(context: Context, { keys }: Hearing["idp"], jwt: Jwt): Promise<boolean> {
  if (!keys) blocked(NO_KEYS);
  if (await isSignedBy(jwt, await keysOf(context, keys))) return true;
  return isSignedBy(jwt, await keysOf(context, keys, { fresh: true }));
}

async function expectSignatures(context: Context, message: string, cause?: string): Promise<void> {
  const { calls, idp } = await jwtHearing(context);
  for (const { jwt } of calls) {
    if (!isAsymmetric(jwt)) blocked("There is no signature to verify. See revocation/caller/jwt-algorithm.");
    if (await isSignedByIdp(context, idp, jwt)) continue;
    broken(message, { expected: "a signature by a key of the IdP", actual: `the header ${show(jwt.header)}`, cause });
  }
}

function whyNoJwt({ headers }: Call): string | undefined {
  const credential = parseBearer(headers.get("authorization"));
  try {
    if (credential?.startsWith("eyJ")) decodeJwt(credential);
    return undefined;
  } catch (error) {
    return `It starts like a JWT, but cannot be read: ${messageOf(error)}.`;
  }
}

/** A hosted caller may have been set up with any scheme or header. A program is told that its token is a bearer token. */
function carries({ headers }: Call, { token = "", started }: Hearing): boolean {
  if (started) return parseBearer(headers.get("authorization")) === token;
  const basic = Buffer.from(token).toString("base64");
  return [...headers.values()].some((value) =>
    [token, basic].some((one) => value === one || value.endsWith(` ${one}`)),
  );
}

export const credentialChecks: Check[] = [
  {
    id: "revocation/caller/authenticated",
    title: "Every request is authenticated",
    requirements: [r.callerAuthenticates],
    async run(context) {
      const heard = await hearing(context);
      for (const call of heard.calls) {
        const offered = [...call.headers.keys()].filter((name) => CREDENTIAL_HEADER.test(name));
        if (hasOwnJwt(call, heard.token)) {
          // Revision 06 has checks of its own for the signature.
          if (revisionOf(context) !== "03" || (await isSignedByIdp(context, heard.idp, call.jwt))) continue;
        } else if (heard.token === undefined) {
          if (offered[0]) needsExtra("--token-file", "a file with the credential that the caller was given");
        } else if (carries(call, heard)) continue;
        broken("A request came without a credential that the server could accept.", {
          expected: "a JWT signed by the IdP, or the token that the caller was given",
          actual: offered[0] ? `something else in ${offered.join(" and ")}` : "no credential",
          cause: whyNoJwt(call),
        });
      }
      return "Each request carried a JWT, or the token that the caller was given.";
    },
  },
  {
    id: "revocation/caller/prefers-jwt",
    title: "The caller authenticates with a private key JWT",
    requirements: [r.callerPrefersJwt],
    async run(context) {
      const { calls, token } = await hearing(context);
      if (calls.every((call) => hasOwnJwt(call, token))) return "Each request carried a JWT.";
      broken("A request came without a private key JWT.", { expected: "a JWT in Authorization", actual: "none" });
    },
  },
  {
    id: "revocation/caller/jwt-as-bearer",
    title: "The JWT is sent as a Bearer token",
    requirements: [r.callerJwtAsBearer],
    async run(context) {
      for (const { headers, jwt } of (await jwtHearing(context)).calls) {
        const field = headers.get("authorization") ?? "";
        if (parseBearer(field)) continue;
        const actual = field.replace(jwt.compact, "JWT");
        broken("The JWT is not sent under the scheme Bearer.", { expected: "Bearer JWT", actual });
      }
      return "Each JWT came as a Bearer token.";
    },
  },
  {
    id: "revocation/caller/jwt-algorithm",
    title: "The JWT has an asymmetric algorithm",
    requirements: [r.callerJwtSigned],
    async run(context) {
      const { calls } = await jwtHearing(context);
      for (const { jwt } of calls.filter((call) => !isAsymmetric(call.jwt))) {
        const expected = "an algorithm such as RS256 or ES256";
        broken("The JWT is not signed with an asymmetric algorithm.", { expected, actual: show(jwt.header.alg) });
      }
      return `alg was ${show(calls[0]?.jwt.header.alg)}.`;
    },
  },
  {
    id: "revocation/caller/jwt-signature",
    title: "The JWT's signature verifies",
    requirements: [r.callerJwtSigned],
    async run(context) {
      const { started } = await jwtHearing(context);
      const cause = started ? undefined : "If the IdP signs these with a key of their own, give it with --idp-jwks.";
      await expectSignatures(context, "No known key of the IdP verifies the JWT.", cause);
      return "Each JWT was verified by a key of the IdP.";
    },
  },
  {
    id: "revocation/caller/jwt-usual-key",
    title: "The JWT is signed by the key of the IdP's ID tokens",
    requirements: [r.callerJwtUsualKey],
    async run(context) {
      const { idp } = await jwtHearing(context);
      if (!idp.signIdTokens) skip("Only keys that --idp-issuer publishes are known to be those of its ID tokens.");
      await expectSignatures(context, "The JWT is not signed by a key of the IdP's ID tokens.");
      return "Each JWT was signed by a key of the IdP's ID tokens.";
    },
  },
];
