import { parseBearer } from "../../../../../protocol/basic-auth.ts";
import { messageOf } from "../../../../../protocol/errors.ts";
import { decodeJwt, isMac, type Jwt } from "../../../../../protocol/jwt.ts";
import { signatureDefect } from "../../../../../protocol/signature-defect.ts";
import { CREDENTIAL_HEADER } from "../../../../kit/http.ts";
import { blocked, blockedBy, broken, type Check, type Context, needsExtra, show, skip } from "../../../../kit/index.ts";
import { judgeSigner } from "../../../../kit/oauth.ts";
import type { Call } from "../../drivers/caller/receiver.ts";
import { hasOwnJwt, NO_KEYS, provesCall, type Received, received, receivedJwts } from "../../drivers/caller.ts";
import { traitsOf } from "../../settings.ts";

function isAsymmetric({ header: { alg } }: Jwt): boolean {
  return typeof alg === "string" && !isMac(alg) && alg.toLowerCase() !== "none";
}

async function isSignedByIdp(context: Context, { keys }: Received["idp"], jwt: Jwt): Promise<boolean> {
  if (signatureDefect(jwt)) return false;
  if (!keys) blocked(NO_KEYS);
  return judgeSigner(context, jwt, [keys]);
}

async function expectSignatures(context: Context, message: string, cause?: string): Promise<void> {
  const { calls, idp } = await receivedJwts(context);
  for (const call of calls) {
    const { jwt } = call;
    if (!isAsymmetric(jwt)) blockedBy("revocation/caller/jwt-algorithm", "There is no signature to verify.");
    if (await isSignedByIdp(context, idp, jwt)) continue;
    broken(message, {
      expected: "a signature by a key of the IdP",
      actual: `the header ${show(jwt.header)}`,
      cause: signatureDefect(jwt) ?? cause,
      proof: provesCall(call, "authorization"),
    });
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
function carries({ headers }: Call, { token = "", started }: Received): boolean {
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
    requirements: ["revocation:caller-authenticates"],
    async run(context) {
      const seen = await received(context);
      for (const call of seen.calls) {
        const offered = [...call.headers.keys()].filter((name) => CREDENTIAL_HEADER.test(name));
        if (hasOwnJwt(call, seen.token)) {
          // Revision 06 has checks of its own for the signature.
          if (traitsOf(context).signedJwt || (await isSignedByIdp(context, seen.idp, call.jwt))) continue;
        } else if (seen.token === undefined) {
          if (offered[0]) needsExtra("--token-file", "a file with the credential that the caller was given");
        } else if (carries(call, seen)) continue;
        broken("A request came without a credential that the server could accept.", {
          expected: "a JWT signed by the IdP, or the token that the caller was given",
          actual: offered[0] ? `something else in ${offered.join(" and ")}` : "no credential",
          cause: whyNoJwt(call),
          proof: provesCall(call, "authorization"),
        });
      }
      return "Each request carried a JWT, or the token that the caller was given.";
    },
  },
  {
    id: "revocation/caller/prefers-jwt",
    title: "The caller authenticates with a private key JWT",
    requirements: ["revocation:caller-prefers-jwt"],
    async run(context) {
      const { calls, token } = await received(context);
      const without = calls.find((call): boolean => !hasOwnJwt(call, token));
      if (!without) return "Each request carried a JWT.";
      broken("A request came without a private key JWT.", {
        expected: "a JWT in Authorization",
        actual: "none",
        proof: provesCall(without, "authorization"),
      });
    },
  },
  {
    id: "revocation/caller/jwt-as-bearer",
    title: "The JWT is sent as a Bearer token",
    requirements: ["revocation:caller-jwt-as-bearer"],
    async run(context) {
      for (const call of (await receivedJwts(context)).calls) {
        const { headers, jwt } = call;
        const field = headers.get("authorization") ?? "";
        if (parseBearer(field)) continue;
        const actual = field.replace(jwt.compact, "JWT");
        broken("The JWT is not sent under the scheme Bearer.", {
          expected: "Bearer JWT",
          actual,
          proof: provesCall(call, "authorization"),
        });
      }
      return "Each JWT came as a Bearer token.";
    },
  },
  {
    id: "revocation/caller/jwt-algorithm",
    title: "The JWT has an asymmetric algorithm",
    requirements: ["revocation:caller-jwt-signed"],
    async run(context) {
      const { calls } = await receivedJwts(context);
      for (const call of calls.filter(({ jwt }) => !isAsymmetric(jwt))) {
        const expected = "an algorithm such as RS256 or ES256";
        broken("The JWT is not signed with an asymmetric algorithm.", {
          expected,
          actual: show(call.jwt.header.alg),
          proof: provesCall(call, "alg"),
        });
      }
      return `alg was ${show(calls[0]?.jwt.header.alg)}.`;
    },
  },
  {
    id: "revocation/caller/jwt-signature",
    title: "The JWT's signature verifies",
    requirements: ["revocation:caller-jwt-signed"],
    async run(context) {
      const { started } = await receivedJwts(context);
      const cause = started ? undefined : "If the IdP signs these with a key of their own, give it with --idp-jwks.";
      await expectSignatures(context, "No known key of the IdP verifies the JWT.", cause);
      return "Each JWT was verified by a key of the IdP.";
    },
  },
  {
    id: "revocation/caller/jwt-usual-key",
    title: "The JWT is signed by the key of the IdP's ID tokens",
    requirements: ["revocation:caller-jwt-usual-key"],
    async run(context) {
      const { idp } = await receivedJwts(context);
      if (!idp.signIdTokens) skip("Only keys that --idp-issuer publishes are known to be those of its ID tokens.");
      await expectSignatures(context, "The JWT is not signed by a key of the IdP's ID tokens.");
      return "Each JWT was signed by a key of the IdP's ID tokens.";
    },
  },
];
