import { createPublicKey, sign, verify } from "node:crypto";
import { gunzipSync, inflateSync } from "node:zlib";
import * as owf from "@owf/token-status-list";
import * as sdJwt from "@sd-jwt/jwt-status-list";
import fc from "fast-check";
import { jwtVerify } from "jose";
import { expect, test } from "vitest";
import { decodeCbor, encodeCbor } from "../cbor.ts";
import { nowInSeconds, signJwt } from "../jwt.ts";
import { generateSigningKey, verificationKey } from "../keys.ts";
import { decodeStatusList, encodeStatusList } from "./codec.ts";
import { type Bits, StatusList, statusName } from "./list.ts";
import { referenceOf, statusClaim } from "./reference.ts";
import type { Format } from "./revisions.ts";
import { anyStatuses, seeded } from "./testing/lists.ts";
import {
  CLAIMS,
  cryptographyOf,
  externalAad,
  LISTS,
  listCwt,
  listJwt,
  PEER_ALGORITHMS,
  REFERENCE,
  REFERENCED_CWT,
} from "./testing/vectors.ts";
import { decodeToken, type EncodedToken, isTokenSignedBy, signListToken } from "./token.ts";

const key = await generateSigningKey();
const sub = "https://as.example.test/lists/1";
const claims = { iss: "https://as.example.test", sub, iat: nowInSeconds() };
const runs = { ...seeded, numRuns: 30 };

const ours = (format: Format, bits: Bits, statuses: number[]) =>
  signListToken(format, { ...claims, status_list: encodeStatusList(StatusList.of(bits, statuses), "20", format) }, key);

async function read(encoded: EncodedToken, count: number) {
  const token = decodeToken(encoded);
  expect(await isTokenSignedBy(token, [verificationKey(key)])).toBe(true);
  const list = decodeStatusList(token.claims.status_list, "20", token.format);
  return Array.from({ length: count }, (_, at) => list.get(at));
}

test.each([
  ["@owf/token-status-list", owf],
  ["@sd-jwt/jwt-status-list", sdJwt],
])("%s reads our JWTs, and we read its", async (_, peer) => {
  await fc.assert(
    fc.asyncProperty(anyStatuses, async ({ bits, statuses }) => {
      const list = peer.getListFromStatusListJWT(await ours("jwt", bits, statuses));
      expect(statuses.map((_, at) => list.getStatus(at))).toEqual(statuses);

      const made = peer.createHeaderAndPayload(
        new peer.StatusList([...statuses], bits),
        { ...claims },
        { alg: "ES256" },
      );
      expect(await read(await signJwt(made.payload, key, made.header), statuses.length)).toEqual(statuses);
    }),
    runs,
  );
  const reference = { uri: sub, idx: 7 };
  expect(peer.getStatusListFromJWT(await signJwt({ status: statusClaim(reference, "20") }, key))).toEqual(reference);
});

test("@owf/token-status-list verifies and reads our CWTs, and we its", async () => {
  const ES256 = -7;
  // The library leaves cryptography to its caller, so the keys that it is handed are never read.
  const dsaEncoding = "ieee-p1363";
  const sign1 = {
    sign: async ({ toBeSigned }) => new Uint8Array(sign("sha256", toBeSigned, { key: key.key, dsaEncoding })),
    verify: async ({ toBeVerified, signature }) =>
      verify("sha256", toBeVerified, { key: createPublicKey(key.key), dsaEncoding }, signature),
  };
  await fc.assert(
    fc.asyncProperty(anyStatuses, async ({ bits, statuses }) => {
      const cwt = owf.StatusListCwt.fromToken(new Uint8Array(await ours("cwt", bits, statuses)));
      await cwt.verify({ key: {}, uri: sub }, { sign1 });
      expect(statuses.map((_, at) => cwt.payload.statusList.getStatus(at))).toEqual(statuses);

      const theirs = new owf.StatusListCwt({
        payload: { subject: sub, statusList: new owf.StatusList([...statuses], bits) },
        protectedHeaders: new Map([[1, ES256]]),
      });
      const encoded = await theirs.signAndEncode({ signingKey: {}, algorithm: ES256 }, sign1);
      expect(await read(encoded, statuses.length)).toEqual(statuses);
    }),
    runs,
  );
});

