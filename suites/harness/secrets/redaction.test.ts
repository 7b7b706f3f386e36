import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { signJwt } from "../../../protocol/jwt.ts";
import { generateSigningKey, privateJwk } from "../../../protocol/keys.ts";
import { requestToken } from "../oauth/token-requests.ts";
import { broken } from "../outcome.ts";
import { at, reportOf } from "../testing/sample-suite.ts";
import { rawServer, sendJson } from "../testing/servers.ts";
import { Redaction } from "./redaction.ts";
import { REDACTED, Secrets } from "./secrets.ts";

function redactionOf(...known) {
  const secrets = new Secrets();
  for (const secret of known) secrets.add(secret);
  return new Redaction(secrets);
}

const hex4 = (unit) => unit.charCodeAt(0).toString(16).padStart(4, "0");
const base64 = (text) => Buffer.from(text).toString("base64");
const inJson = (text) => JSON.stringify(text).slice(1, -1);
const ECHOES = Object.entries({
  plain: (text) => text,
  "URL-encoded": encodeURIComponent,
  "URL-encoded twice": (text) => encodeURIComponent(encodeURIComponent(text)),
  "partly URL-encoded": encodeURI,
  "form-encoded": (text) => new URLSearchParams({ a: text }).toString().slice(2),
  "in JSON": inJson,
  "in JSON within JSON": (text) => inJson(inJson(text)),
  "in Go's JSON": (text) => inJson(text).replace(/[<>&]/g, (unit) => `\\u${hex4(unit)}`),
  "in .NET's JSON": (text) => text.replace(/[^\w ]/g, (unit) => `\\u${hex4(unit).toUpperCase()}`),
  "in HTML": (text) => text.replace(/[<>&"'+]/g, (unit) => `&#${unit.charCodeAt(0)};`),
  "in base64": base64,
  "in base64url": (text) => Buffer.from(text).toString("base64url"),
  "in hex": (text) => Buffer.from(text).toString("hex"),
  "in a Basic header": (text) => base64(`app:${text}`),
  "form-encoded in a Basic header": (text) => base64(`ab:${encodeURIComponent(text)}`),
  "in a URL-encoded Basic header": (text) => encodeURIComponent(base64(`a:${text}`)),
});

describe.each(ECHOES)("a secret that is echoed %s", (_, echo) => {
  test("is taken out, whatever its characters", () => {
    const middle = fc.string({ unit: fc.constantFrom(..."aZ7 +/=&%\"'<>\\:;?#é€😀"), minLength: 3, maxLength: 12 });
    fc.assert(
      fc.property(middle, (characters) => {
        const secret = `Qx7${characters}k9Wv`;
        const text = redactionOf(secret).text(`We got ${echo(secret)} from you.`);
        expect(text).toMatch(/^We got .{0,8}\[redacted\].{0,6} from you\.$/);
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});

describe("a short or common password", () => {
  const PROSE =
    'A test of a token at https://as.example.test:8443/token from 127.0.0.1 got 401 with client_secret_basic; the secret and the password of user one are on <input type="password" name="password">.';

  test.each(["a", "1", "on", "401", "test", "secret", "password", "token", "example", "basic", "user", "one"])(
    "%s leaves the report readable, and is still taken out as a value",
    (password) => {
      const redaction = redactionOf(password);
      expect(redaction.text(PROSE)).toBe(PROSE);
      expect(redaction.text(`pin=${password}&b=c`)).toBe(`pin=${REDACTED}&b=c`);
      expect(redaction.text(`{"got":"${password}"}`)).toBe(`{"got":"${REDACTED}"}`);
      expect(redaction.text(`Wrong: ${password}.`)).toBe(`Wrong: ${REDACTED}.`);
      expect(redaction.value({ [password]: password })).toEqual({ [password]: REDACTED });
    },
  );

  test("that is no everyday word is taken out of a sentence too, but not out of a longer name", () => {
    expect(redactionOf("alice").text("No alice for alice@example.test or malice%20alice")).toBe(
      `No ${REDACTED} for alice@example.test or malice%20${REDACTED}`,
    );
  });

  test("of digits is taken out where it comes back as a number", () => {
    expect(redactionOf("904417").value({ pin: 904417, exp: 5 })).toEqual({ pin: REDACTED, exp: 5 });
  });
});

test("nothing that the target issues or echoes is in the report", async () => {
  const key = await generateSigningKey();
  const pem = key.key.export({ format: "pem", type: "pkcs8" });
  const client = { id: "app", secret: "s3cr&t pass/word" };
  const [opaque, refresh, cookie, code] = ["opaque-access-1", "refresh/+value==", "cookie value 1", "auth-code-123"];
  const jwt = await signJwt({ sub: "u1", hint: client.secret, cnf: privateJwk(key) }, key);
  const { origin, seen } = await rawServer((response, request) => {
    response.setHeader("set-cookie", `sid="${encodeURIComponent(cookie)}"; Path=/`);
    response.setHeader("location", `/cb?code=${code}`);
    sendJson(response, { accessToken: opaque, refresh_token: refresh, id_token: jwt, pem, request });
  });
  const report = await reportOf({ ...at(origin), client, idp: { issuer: origin, key: pem } }, [
    async (context) => {
      const { text } = await requestToken(context, {});
      const all = [opaque, encodeURIComponent(refresh), cookie, code, jwt, base64(jwt), privateJwk(key).d].join(" ");
      broken(`It said ${all}`, { expected: all, actual: text, cause: all });
    },
  ]);
  const written = JSON.stringify(report);
  const basic = seen[0].headers.authorization.slice(6);
  const pieces = ["s3cr", opaque, "value==", "value%3D", "cookie value", "cookie%20", code, basic, privateJwk(key).d];
  for (const piece of [...pieces, jwt.split(".")[2], base64(jwt).slice(-30), pem.split("\n")[2]]) {
    expect(written).not.toContain(piece);
  }
  expect(report.results[0].exchanges[0].tokens[0].claims).toMatchObject({ sub: "u1", hint: REDACTED });
});

test("an error code and a challenge are not taken for credentials", async () => {
  const challenge = 'Bearer resource_metadata2="https://api.example.test/meta", error="invalid_token"';
  const { origin } = await rawServer((response) => {
    response.setHeader("www-authenticate", challenge);
    sendJson(response, { code: "invalid_request", error: "invalid_request" }, 400);
  });
  const { results } = await reportOf(at(origin), [async ({ http }) => (await http.get(origin)).summary]);
  expect(results[0].message).toBe("400 invalid_request");
  expect(JSON.stringify(results[0])).not.toContain(REDACTED);
});

test("a private key that the target publishes by mistake is not published again", async () => {
  const jwk = privateJwk(await generateSigningKey());
  const text = redactionOf().text(JSON.stringify({ keys: [jwk] }));
  expect(JSON.parse(text).keys).toEqual([{ ...jwk, d: REDACTED }]);
});

test("a token that the run never saw is known by where it stands", () => {
  const text = redactionOf().text("log: Bearer 2YotnFZFEjr1zCsicMWpAA failed, refresh_token=tGzv3JOkF0");
  expect(text).toBe(`log: Bearer ${REDACTED} failed, refresh_token=${REDACTED}`);
});

test("a secret is taken out before a text is cut, so no part of it is left", () => {
  const text = redactionOf("correct horse battery").text(`${"x ".repeat(20)}correct horse battery`, 50);
  expect(text).not.toContain("correct");
});
