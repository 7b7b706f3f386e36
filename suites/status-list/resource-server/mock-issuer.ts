import { json } from "../../../mocks/net/handler.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../../protocol/jwt.ts";
import { publicJwk, type SigningKey } from "../../../protocol/keys.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { encodeStatusList } from "../../../protocol/status-list/codec.ts";
import { StatusList } from "../../../protocol/status-list/list.ts";
import { statusClaim } from "../../../protocol/status-list/reference.ts";
import { MEDIA_TYPES, TRAITS } from "../../../protocol/status-list/revisions.ts";
import { signListToken } from "../../../protocol/status-list/token.ts";
import { tlsIdentityOf } from "../../harness/target/key-fields.ts";
import { blocked, type Context } from "../../kit/index.ts";
import { revisionOf, settingsOf } from "../settings.ts";

const LIFETIME = 600;
export const LIST_SIZE = 1024;

/** A list of the mock issuer. Whatever is changed here shows in the next response. */
export interface MockList {
  uri: string;
  statuses: StatusList;
  /** In place of the sound ones. */
  claims?: JsonObject;
  key?: SigningKey;
  /** Seconds from each response to its `exp`. */
  lifetime?: number;
  /** Answers with this status and no list. */
  failWith?: number;
  fetches: number;
}

export interface MockIssuer {
  key: SigningKey;
  ttl: number;
  /** All VALID, at a URI that no cache has seen. */
  newList(): MockList;
  accessToken(list: MockList, idx: number): Promise<string>;
}

/** Serves metadata, keys and lists until the check or fixture ends. */
export async function serveMockIssuer(context: Context): Promise<MockIssuer> {
  const { idp } = context.target.settings;
  const settings = settingsOf(context).resourceServer ?? blocked("Set statusList.resourceServer.");
  const key = settings.key ?? idp?.key ?? blocked("Set statusList.resourceServer.key to a key that the server trusts.");
  const { ttl = 1 } = settings;
  const draft = revisionOf(context);
  const lists = new Map<string, MockList>();

  const serveList = async (list: MockList): Promise<Response> => {
    list.fetches++;
    if (list.failWith) return json({ error: "unavailable" }, list.failWith);
    const iat = nowInSeconds();
    const status_list = encodeStatusList(list.statuses, draft, "jwt");
    const claims = {
      iss,
      sub: list.uri,
      iat,
      exp: iat + (list.lifetime ?? LIFETIME),
      ttl: TRAITS[draft].ttl ? ttl : undefined,
      status_list,
    };
    const token = await signListToken("jwt", { ...claims, ...list.claims }, list.key ?? key);
    const headers = { "content-type": MEDIA_TYPES.jwt, "cache-control": `max-age=${Math.floor(ttl)}` };
    return new Response(String(token), { headers });
  };
  const handler = ({ url }: Request): Response | Promise<Response> => {
    const { pathname } = new URL(url);
    const last = pathname.slice(pathname.lastIndexOf("/") + 1);
    const list = lists.get(last);
    if (list) return serveList(list);
    if (last === "jwks") return json({ keys: [publicJwk(key)] });
    if (pathname.includes("/.well-known/")) return json({ issuer: iss, jwks_uri: `${base}/jwks` });
    return json({ error: "not_found" }, 404);
  };
  const { origin } = await context.listen(handler, { ...settings.listen, tls: tlsIdentityOf(settings.tls) });
  const base = (settings.publicUrl ?? origin).replace(/\/$/, "");
  const iss = settings.issuer ?? base;

  return {
    key,
    ttl,
    newList() {
      const id = randomToken();
      const list = { uri: `${base}/lists/${id}`, statuses: StatusList.empty(2, LIST_SIZE), fetches: 0 };
      lists.set(id, list);
      return list;
    },
    accessToken({ uri }, idx) {
      const iat = nowInSeconds();
      const who = { iss, sub: `user-${idx}`, aud: settings.audience ?? settings.url, client_id: "oauth-conformance" };
      const when = { jti: randomToken(), iat, exp: iat + LIFETIME };
      const status = statusClaim({ uri, idx }, draft);
      return signJwt({ ...who, ...when, ...settings.claims, status }, key, { typ: "at+jwt" });
    },
  };
}
