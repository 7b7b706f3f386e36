import { type Handler, json } from "../../../../../mocks/net/handler.ts";
import type { JsonObject } from "../../../../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../../../../protocol/jwt.ts";
import { publicJwk, type SigningKey } from "../../../../../protocol/keys.ts";
import { randomToken } from "../../../../../protocol/oauth.ts";
import { encodeStatusList } from "../../../../../protocol/status-list/codec.ts";
import { StatusList } from "../../../../../protocol/status-list/list.ts";
import { statusClaim } from "../../../../../protocol/status-list/reference.ts";
import { MEDIA_TYPES, STATUS_TRAITS } from "../../../../../protocol/status-list/revisions.ts";
import { signListToken } from "../../../../../protocol/status-list/token.ts";
import {
  blocked,
  type Context,
  type Forgery,
  listenForCheck,
  recorded,
  type SharedLease,
} from "../../../../kit/index.ts";
import { tlsIdentityOf } from "../../../../kit/settings.ts";
import { revisionOf, settingsOf } from "../../settings.ts";

const LIFETIME = 600;
export const LIST_SIZE = 1024;

/** A list of the mock issuer. Whatever is changed here shows in the next response. */
export interface MockList {
  uri: string;
  statuses: StatusList;
  /** In place of the sound ones. */
  claims?: JsonObject;
  editList?(statusList: JsonObject): JsonObject;
  forge?: Forgery[1];
  /** Seconds from each response to its `exp`. */
  lifetime?: number;
  /** Answers with this status and no list. */
  failWith?: number;
  fetches: number;
  lastRequest?: Request;
}

export interface MockIssuer {
  key: SigningKey;
  ttl: number;
  /** All VALID, at a URI that no cache has seen. */
  newList(): MockList;
  accessToken(list: MockList, idx: number): Promise<string>;
}

interface Site {
  origin: string;
  /** Answers for metadata and keys. */
  documents?: Handler;
  lists: Map<string, Handler>;
}

/** The mock issuer may have a fixed port, so the checks share one listener. Each records the fetches of its own lists. */
const issuerSite: SharedLease<Site> = {
  async open(context) {
    const { listen: address, tls } = settingsOf(context).resourceServer ?? {};
    const site: Site = { origin: "", lists: new Map() };
    const handler: Handler = async (request, connection) => {
      const name = new URL(request.url).pathname.split("/").at(-1) ?? "";
      const response = (await (site.lists.get(name) ?? site.documents)?.(request, connection)) ?? Response.error();
      // A connection that the server kept would be dead when the port is opened again.
      if (address?.port && response.status > 0) response.headers.set("connection", "close");
      return response;
    };
    const { origin, close } = await listenForCheck(handler, { ...address, tls: tlsIdentityOf(tls) });
    context.defer(close);
    return Object.assign(site, { origin });
  },
};

/** Serves metadata, keys and lists until the check or fixture ends. */
export async function serveMockIssuer(context: Context): Promise<MockIssuer> {
  const { idp } = context.target.settings;
  const settings = settingsOf(context).resourceServer ?? blocked("Set statusList.resourceServer.");
  const key = settings.key ?? idp?.key ?? blocked("Set statusList.resourceServer.key to a key that the server trusts.");
  const { ttl = 1 } = settings;
  const draft = revisionOf(context);
  const site = await context.share(issuerSite);
  const base = (settings.publicUrl ?? site.origin).replace(/\/$/, "");
  const iss = settings.issuer ?? base;

  const serveList = async (list: MockList, request: Request): Promise<Response> => {
    list.lastRequest = request;
    list.fetches++;
    if (list.failWith) return json({ error: "unavailable" }, list.failWith);
    const iat = nowInSeconds();
    const status_list = encodeStatusList(list.statuses, draft, "jwt");
    const claims = {
      iss,
      sub: list.uri,
      iat,
      exp: iat + (list.lifetime ?? LIFETIME),
      ttl: STATUS_TRAITS[draft].ttl ? ttl : undefined,
      status_list: list.editList?.(status_list) ?? status_list,
    };
    const token = await signListToken("jwt", { ...claims, ...list.claims }, key);
    const headers = { "content-type": MEDIA_TYPES.jwt, "cache-control": `max-age=${Math.floor(ttl)}` };
    return new Response((await list.forge?.(String(token))) ?? String(token), { headers });
  };
  site.documents = ({ url }) => {
    const { pathname } = new URL(url);
    if (pathname.endsWith("/jwks")) return json({ keys: [publicJwk(key)] });
    if (pathname.includes("/.well-known/")) return json({ issuer: iss, jwks_uri: `${base}/jwks` });
    return json({ error: "not_found" }, 404);
  };

  return {
    key,
    ttl,
    newList() {
      const id = randomToken();
      const list = { uri: `${base}/lists/${id}`, statuses: StatusList.empty(2, LIST_SIZE), fetches: 0 };
      site.lists.set(
        id,
        recorded((request) => serveList(list, request), context.http),
      );
      context.defer(() => site.lists.delete(id));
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
