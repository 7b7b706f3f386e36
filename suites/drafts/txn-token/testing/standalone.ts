import { randomUUID } from "node:crypto";
import { exportJWK, generateKeyPair, jwtVerify, SignJWT } from "jose";
import { listen } from "../../../../mocks/net/listen.ts";

const URN = "urn:ietf:params:oauth:token-type:";
const DOMAIN = "shop.example.test";

/** What the services in the field get wrong. With none of these, the service is sound at revision 2026-07. */
export interface Habits {
  /** Revision 02, with base64url details that must name an order. */
  old?: boolean;
  typ?: string;
  subAsObject?: boolean;
  plainErrors?: boolean;
  badSubjectStatus?: number;
  takesRefreshType?: boolean;
  anyAudience?: boolean;
  anyScope?: boolean;
  /** Compares a scope with the one that it knows, and not with the subject token's. */
  anyKnownScope?: boolean;
  anyCaller?: boolean;
  /** Seconds, of a Txn-Token and of a subject token. */
  life?: number;
  /** Replaces Txn-Tokens, with this many seconds of leeway on `exp`. */
  replacesWithLeeway?: number;
}

/**
 * A Transaction Token Service that shares no code with the reference. It has no metadata and no other endpoint than
 * its keys, and a hook gives the subject tokens.
 */
export async function startStandalone(habits: Habits = {}) {
  const [own, issuer] = await Promise.all([generateKeyPair("ES256"), generateKeyPair("ES256")]);
  const subjectType = URN + (habits.old ? "id_token" : "access_token");
  const now = () => Math.floor(Date.now() / 1000);
  const refuse = (error, status = 400) => {
    const headers = status === 401 ? { "www-authenticate": "Basic" } : {};
    return habits.plainErrors
      ? new Response(error, { status, headers })
      : Response.json({ error }, { status, headers });
  };
  const readObject = (text) => {
    const value = JSON.parse(habits.old ? Buffer.from(text, "base64url").toString() : (text ?? "{}"));
    if (value?.constructor === Array || typeof value !== "object" || !value) throw new Error("no object");
    return value;
  };
  const verify = (token, type) => {
    if (type === subjectType || (habits.takesRefreshType && type === `${URN}refresh_token`))
      return jwtVerify(token, issuer.publicKey);
    if (type !== `${URN}txn_token` || habits.replacesWithLeeway === undefined) return undefined;
    return jwtVerify(token, own.publicKey, { clockTolerance: habits.replacesWithLeeway });
  };

  async function exchange(request: Request) {
    const form = new URLSearchParams(await request.text());
    const p = Object.fromEntries(form);
    if (
      !habits.anyCaller &&
      request.headers.get("authorization")?.replace(/^basic/i, "Basic") !== `Basic ${btoa("edge:edge-secret")}`
    )
      return refuse("invalid_client", 401);
    if (p.grant_type !== "urn:ietf:params:oauth:grant-type:token-exchange") return refuse("unsupported_grant_type");
    const wellFormed = form.size === Object.keys(p).length && p.scope && p.audience && p.subject_token;
    if (!wellFormed || p.requested_token_type !== `${URN}txn_token`) return refuse("invalid_request");
    if (p.audience !== DOMAIN && !habits.anyAudience) return refuse("invalid_target");
    let details: Record<string, unknown>;
    let rctx: object;
    try {
      [details, rctx] = [readObject(p.request_details), readObject(p.request_context)];
    } catch {
      return refuse("invalid_request");
    }
    if (habits.old && !details.order) return refuse("invalid_request");
    const verifying = verify(p.subject_token, p.subject_token_type);
    if (!verifying) return refuse("invalid_request");
    const subject = (await verifying.catch(() => undefined))?.payload;
    if (!subject) return refuse("invalid_request", habits.badSubjectStatus);
    const held = habits.anyKnownScope ? ["orders"] : String(subject.scope ?? "").split(" ");
    if (!habits.anyScope && !p.scope.split(" ").every((scope) => held.includes(scope))) return refuse("invalid_scope");
    const claims = habits.old
      ? { purp: p.scope, azd: details, rctx: { ...rctx, req_wl: "edge" } }
      : { scope: p.scope, tctx: subject.tctx ?? details, rctx, req_wl: "edge" };
    const sub = habits.subAsObject ? { format: "email", email: subject.sub } : subject.sub;
    const times = { iat: now(), exp: now() + (habits.life ?? 60) };
    const access_token = await new SignJWT({
      ...claims,
      ...times,
      sub,
      aud: [p.audience],
      txn: subject.txn ?? randomUUID(),
    })
      .setProtectedHeader({ alg: "ES256", kid: "1", typ: habits.typ ?? "txntoken+jwt" })
      .sign(own.privateKey);
    const members = { access_token, token_type: "N_A", issued_token_type: `${URN}txn_token` };
    return Response.json(members, { headers: { "cache-control": "no-store" } });
  }

  const keys = [{ ...(await exportJWK(own.publicKey)), kid: "1" }];
  const { origin, close } = await listen((request) =>
    request.method === "GET" ? Response.json({ keys }) : exchange(request),
  );
  const subjectToken = async ({ user, scope }) => {
    const claims = { sub: user.email ?? "somebody", scope: scope || undefined, exp: now() + (habits.life ?? 600) };
    return {
      token: await new SignJWT(claims).setProtectedHeader({ alg: "ES256" }).sign(issuer.privateKey),
      type: subjectType,
      scope,
    };
  };
  const txnToken = {
    draft: habits.old ? "02" : "2026-07",
    endpoint: `${origin}/token`,
    jwks: `${origin}/jwks`,
    trustDomain: DOMAIN,
    scope: "orders",
    workload: { id: "edge", secret: "edge-secret" },
  };
  const users = [{ email: "one@example.test" }, { email: "two@example.test" }];
  return { config: { txnToken, users, hooks: { subjectToken } }, close };
}
