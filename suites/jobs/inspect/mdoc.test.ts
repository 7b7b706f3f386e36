import { X509Certificate } from "node:crypto";
import { expect, test } from "vitest";
import { mockCa } from "../../../mocks/net/mock-ca.ts";
import { encodeCbor } from "../../../protocol/cbor.ts";
import { parseSigningKey } from "../../../protocol/keys.ts";
import { mdocForms } from "../../../protocol/status-list/testing/mdocs.ts";
import { saved } from "../../../reports/testing/folder.ts";
import { inspectToken } from "./inspect.ts";
import { findingOf, JWKS, KEY, troubles, URI } from "./testing/tokens.ts";

const status = { status_list: { idx: 6, uri: URI } };
const inspect = (input, options = {}) => inspectToken(saved(input), options);

test.each(Object.entries(mdocForms(KEY, status)))("%s is read in binary, hex and base64url", async (_, bytes) => {
  for (const input of [bytes, bytes.toString("hex"), bytes.toString("base64url")]) {
    const inspection = await inspect(input, { jwks: saved(JWKS) });
    expect(inspection).toMatchObject({ kind: "referenced-token", format: "mdoc", uri: URI, idx: 6 });
    expect([troubles(inspection), findingOf(inspection, "signature").status]).toEqual([[], "pass"]);
  }
});

test("its reference and its validityInfo are judged", async () => {
  const expired = mdocForms(KEY, { status_list: { idx: "6", uri: URI } }, { lifetime: -3600 });
  expect(troubles(await inspect(expired.Document))).toEqual(["fail not-expired", "fail idx"]);
  expect(troubles(await inspect(mdocForms(KEY, undefined).IssuerSigned))).toContain("fail status-claim");
});

test("its own x5chain can prove its signature wrong, but not right", async () => {
  const identity = await (await mockCa()).issue("issuer.example.test");
  const x5chain = new X509Certificate(identity.cert).raw;
  const signature = async (key) => findingOf(await inspect(mdocForms(key, status, { x5chain }).Document), "signature");
  expect((await signature(parseSigningKey(identity.key))).status).toBe("skip");
  expect((await signature(KEY)).status).toBe("fail");
});

test("a DeviceResponse with no document is an input error", async () => {
  await expect(inspect(encodeCbor({ version: "1.0", status: 10 }))).rejects.toThrow("DeviceResponse with no documents");
});
