import { randomUUID } from "node:crypto";
import { parseBearer } from "../../../protocol/basic-auth.ts";
import { ifWellFormed } from "../../../protocol/errors.ts";
import { asList, isObject, type JsonObject, parseJsonObject } from "../../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../../protocol/jwt.ts";
import { SESSION_REVOKED, SET_TYPE } from "../../../protocol/revocation.ts";
import { insertWellKnown, isHttpUrl } from "../../../protocol/well-known.ts";
import { json, Refusal } from "../../net/handler.ts";
import type { Router } from "../../net/router.ts";
import { isSameSecret } from "../server/client-auth.ts";
import type { Account, AuthorizationServer, Tenant } from "../server/model.ts";
import type { RevocationService, Stream } from "./service.ts";

const PUSH = "urn:ietf:rfc:8935";
const POLL = "urn:ietf:rfc:8936";
const KEPT_EVENTS = 1000;
const KEPT_STREAMS = 20;

export function addStream(service: RevocationService, tenant: Tenant, pushTo?: string): Stream {
  const stream: Stream = { id: randomUUID(), tenant, pushTo, pending: new Map() };
  service.streams.push(stream);
  return stream;
}

export function pollUrl({ server }: RevocationService, { id }: Stream): string {
  return server.url(`ssf/poll/${id}`);
}

export const transmitterSteps = {
  /** Shared Signals: the subject stands in `sub_id`, and there is neither `sub` nor `exp`. */
  claims({ issuer }: AuthorizationServer, { tenant, idpSubject }: Account): JsonObject {
    const iat = nowInSeconds();
    const event = {
      event_timestamp: iat,
      initiating_entity: "policy",
      reason_admin: { en: "Global Token Revocation" },
    };
    return {
      iss: issuer,
      aud: tenant.idpIssuer,
      jti: randomUUID(),
      iat,
      sub_id: { format: "iss_sub", iss: tenant.idpIssuer, sub: idpSubject },
      events: { [SESSION_REVOKED]: event },
    };
  },

  sign({ key }: AuthorizationServer, claims: JsonObject): Promise<string> {
    return signJwt(claims, key, { typ: SET_TYPE });
  },

  async announce({ server, streams }: RevocationService, account: Account): Promise<void> {
    const steps = server.steps(transmitterSteps);
    const claims = steps.claims(server, account);
    const token = await steps.sign(server, claims);
    for (const { pushTo, pending } of streams.filter(({ tenant }) => tenant === account.tenant)) {
      if (pushTo) {
        const init = { method: "POST", headers: { "content-type": `application/${SET_TYPE}` }, body: token };
        // A receiver that is down must not hold up the revocation.
        server
          .fetch(pushTo, init)
          .then((response) => response.body?.cancel())
          .catch(() => undefined);
      } else if (pending.set(String(claims.jti), token).size > KEPT_EVENTS)
        pending.delete(pending.keys().next().value ?? "");
    }
  },
};

/** Configuration, stream creation and RFC 8936 polling, for the first tenant's receiver, which holds `token`. */
export function serveTransmitter(router: Router, service: RevocationService, token: string): void {
  const { server, streams } = service;
  const authorized = async (request: Request): Promise<JsonObject> => {
    if (!isSameSecret(parseBearer(request.headers.get("authorization")) ?? "", token)) {
      throw new Refusal(401, "invalid_token", "the receiver's token is needed", { "www-authenticate": "Bearer" });
    }
    const text = await request.text();
    const body = ifWellFormed(() => parseJsonObject(text));
    if (!body) throw new Refusal(400, "invalid_request", "the body must be a JSON object");
    return body;
  };

  router.on("GET", insertWellKnown(server.issuer, "ssf-configuration"), () =>
    json({
      spec_version: "1_0",
      issuer: server.issuer,
      jwks_uri: server.url("jwks"),
      delivery_methods_supported: [PUSH, POLL],
      configuration_endpoint: server.url("ssf/streams"),
    }),
  );

  router.on("POST", server.url("ssf/streams"), async (request) => {
    const { delivery } = await authorized(request);
    const pushTo = isObject(delivery) && delivery.method === PUSH ? String(delivery.endpoint_url) : undefined;
    if (pushTo !== undefined && !isHttpUrl(pushTo))
      throw new Refusal(400, "invalid_request", "endpoint_url must be a URL");
    if (streams.length >= KEPT_STREAMS)
      throw new Refusal(409, "invalid_request", `the limit is ${KEPT_STREAMS} streams`);
    const stream = addStream(service, server.tenants[0] as Tenant, pushTo);
    const configuration = {
      stream_id: stream.id,
      iss: server.issuer,
      aud: stream.tenant.idpIssuer,
      events_delivered: [SESSION_REVOKED],
    };
    return json(
      {
        ...configuration,
        delivery: { method: pushTo ? PUSH : POLL, endpoint_url: pushTo ?? pollUrl(service, stream) },
      },
      201,
    );
  });

  router.on("POST", server.url("ssf/poll/:id"), async (request, _, { id }) => {
    const { ack, setErrs, maxEvents } = await authorized(request);
    const pending = streams.find((stream) => stream.id === id)?.pending;
    if (!pending) throw new Refusal(404, "not_found", "no such stream");
    for (const jti of [...asList(ack), ...Object.keys(isObject(setErrs) ? setErrs : {})]) pending.delete(String(jti));
    const sets = [...pending].slice(0, typeof maxEvents === "number" ? maxEvents : undefined);
    return json({ sets: Object.fromEntries(sets), moreAvailable: sets.length < pending.size });
  });
}
