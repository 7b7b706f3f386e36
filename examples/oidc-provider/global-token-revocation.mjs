// Global Token Revocation, revision 06, as middleware for oidc-provider. Section numbers are the draft's.
import { createLocalJWKSet, errors, jwtVerify } from "jose";

/**
 * @typedef {{ id: string, email: string, idpSubject: string }} Account
 * @typedef {{ issuer: string, clientId: string, jwks: import("jose").JSONWebKeySet }} Idp
 * @typedef {{ endpoint: string, idp: Idp, accounts: Account[], revoke(accountId: string): unknown }} Options
 */

const LEEWAY_SECONDS = 30;
const LONGEST_BODY = 16 * 1024;

class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * Section 3.5.
 * @param {Options} options
 * @returns {(authorization: string) => Promise<void>}
 */
function authenticator({ endpoint, idp }) {
  const keys = createLocalJWKSet(idp.jwks);
  const expected = {
    issuer: idp.issuer,
    subject: idp.clientId,
    audience: endpoint,
    algorithms: ["RS256", "ES256"],
    requiredClaims: ["jti", "iat", "exp"],
    clockTolerance: LEEWAY_SECONDS,
  };
  /** @type {Map<string, number>} */
  const used = new Map();
  return async (authorization) => {
    const [, jwt = ""] = /^Bearer +(\S+)$/i.exec(authorization) ?? [];
    const { payload } = await jwtVerify(jwt, keys, expected).catch((error) => {
      throw error instanceof errors.JOSEError ? new Refusal(401, error.message) : error;
    });
    // jose checks that jti is there, and not what it is.
    if (typeof payload.jti !== "string" || payload.jti === "") throw new Refusal(401, "jti must be a string");
    // Nothing is awaited between looking and noting, so of two copies at once only one gets through.
    for (const [jti, until] of used) if (until < Date.now() / 1000) used.delete(jti);
    if (used.has(payload.jti)) throw new Refusal(401, "jti has been used before");
    used.set(payload.jti, Number(payload.exp) + LEEWAY_SECONDS + 1);
  };
}

/**
 * Section 3.2.
 * @param {import("oidc-provider").KoaContextWithOIDC} ctx
 * @returns {Promise<any>}
 */
async function readSubject(ctx) {
  if (!ctx.is("application/json")) throw new Refusal(400, "the body must be application/json");
  const chunks = [];
  let length = 0;
  for await (const chunk of ctx.req) {
    length += chunk.length;
    if (length <= LONGEST_BODY) chunks.push(chunk);
  }
  if (length > LONGEST_BODY) throw new Refusal(400, "the body is too long");
  try {
    return JSON.parse(Buffer.concat(chunks).toString()).sub_id;
  } catch {
    throw new Refusal(400, "the body must be a JSON object");
  }
}

/**
 * RFC 9493 sections 3.2.2 to 3.2.4.
 * @param {any} subject
 * @param {Options} options
 * @returns {Account}
 */
function findAccount(subject, { idp, accounts }) {
  const identifiersOf = (/** @type {Partial<Account>} */ { id, email, idpSubject }) => [
    { format: "email", email },
    { format: "opaque", id },
    { format: "iss_sub", iss: idp.issuer, sub: idpSubject },
  ];
  const shape = identifiersOf({}).find(({ format }) => format === subject?.format);
  if (!shape) throw new Refusal(400, "sub_id must have the format email, opaque or iss_sub");
  const members = Object.keys(shape);
  if (!members.every((name) => typeof subject[name] === "string" && subject[name] !== "")) {
    throw new Refusal(400, `sub_id must have ${members.join(", ")}`);
  }
  const isSubject = (/** @type {any} */ identifier) => members.every((name) => identifier[name] === subject[name]);
  const account = accounts.find((known) => identifiersOf(known).some(isSubject));
  if (!account) throw new Refusal(404, "no such user");
  return account;
}

/**
 * Sections 3.1 and 3.4. The caller is authenticated first, so that nobody else learns which users exist.
 * @param {Options} options
 * @returns {Parameters<import("oidc-provider").default["use"]>[0]}
 */
export function globalTokenRevocation(options) {
  const authenticate = authenticator(options);
  const { pathname } = new URL(options.endpoint);
  return async (ctx, next) => {
    if (ctx.path !== pathname) return next();
    try {
      if (ctx.method !== "POST") throw new Refusal(405, "use POST");
      await authenticate(ctx.get("authorization"));
      await options.revoke(findAccount(await readSubject(ctx), options).id);
      ctx.status = 204;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.status === 401) ctx.set("www-authenticate", "Bearer");
      if (error.status === 405) ctx.set("allow", "POST");
      ctx.status = error.status;
      ctx.body = {
        error: error.status === 401 ? "invalid_token" : "invalid_request",
        error_description: error.message,
      };
    }
  };
}
