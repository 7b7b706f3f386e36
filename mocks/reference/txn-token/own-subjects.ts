import { ifWellFormed } from "../../../protocol/errors.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { isNumericDate } from "../../../protocol/jwt.ts";
import { decodeParameter } from "../../../protocol/txn-token.ts";
import type { Client } from "../server/model.ts";
import type { Exchange, Subject, TokenService } from "./model.ts";
import { invalidRequest } from "./request.ts";
import {
  readJwt,
  requireOwnAudience,
  requireSignature,
  requireStarted,
  requireSub,
  requireUnexpired,
} from "./subject-checks.ts";

/** Sections 11.2.1 and 11.2.2: subject tokens that the workload made itself. A scope in one is only its own word. */
export const ownSubjectSteps = {
  verifySignature: requireSignature,
  verifyAudience: requireOwnAudience,
  verifyExpiry: requireUnexpired,
  verifyStart: requireStarted,

  verifyIssuer({ iss }: JsonObject, workload: Client): void {
    if (iss !== workload.id) throw invalidRequest("the iss of a self-signed JWT must be the requesting workload");
  },

  verifyIssueTime({ iat }: JsonObject): void {
    if (!isNumericDate(iat)) throw invalidRequest("a self-signed JWT needs iat");
  },

  async selfSigned(service: TokenService, { subjectToken, workload }: Exchange): Promise<Subject> {
    const steps = service.server.steps(ownSubjectSteps);
    const jwt = readJwt(subjectToken);
    await steps.verifySignature(jwt, workload.key);
    steps.verifyIssuer(jwt.claims, workload);
    steps.verifyAudience(service, jwt.claims);
    steps.verifyIssueTime(jwt.claims);
    steps.verifyExpiry(jwt.claims);
    steps.verifyStart(jwt.claims);
    return { sub: requireSub(jwt.claims), scopes: service.basicScopes };
  },

  readJson({ revision }: TokenService, subjectToken: string): JsonObject {
    const fields = ifWellFormed(() => decodeParameter(subjectToken, revision.unsignedJson?.encoding ?? "json"));
    if (!fields) throw invalidRequest("subject_token is not a JSON object, encoded as the revision says");
    return fields;
  },

  /** Section 7.2.2 of revision 04 also demands `exp`. */
  async unsignedJson(service: TokenService, { subjectToken }: Exchange): Promise<Subject> {
    const steps = service.server.steps(ownSubjectSteps);
    const fields = steps.readJson(service, subjectToken);
    const subject = { sub: requireSub(fields), scopes: service.basicScopes };
    if (!service.revision.unsignedJson?.fields.includes("exp")) return subject;
    requireUnexpired(fields);
    return { ...subject, exp: Number(fields.exp) };
  },
};
