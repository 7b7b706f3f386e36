import type { JsonObject } from "../../../protocol/json.ts";
import { objectOrEmpty } from "../../../protocol/json.ts";
import { signJwt } from "../../../protocol/jwt.ts";
import { TXN_TOKEN_TYP, TXN_TRAITS, type TxnRevision, type TxnTraits } from "../../../protocol/txn-token.ts";
import type { AuthorizationServer } from "../../reference/server/model.ts";
import { endpointSteps } from "../../reference/server/token-endpoints.ts";
import { issuanceSteps } from "../../reference/txn-token/issuance.ts";
import type { Exchange, Subject, TokenService } from "../../reference/txn-token/model.ts";
import { replacementSteps } from "../../reference/txn-token/replacement.ts";
import { serviceSteps } from "../../reference/txn-token/service.ts";
import { type Change, configure, replace } from "../fault.ts";

export interface Issuing {
  service: TokenService;
  exchange: Exchange;
  subject: Subject;
}

/** The value that a trait has in another revision, and not in this one. */
export function otherValue<T extends keyof TxnTraits>(draft: TxnRevision, trait: T): TxnTraits[T] {
  const values = Object.values(TXN_TRAITS).map((table) => table[trait]);
  return values.find((value) => value !== TXN_TRAITS[draft][trait]) as TxnTraits[T];
}

/** For a step that is dropped. */
export const skipped = async (): Promise<void> => undefined;

/** Edits the form of each token request that has a subject token or its type, before the server reads it. */
export function editForm(edit: (form: URLSearchParams, server: AuthorizationServer) => void): Change {
  return replace(endpointSteps, (sound) => ({
    token(server, request) {
      if (request.form.has("subject_token") || request.form.has("subject_token_type")) edit(request.form, server);
      return sound.token(server, request);
    },
  }));
}

/** Lays claims over those of every Txn-Token. `undefined` drops one. */
export function editClaims(edit: (claims: JsonObject, issuing: Issuing) => JsonObject): Change {
  return replace(serviceSteps, (sound) => ({
    claims(service, exchange, subject) {
      const claims = sound.claims(service, exchange, subject);
      return { ...claims, ...edit(claims, { service, exchange, subject }) };
    },
  }));
}

/** The same, for a replacement only. */
export function editReplacement(
  edit: (kept: JsonObject, exchange: Exchange, service: TokenService) => JsonObject,
): Change {
  return replace(replacementSteps, (sound) => ({
    claims(service, exchange, original) {
      const kept = sound.claims(service, exchange, original);
      return { ...kept, ...edit(kept, exchange, service) };
    },
  }));
}

export function editHeader(header: JsonObject): Change {
  return replace(issuanceSteps, { sign: ({ key }, claims) => signJwt(claims, key, { typ: TXN_TOKEN_TYP, ...header }) });
}

export function editMembers(edit: (members: JsonObject) => JsonObject): Change {
  return replace(issuanceSteps, (sound) => ({
    members: (token) => ({ ...sound.members(token), ...edit(sound.members(token)) }),
  }));
}

/** Runs the service with other properties, such as another lifetime or a trait of another revision. */
export function editService(edit: (service: TokenService) => Partial<TokenService>): Change {
  return replace(serviceSteps, (sound) => ({
    exchange: (service, request) => sound.exchange({ ...service, ...edit(service) }, request),
  }));
}

/** Lays settings over `txnToken` in the target file. `undefined` drops one. */
export function editSettings(edit: (settings: JsonObject, server: AuthorizationServer) => JsonObject): Change {
  return configure((target, { server }) => {
    const settings = objectOrEmpty(target.txnToken);
    target.txnToken = { ...settings, ...edit(settings, server) };
  });
}
