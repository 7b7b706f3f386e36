import type { JsonObject } from "../../../../protocol/json.ts";
import { nowInSeconds } from "../../../../protocol/jwt.ts";
import { generateSigningKey, publicJwk, type SigningKey } from "../../../../protocol/keys.ts";
import { encodeStatusList } from "../../../../protocol/status-list/codec.ts";
import { StatusList } from "../../../../protocol/status-list/list.ts";
import type { Format } from "../../../../protocol/status-list/revisions.ts";
import { signListToken, signToken } from "../../../../protocol/status-list/token.ts";
import type { Inspection } from "../inspection.ts";

export const KEY = await generateSigningKey();
export const JWKS = { keys: [publicJwk(KEY)] };
export const URI = "https://as.example.test/lists/1";
export const STATUSES = StatusList.of(2, [0, 1, 2, 0, 0, 0, 1, 3]);

const times = () => ({ iat: nowInSeconds() - 60, exp: nowInSeconds() + 600 });

export function listToken(format: Format, claims: JsonObject = {}, key: SigningKey = KEY) {
  const status_list = encodeStatusList(STATUSES, "20", format);
  return signListToken(format, { sub: URI, ...times(), ttl: 60, status_list, ...claims }, key);
}

export function referencedToken(format: Format, claims: JsonObject = {}) {
  return signToken(format, { ...times(), status: { status_list: { idx: 6, uri: URI } }, ...claims }, KEY);
}

export function txnToken(claims: JsonObject = {}) {
  const sound = { ...times(), aud: "trust.example.test", txn: "t1", sub: "u1", scope: "read", req_wl: "gateway" };
  return signToken("jwt", { ...sound, tctx: {}, rctx: {}, ...claims }, KEY, { typ: "txntoken+jwt" });
}

/** Each finding that is neither a pass nor a skip, as "status rule". */
export function troubles({ findings }: Inspection): string[] {
  return findings.filter(({ status }) => status !== "pass" && status !== "skip").map((f) => `${f.status} ${f.rule}`);
}

export function findingOf({ findings }: Inspection, rule: string) {
  return findings.find((finding) => finding.rule === rule);
}
