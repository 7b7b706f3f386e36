import { createHash, randomBytes } from "node:crypto";
import { encodeCbor, Tagged } from "../../../protocol/cbor.ts";
import { signCose } from "../../../protocol/cose.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../../protocol/jwt.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { SD_JWT_VC } from "../../../protocol/openid4vci.ts";
import { toBase64url } from "../../../protocol/text.ts";
import { referencingSteps } from "./referenced-tokens.ts";
import { allocate, type Registry } from "./registry.ts";

const LIFETIME = 600;
export const VCT = "https://credentials.example.test/membership";
export const DOC_TYPE = "test.example.membership.1";

const sha256 = (data: string | Uint8Array): Buffer => createHash("sha256").update(data).digest();

/** The two formats of a credential. Each has an entry of its own, and is bound to the wallet's key. */
export const credentialSteps = {
  claims(registry: Registry, jwk: JsonObject): JsonObject {
    const iat = nowInSeconds();
    const referencing = registry.steps(referencingSteps).claims(registry, allocate(registry));
    return { vct: VCT, iat, exp: iat + LIFETIME, cnf: { jwk }, ...referencing };
  },

  /** HAIP section 6.1.1. */
  header: async (registry: Registry): Promise<JsonObject> => ({ typ: SD_JWT_VC, x5c: await registry.chain() }),

  async sdJwtVc(registry: Registry, jwk: JsonObject): Promise<string> {
    const steps = registry.steps(credentialSteps);
    const disclosure = toBase64url(JSON.stringify([randomToken(), "level", "gold"]));
    const claims = {
      ...steps.claims(registry, jwk),
      _sd: [sha256(disclosure).toString("base64url")],
      _sd_alg: "sha-256",
    };
    return `${await signJwt(claims, registry.key, await steps.header(registry))}~${disclosure}~`;
  },

  /** The IssuerSigned of ISO 18013-5, in base64url. */
  async mdoc(registry: Registry, jwk: JsonObject): Promise<string> {
    const { iat, exp, status } = registry.steps(credentialSteps).claims(registry, jwk);
    const date = (seconds: unknown): Tagged =>
      new Tagged(0, new Date(Number(seconds) * 1000).toISOString().replace(".000", ""));
    const embedded = (value: unknown): Tagged => new Tagged(24, encodeCbor(value));
    const item = embedded({ digestID: 0, random: randomBytes(16), elementIdentifier: "level", elementValue: "gold" });
    const [x, y] = [jwk.x, jwk.y].map((part) => Buffer.from(String(part), "base64url"));
    const securityObject = {
      version: "1.0",
      digestAlgorithm: "SHA-256",
      valueDigests: { [DOC_TYPE]: new Map([[0, sha256(encodeCbor(item))]]) },
      // RFC 9053 section 7.1.1: a key of the type EC2, on P-256.
      deviceKeyInfo: {
        deviceKey: new Map<number, unknown>([
          [1, 2],
          [-1, 1],
          [-2, x],
          [-3, y],
        ]),
      },
      docType: DOC_TYPE,
      validityInfo: { signed: date(iat), validFrom: date(iat), validUntil: date(exp) },
      status,
    };
    const [certificate = ""] = await registry.chain();
    const x5chain = new Map([[33, Buffer.from(certificate, "base64")]]);
    const cose = signCose(encodeCbor(embedded(securityObject)), registry.key, new Map(), x5chain);
    const issuerAuth = [cose.protectedBytes, cose.unprotectedHeader, cose.payload, cose.signature];
    return Buffer.from(encodeCbor({ nameSpaces: { [DOC_TYPE]: [item] }, issuerAuth })).toString("base64url");
  },
};
