import fc from "fast-check";
import { expect, test } from "vitest";
import { classOfHost } from "./address.ts";
import { clientBasicAuthorization, parseBearer, parseClientBasic } from "./basic-auth.ts";
import { draftNamed, parseRevision } from "./draft.ts";
import { ALL_DRAFTS, DRAFTS } from "./drafts.ts";
import { FormatError } from "./errors.ts";
import { parseJson, parseJsonObject } from "./json.ts";
import { decodeJwt, signJwt } from "./jwt.ts";
import { generateSigningKey, keysOfJwks, parseSigningKey, parseVerificationKeys, privateJwk } from "./keys.ts";
import { parseSavedJson } from "./saved-json.ts";
import { parseSubjectIdentifier, SUBJECT_FORMATS } from "./subject-identifier.ts";
import { decodeSavedText, decodeUtf8, fromBase64url } from "./text.ts";

const SEEDED = { seed: 1, numRuns: 400 };
const signer = await generateSigningKey();
const jwk = privateJwk(signer);
const anyText = fc.string({ unit: "binary" });

/** Random text seldom gets past a parser's first line, so sound texts are damaged too. */
function near(...samples) {
  const damage = fc.tuple(fc.constantFrom(...samples), fc.nat(), fc.nat(4), fc.string({ maxLength: 2 }));
  return fc.oneof(
    anyText,
    damage.map(([text, at, cut, put]) => text.slice(0, at % text.length) + put + text.slice((at % text.length) + cut)),
  );
}

const json = fc.oneof(fc.json(), near('{"a": [1, "b\\n", {"c": null},], /* d */ "__proto__": 1e3} // e'));
const oddJwk = fc
  .dictionary(
    fc.constantFrom(...Object.keys(jwk), "k", "n", "e"),
    fc.oneof(fc.jsonValue(), fc.constantFrom("oct", "RSA", "OKP", "AQAB", "")),
    { maxKeys: 3 },
  )
  .map((changes) => ({ ...jwk, ...changes }));
const keyText = fc.oneof(
  near(JSON.stringify({ keys: [jwk] }), signer.key.export({ format: "pem", type: "pkcs8" })),
  oddJwk.map((key) => JSON.stringify(key)),
);
const bytes = fc.oneof(
  fc.uint8Array(),
  anyText.map((text) => Buffer.from(`\ufeff${text}`, "utf16le")),
);
const identifier = fc.record(
  { format: fc.constantFrom(...SUBJECT_FORMATS), email: fc.jsonValue(), identifiers: fc.jsonValue() },
  { requiredKeys: ["format"] },
);

test.each([
  ["parseJson", parseJson, json],
  ["parseJsonObject", parseJsonObject, json],
  ["parseSavedJson", parseSavedJson, json],
  ["decodeJwt", decodeJwt, near(await signJwt({ sub: "u1" }, signer))],
  ["parseSigningKey", parseSigningKey, keyText],
  ["parseVerificationKeys", parseVerificationKeys, keyText],
  ["keysOfJwks", keysOfJwks, fc.oneof(fc.jsonValue(), oddJwk, fc.record({ keys: fc.array(oddJwk, { maxLength: 2 }) }))],
  ["decodeSavedText", decodeSavedText, bytes],
  ["decodeUtf8", decodeUtf8, bytes],
  ["fromBase64url", fromBase64url, near("AQAB_-8")],
  ["draftNamed", (text) => draftNamed(ALL_DRAFTS, text), near(...Object.keys(DRAFTS))],
  [
    "parseRevision",
    (text) => parseRevision(DRAFTS["status-list"], text),
    near("draft-ietf-oauth-status-list-20", "00"),
  ],
  ["parseSubjectIdentifier", parseSubjectIdentifier, fc.oneof(fc.jsonValue(), identifier)],
  ["parseClientBasic", parseClientBasic, near(clientBasicAuthorization("a%", "b:c"))],
  ["parseBearer", parseBearer, near("Bearer abc")],
  ["classOfHost", classOfHost, fc.oneof(fc.ipV4Extended(), fc.ipV6(), near("[fe80::1%eth0]", "a.localhost"))],
])("%s gives a value or a FormatError for any input", (_, parse, inputs) => {
  let values = 0;
  fc.assert(
    fc.property(inputs, (input) => {
      try {
        parse(input);
        values++;
      } catch (error) {
        expect(error).toBeInstanceOf(FormatError);
      }
    }),
    SEEDED,
  );
  expect(values).toBeGreaterThan(0);
});

test.each(['{"toString":0}', '[{"to\\u0053tring":null,"valueOf":1}]'])("%s can be put into words", (text) => {
  expect(`${parseJson(text)}`).toBe("[object Object]");
  expect(parseJson(text)).toEqual(JSON.parse(text));
});

test("saved JSON means what JSON means", () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: "binary" }), (text) => {
      expect(parseSavedJson(text).value).toEqual(JSON.parse(text));
    }),
    SEEDED,
  );
});

test("a client's id and secret come back from a Basic header", () => {
  fc.assert(
    fc.property(anyText, anyText, (id, secret) => {
      expect(parseClientBasic(clientBasicAuthorization(id, secret))).toEqual({ id, secret });
    }),
    SEEDED,
  );
});
