import { createHmac } from "node:crypto";
import { decodeIfJwt, isSignedBy, nowInSeconds, signJwt } from "../../protocol/jwt.ts";
import { type SigningKey, secretKey } from "../../protocol/keys.ts";
import { randomToken } from "../../protocol/oauth.ts";
import { ExpiringMap } from "../net/expiring-map.ts";
import { UsedIds } from "../net/used-ids.ts";

const LIFETIME = 60;

/** Who signed in, and the parameters of the request that the token endpoint needs. */
export interface IdpLogin {
  sub: string;
  email?: string;
  clientId?: string;
  nonce?: string;
  challenge?: string;
}

export interface Codes {
  issue(login: IdpLogin): Promise<string>;
  take(code: string | null): Promise<IdpLogin | undefined>;
}

/** A code holds its login under a MAC, so any process that has the IdP's key can issue one that another redeems. */
export function sealedCodes({ key }: SigningKey): Codes {
  const material = key.type === "secret" ? key.export() : key.export({ format: "der", type: "pkcs8" });
  const seal = secretKey(createHmac("sha256", material).update("authorization codes").digest());
  const used = new UsedIds();
  return {
    issue: (login) => signJwt({ login, jti: randomToken(), exp: nowInSeconds() + LIFETIME }, seal),
    async take(code) {
      const jwt = decodeIfJwt(code);
      if (!jwt || !(await isSignedBy(jwt, [seal]))) return undefined;
      const { login, jti, exp } = jwt.claims as { login: IdpLogin; jti: string; exp: number };
      return exp <= nowInSeconds() || used.spend("", jti, LIFETIME + 1) ? undefined : login;
    },
  };
}

export function storedCodes(): Codes {
  const codes = new ExpiringMap<IdpLogin>();
  return {
    async issue(login) {
      const code = randomToken();
      // A copy, so that the whole request is not kept with it.
      codes.set(code, structuredClone(login), LIFETIME, JSON.stringify(login).length);
      return code;
    },
    take: async (code) => codes.take(code),
  };
}