const entriesOf = (list) => Array.from({ length: list.size }, (_, at) => list.get(at)).join();

test.each(LISTS)("its list of $size entries at $bits bits is ours, in JSON, CBOR and gzip", (vector) => {
  const { bits, statuses, json, cbor, json00 } = vector;
  expect(entriesOf(decodeStatusList(json, "20", "jwt"))).toBe(statuses.join());
  expect(entriesOf(decodeStatusList(Object.fromEntries(decodeCbor(cbor)), "20", "cwt"))).toBe(statuses.join());
  expect(entriesOf(decodeStatusList(json00, "00", "jwt"))).toBe(statuses.join());

  const list = StatusList.of(bits, statuses);
  const theirs = owf.StatusListCbor.decode(encodeCbor(encodeStatusList(list, "20", "cwt")));
  expect(theirs.statusList.statusList.join()).toBe(statuses.join());
  const bytesOf = ({ lst }, inflate) => inflate(Buffer.from(lst, "base64url")).toString("hex");
  expect(bytesOf(encodeStatusList(list, "20", "jwt"), inflateSync)).toBe(bytesOf(json, inflateSync));
  expect(bytesOf(encodeStatusList(list, "00", "jwt"), gunzipSync)).toBe(bytesOf(json, inflateSync));
});

const shortLists = LISTS.filter(({ size }) => size < 1000);

test.each(PEER_ALGORITHMS)("we read every claim of its tokens in $name", async (by) => {
  for (const vector of shortLists) {
    for (const [encoded, typ] of [
      [await listJwt(vector, by), owf.JWT_STATUS_LIST_TYPE],
      [await listCwt(vector, by), owf.MediaTypes.StatusListCwt],
    ]) {
      const token = decodeToken(encoded);
      expect({ ...token.header, ...token.unprotected }).toEqual({ alg: by.name, kid: "k", typ });
      expect(token.claims).toEqual({ ...CLAIMS, status_list: expect.anything() });
      expect(await isTokenSignedBy(token, [{ key: by.publicKey }])).toBe(true);
      expect(entriesOf(decodeStatusList(token.claims.status_list, "20", token.format))).toBe(vector.statuses.join());
    }
  }
});

test.each(PEER_ALGORITHMS)("it and jose read every claim of our tokens in $name", async (by) => {
  const signed = (format) => {
    const status_list = encodeStatusList(StatusList.of(2, [0, 1, 2, 3]), "20", format);
    return signListToken(format, { ...CLAIMS, status_list }, { alg: by.name, kid: "k", key: by.privateKey });
  };
  const jwt = await signed("jwt");
  expect((await jwtVerify(jwt, by.publicKey, { algorithms: [by.name] })).payload).toMatchObject(CLAIMS);
  expect(owf.verifyStatus({ token: jwt, idx: 0, uri: CLAIMS.sub })).toBe(true);

  const cwt = owf.StatusListCwt.fromToken(new Uint8Array(await signed("cwt")));
  await cwt.verify({ key: {}, uri: CLAIMS.sub, externalAad }, { sign1: cryptographyOf(by), mac0: cryptographyOf(by) });
  const { issuer, subject, issuedAt, expirationTime, timeToLive, statusList } = cwt.payload;
  expect({ iss: issuer, sub: subject, iat: issuedAt / 1000, exp: expirationTime / 1000, ttl: timeToLive }).toEqual(
    CLAIMS,
  );
  expect(statusList.statusList).toEqual([0, 1, 2, 3]);
});

test("a reference is nested in section 6.3 of revision 20, and flat in section 4.2.1 of revision 00", () => {
  expect(referenceOf(decodeToken(REFERENCED_CWT).claims, "20")).toEqual(REFERENCE);
  expect(referenceOf({ status: { idx: 7, uri: sub } }, "00")).toEqual({ idx: 7, uri: sub });
  expect(statusClaim({ idx: 7, uri: sub }, "00")).toEqual({ idx: 7, uri: sub });
});

test("each status has the meaning of section 7.1 of revision 20", () => {
  const names = Array(256).fill("reserved");
  names.splice(0x00, 4, "VALID", "INVALID", "SUSPENDED", "application-specific");
  names.fill("application-specific", 0x0c, 0x0f + 1);
  expect(names.map((_, status) => statusName(status))).toEqual(names);
});
