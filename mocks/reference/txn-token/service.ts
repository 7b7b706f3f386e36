import type { JsonObject } from "../../../protocol/json.ts";
import { tokenType } from "../../../protocol/txn-token.ts";
import { Refusal } from "../../net/handler.ts";
import type { TokenRequest } from "../server/model.ts";
import { issuanceSteps } from "./issuance.ts";
import { issuedSubjectSteps } from "./issued-subjects.ts";
import type { Exchange, Subject, TokenService } from "./model.ts";
import { ownSubjectSteps } from "./own-subjects.ts";
import { replacementSteps } from "./replacement.ts";
import { invalidRequest, readExchange } from "./request.ts";
import { requesterSteps } from "./requester.ts";

type Validator = (service: TokenService, exchange: Exchange) => Promise<Subject>;

/** Section 11.2. A refresh token is not among them. */
export function subjectTypes({ server: { steps }, revision }: TokenService): Map<string, Validator> {
  const types = new Map<string, Validator>([
    [tokenType("access_token"), steps(issuedSubjectSteps).accessToken],
    [tokenType("id_token"), steps(issuedSubjectSteps).idToken],
    [tokenType("jwt"), steps(issuedSubjectSteps).jwt],
    [tokenType("self_signed"), steps(ownSubjectSteps).selfSigned],
    [tokenType("txn_token"), steps(replacementSteps).txnToken],
  ]);
  return revision.unsignedJson ? types.set(tokenType("unsigned_json"), steps(ownSubjectSteps).unsignedJson) : types;
}

/** The Transaction Token Service: the token exchange grant of the token endpoint. */
export const serviceSteps = {
  validateSubject(service: TokenService, exchange: Exchange): Promise<Subject> {
    const validate = subjectTypes(service).get(exchange.subjectTokenType);
    if (!validate) throw invalidRequest("subject_token_type is not one that this service takes");
    return validate(service, exchange);
  },

  claims(service: TokenService, exchange: Exchange, subject: Subject): JsonObject {
    const { steps } = service.server;
    const claims = steps(issuanceSteps).claims(service, exchange, subject);
    return subject.original
      ? { ...claims, ...steps(replacementSteps).claims(service, exchange, subject.original) }
      : claims;
  },

  async exchange(service: TokenService, request: TokenRequest): Promise<Response> {
    const { steps } = service.server;
    const workload = await steps(requesterSteps).authenticate(service, request);
    steps(requesterSteps).authorize(service, workload);
    const exchange = readExchange(service, workload, request.form);
    const subject = await steps(serviceSteps).validateSubject(service, exchange);
    const token = await steps(issuanceSteps).sign(service, steps(serviceSteps).claims(service, exchange, subject));
    return steps(issuanceSteps).respond(steps(issuanceSteps).members(token));
  },
};

export async function answerExchange(service: TokenService, request: TokenRequest): Promise<Response> {
  const { steps } = service.server;
  try {
    return await steps(serviceSteps).exchange(service, request);
  } catch (error) {
    if (error instanceof Refusal) return steps(issuanceSteps).refuse(error);
    throw error;
  }
}
