import type { JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { encodeLst } from "../../../protocol/status-list/codec.ts";
import { compress } from "../../../protocol/status-list/compression.ts";
import type { StatusList } from "../../../protocol/status-list/list.ts";
import { type Format, STATUS_TRAITS, TOKEN_TYPES } from "../../../protocol/status-list/revisions.ts";
import { type EncodedToken, signToken } from "../../../protocol/status-list/token.ts";
import type { HostedList, Registry } from "./registry.ts";

/** Seconds. Far shorter than a deployment would choose, so that a change shows in a cache while somebody watches. */
export const LIST_TTL = 1;
const LIST_LIFETIME = 600;

/** One Status List Token to be made. */
export interface Edition {
  registry: Registry;
  uri: string;
  statuses: StatusList;
  format: Format;
  iat: number;
}

export const listTokenSteps = {
  /** Section 4.1. */
  compress: ({ registry, statuses }: Edition): Uint8Array =>
    compress(statuses.bytes, STATUS_TRAITS[registry.draft].compression),

  /** Sections 4.2 and 4.3. */
  statusList({ registry, statuses, format }: Edition, compressed: Uint8Array): JsonObject {
    return {
      bits: statuses.bits,
      lst: encodeLst(compressed, format),
      aggregation_uri: STATUS_TRAITS[registry.draft].aggregation ? registry.url : undefined,
    };
  },

  /** Sections 5.1 and 5.2. */
  claims({ registry, uri, iat }: Edition, statusList: JsonObject): JsonObject {
    const ttl = STATUS_TRAITS[registry.draft].ttl ? LIST_TTL : undefined;
    return { iss: registry.issuer, sub: uri, iat, exp: iat + LIST_LIFETIME, ttl, status_list: statusList };
  },

  header: ({ format }: Edition): JsonObject => ({ typ: TOKEN_TYPES[format] }),

  /** HAIP section 6.1 wants the key of a JWT in `x5c`. */
  chain: async ({ registry, format }: Edition): Promise<string[] | undefined> =>
    format === "jwt" ? registry.chain() : undefined,

  async sign(edition: Edition, claims: JsonObject, header: JsonObject): Promise<EncodedToken> {
    const { registry, format } = edition;
    return signToken(format, claims, registry.key, {
      x5c: await registry.steps(listTokenSteps).chain(edition),
      ...header,
    });
  },
};

export function publish(edition: Edition): Promise<EncodedToken> {
  const steps = edition.registry.steps(listTokenSteps);
  const statusList = steps.statusList(edition, steps.compress(edition));
  return steps.sign(edition, steps.claims(edition, statusList), steps.header(edition));
}

/** Signed anew after a change, and otherwise once per `ttl` at most. */
export function currentToken(registry: Registry, list: HostedList, format: Format): Promise<EncodedToken> {
  const iat = nowInSeconds();
  const known = list.signed.get(format);
  if (known && iat < known.iat + LIST_TTL) return known.token;
  const token = publish({ registry, uri: list.uri, statuses: list.statuses, format, iat });
  list.signed.set(format, { iat, token });
  return token;
}
