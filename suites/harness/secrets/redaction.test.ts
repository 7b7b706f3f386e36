import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { signJwt } from "../../../protocol/jwt.ts";
import { generateSigningKey, privateJwk } from "../../../protocol/keys.ts";
import { callHook } from "../hooks/hooks.ts";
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
  "in upper case": (text) => text.toUpperCase(),
  "with a space for each plus": (text) => text.replaceAll("+", " "),
  "byte by byte, as \\xNN": (text) => Buffer.from(text).toString("hex").replace(/../g, "\\x$&"),
  "unit by unit, as \\uNNNN": (text) => text.replace(/./gs, (unit) => `\\u${hex4(unit)}`),
  "wholly as &#NN;": (text) => [...text].map((one) => `&#${one.codePointAt(0)};`).join(""),
  "wholly as &#xNN;, in JSON for a page": (text) =>
    [...text].map((one) => `\\u0026#x${one.codePointAt(0).toString(16)};`).join(""),
  "in a header that is read as Latin-1": (text) => Buffer.from(text).toString("latin1"),
  "as \\UNNNNNNNN": (text) => [...text].map((one) => `\\U${one.codePointAt(0).toString(16).padStart(8, "0")}`).join(""),
  "in hex with colons": (text) => Buffer.from(text).toString("hex").match(/../g).join(":"),
  "in another normal form": (text) => text.normalize("NFD"),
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

describe("a piece of a secret", () => {
  const SECRET = "Zq8+vT3/kLm2 xW9pRs";

  test.each(ECHOES)("is taken out where it is echoed %s", (_, echo) => {
    for (const piece of [SECRET.slice(0, 8), SECRET.slice(3, 14), SECRET.slice(-8)]) {
      expect(redactionOf(SECRET).text(`We got ${echo(piece)}... from you.`)).toMatch(
        /^We got .{0,8}\[redacted\].{0,6}\.\.\. from you\.$/,
      );
    }
  });

  test("that the target issued is taken out too", () => {
    const secrets = new Secrets();
    secrets.learn("2YotnFZFEjr1zCsicMWpAA");
    expect(new Redaction(secrets).text("No token 2yotnfzfejr1zc…")).toBe(`No token ${REDACTED}…`);
  });

  test("is found where a server has dropped or replaced the characters that it does not like", () => {
    for (const echo of ["p9wr7dK2xQ1", "p?9?w+?r7 dK2?/xQ1?"])
      expect(redactionOf("pä9ßw+Ör7 dK2é/xQ1ü").text(echo)).toBe(REDACTED);
  });

  test("is found among many tokens that are alike", () => {
    const secrets = new Secrets();
    const tokens = Array.from({ length: 200 }, (_, at) => [
      `session-no-${1000 + at}`,
      `${1000 + at}@tenant.one`,
    ]).flat();
    for (const token of tokens) secrets.learn(token);
    expect(new Set(tokens.map((token) => secrets.strip(token)))).toEqual(new Set([REDACTED]));
  });

  test("stays where it is a plain word, or the report shows it anyway", () => {
    const secrets = new Secrets();
    for (const secret of ["my-password-2024", "Revocation#77", "client_secret_9f2"]) secrets.add(secret);
    const text = "The password for revocation goes as client_secret_basic.";
    expect(new Redaction(secrets, "Global Token Revocation").text(text)).toBe(text);
  });
});

test("a URL that a cookie remembers is shown, and only its secret values go", async () => {
  const path = "/login/oauth/authorize?client_id=app&response_type=code&state=a1b2c3d4e5f6a7b8&hint=s3cr%26t-value";
  const { origin } = await rawServer((response) => {
    response
      .setHeader("set-cookie", [
        `redirect_to=${encodeURIComponent(path)}`,
        `last=${encodeURIComponent(JSON.stringify({ page: path }))}`,
        `asked=${encodeURIComponent("client_id=app&response_type=code")}`,
      ])
      .end();
  });
  const config = { ...at(origin), client: { id: "app", secret: "s3cr&t-value" } };
  const { results } = await reportOf(config, [async ({ http }) => (await http.get(origin + path)).summary]);
  expect(results[0].exchanges[0].request.url).toBe(origin + path.replace("s3cr%26t-value", REDACTED));
});

describe("what comes from the environment", () => {
  const VALUE = "9f86d081884c7d65";
  beforeEach(() => void vi.stubEnv("VALUE", VALUE));
  afterEach(() => vi.unstubAllEnvs());

  test.each([
    ["/hooks/sign-in?sig=${VALUE}", 200],
    ["/hooks/sign-in?sig=${VALUE}", 404],
    ["/hooks/${VALUE}/sign-in", 500],
    ["/hooks/sign-in", undefined],
  ])("the hook at %s, answering %s, is shown by its origin alone", async (path, status) => {
    const { origin } = await rawServer((response, { url }) =>
      status ? sendJson(response, { error: `Cannot POST ${url}` }, status) : response.destroy(),
    );
    const report = await reportOf({ hooks: { signIn: origin + path } }, [
      async (context) => JSON.stringify(await callHook(context, "signIn", {})),
    ]);
    expect(report.results[0].exchanges[0].request.url).toBe(`${origin}/${REDACTED}`);
    expect(JSON.stringify(report)).not.toMatch(/9f86d0|hooks\/|sig=/);
  });

  test.each([
    { client: { id: "app", authorizationParams: { tenant: "${VALUE}" } } },
    { txnToken: { requestContext: { deep: [{ tenant: "t-${VALUE}" }] } } },
    { revocation: { events: { poll: "https://as.example.test/poll/${VALUE}" } } },
    { register: { metadata: { software_statement: "${VALUE}" } } },
    { discovery: { resources: ["https://api.example.test/orders?k=${VALUE}"] } },
  ])("is a secret in %j", async (config) => {
    const report = await reportOf(config, [async () => `It said ${VALUE}.`]);
    expect(report.results[0].message).toBe(`It said ${REDACTED}.`);
    expect(JSON.stringify(report)).not.toContain(VALUE);
  });

  test.each([
    { client: { id: "${VALUE}" } },
    { endpoints: { token: "https://as.example.test/${VALUE}/token" } },
    { users: [{ form: { username: "${VALUE}" } }] },
    { name: "${VALUE}", txnToken: { requestContext: { product: "${VALUE}" } } },
  ])("is public in %j", async (config) => {
    expect((await reportOf(config, [async () => VALUE])).results[0].message).toBe(VALUE);
  });
});
