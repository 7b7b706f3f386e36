import { generateKeyPairSync } from "node:crypto";
import { configure, replace } from "../../../../mocks/faults/fault.ts";
import { Refusal } from "../../../../mocks/net/handler.ts";
import { mockCa } from "../../../../mocks/net/mock-ca.ts";
import { mockKey } from "../../../../mocks/net/mock-keys.ts";
import { listTokenSteps } from "../../../../mocks/reference/status-list/list-token.ts";
import { referencingSteps } from "../../../../mocks/reference/status-list/referenced-tokens.ts";
import { registrySteps } from "../../../../mocks/reference/status-list/registry.ts";
import { secretKey } from "../../../../protocol/keys.ts";
import { STATUS_SIGNING } from "../../../../protocol/status-list/revisions.ts";
import { signToken } from "../../../../protocol/status-list/token.ts";
import { runChanged } from "../../../testing/runs.ts";
import { PROVIDER_CHECKS } from "./provider.ts";

export const run = (changes, draft = "20") =>
  runChanged(changes, { only: PROVIDER_CHECKS, drafts: [`status-list=${draft}`] });
export const settings = (more) => configure((target) => Object.assign(target.statusList, more));
export const without = (...hooks) => configure((target) => hooks.map((hook) => delete target.hooks[hook]));
export const noHooks = [
  without("referencedToken", "setStatus"),
  settings({ suspension: undefined, uris: undefined, credential: undefined }),
];
export const refuse = (status) => {
  throw new Refusal(status, "invalid_request", "no");
};
export const signedBy = (key, header = () => ({})) =>
  replace(listTokenSteps, {
    sign: ({ format }, claims, sound) => signToken(format, claims, key, { ...sound, ...header(format) }),
  });
export const credentials = (edit) =>
  replace(referencingSteps, (sound) => ({
    issueCredential: async (registry) => edit(await sound.issueCredential(registry)),
  }));
export const neverUpdated = replace(registrySteps, { write: () => undefined });

export const ca = await mockCa("stranger");
const signer = await mockKey("status signer");
const leaf = Buffer.from(await ca.certify(signer.key, [STATUS_SIGNING]), "base64");
export const chained = signedBy({ ...signer, kid: "leaf" }, (format) => ({
  x5c: format === "jwt" ? [leaf.toString("base64")] : leaf,
}));
export const mac = secretKey("a secret of at least thirty-two bytes");
export const rsa = await mockKey("status stranger", "RS256");
export const weak = { alg: "RS256", kid: "weak", key: generateKeyPairSync("rsa", { modulusLength: 1024 }).privateKey };
export const packing = (compress) => replace(listTokenSteps, { compress });

export const REVOCATION = "status-list/changes/revocation";
export const SIGNATURE = "status-list/jwt/signature";
