import { parseBearer } from "../../protocol/basic-auth.ts";
import type { JsonObject } from "../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../protocol/jwt.ts";
import { generateSigningKey, publicJwk, type SigningKey } from "../../protocol/keys.ts";
import { pkceChallenge, randomToken, withQuery } from "../../protocol/oauth.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { ExpiringMap } from "../net/expiring-map.ts";
import { json, Refusal, readForm, redirect } from "../net/handler.ts";
import { formPage } from "../net/page.ts";
import type { Router } from "../net/router.ts";
import { type Codes, type IdpLogin, storedCodes } from "./idp-codes.ts";

const LIFETIME = 300;
const PUBLISHED_KEYS = 4;

export interface IdpAccount {
  sub: string;
  email?: string;
  password: string;
}

export interface Idp {
  issuer: string;
  /** All are published, and the first one signs. */
  keys: SigningKey[];
  accounts: IdpAccount[];
  /** One more path for the keys, for a relying party that does not read `jwks_uri`. */
  jwksPath?: string;
}

/** Signs with a new key from now on. The old ones stay published, for what they signed. */
export async function rotateKey(idp: Idp): Promise<SigningKey> {
  const key = await generateSigningKey();
  idp.keys = [key, ...idp.keys].slice(0, PUBLISHED_KEYS);
  return key;
}

function claimsOf({ sub, email }: IdpLogin): JsonObject {
  return { sub, email, email_verified: email === undefined ? undefined : true };
}

/** An OpenID Provider with the code flow. It keeps no session, and takes any client: the password is its only guard. */
export function createIdp(router: Router, idp: Idp, codes: Codes = storedCodes()): Idp {
  const at = (path: string): string => `${idp.issuer.replace(/\/$/, "")}/${path}`;
  const accessTokens = new ExpiringMap<IdpLogin>();
  const loginPage = (request: string): Response =>
    formPage("Sign in at the mock IdP", {
      action: at("login"),
      hidden: { request },
      inputs: { username: "text", password: "password" },
      buttons: { login: "Sign in" },
    });

  router.on("GET", at(".well-known/openid-configuration"), () =>
    json({
      issuer: idp.issuer,
      authorization_endpoint: at("authorize"),
      token_endpoint: at("token"),
      userinfo_endpoint: at("userinfo"),
      jwks_uri: at("jwks"),
      scopes_supported: ["openid", "email"],
      response_types_supported: ["code"],
      subject_types_supported: ["public"],
      id_token_signing_alg_values_supported: [...new Set(idp.keys.map(({ alg }) => alg))],
      code_challenge_methods_supported: ["S256"],
    }),
  );
  // A relying party may put a fixed path after the issuer, or after its origin.
  const more = idp.jwksPath ? [at(idp.jwksPath.slice(1)), new URL(idp.jwksPath, idp.issuer).href] : [];
  for (const url of new Set([at("jwks"), ...more]))
    router.on("GET", url, () => json({ keys: idp.keys.map(publicJwk) }));
  router.on("GET", at("authorize"), ({ url }) => loginPage(new URL(url).searchParams.toString()));

  router.on("POST", at("login"), async (incoming) => {
    const form = await readForm(incoming);
    const request = new URLSearchParams(form.get("request") ?? "");
    const redirectUri = request.get("redirect_uri");
    if (!isHttpUrl(redirectUri)) throw new Refusal(400, "invalid_request", "redirect_uri is missing");
    const named = ({ sub, email }: IdpAccount): boolean => [sub, email].includes(form.get("username") ?? "");
    const account = idp.accounts.find((known) => named(known) && known.password === form.get("password"));
    if (!account) return loginPage(request.toString());
    const [clientId, nonce, challenge] = ["client_id", "nonce", "code_challenge"].map(
      (name) => request.get(name) ?? undefined,
    );
    const code = await codes.issue({ sub: account.sub, email: account.email, clientId, nonce, challenge });
    return redirect(withQuery(redirectUri, { code, state: request.get("state") }));
  });

  router.on("POST", at("token"), async (incoming) => {
    const form = await readForm(incoming);
    const login = await codes.take(form.get("code"));
    const challenge = login?.challenge;
    if (!login || (challenge && challenge !== pkceChallenge(form.get("code_verifier") ?? ""))) {
      throw new Refusal(400, "invalid_grant", "the code is unknown or used, or its verifier is wrong");
    }
    const iat = nowInSeconds();
    const claims = { iss: idp.issuer, aud: login.clientId, nonce: login.nonce };
    const idToken = await signJwt(
      { ...claims, ...claimsOf(login), iat, auth_time: iat, exp: iat + LIFETIME },
      idp.keys[0] as SigningKey,
    );
    const accessToken = randomToken();
    accessTokens.set(accessToken, login, LIFETIME, JSON.stringify(login).length);
    return json({ access_token: accessToken, token_type: "Bearer", expires_in: LIFETIME, id_token: idToken });
  });

  router.on("ALL", at("userinfo"), ({ headers }) => {
    const account = accessTokens.get(parseBearer(headers.get("authorization")));
    if (!account)
      throw new Refusal(401, "invalid_token", "the token is unknown", {
        "www-authenticate": 'Bearer error="invalid_token"',
      });
    return json(claimsOf(account));
  });
  return idp;
}
