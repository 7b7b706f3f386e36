import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { FormatError, InputError } from "../../../protocol/errors.ts";
import { temporaryFolder } from "../../../reports/testing/folder.ts";
import { loadTarget, targetSchema } from "../../jobs/load-target.ts";
import { parseSavedYaml } from "./saved-yaml.ts";
import { refusalOf } from "./testing/files.ts";

const WRONG = {
  isuer: "https://as.example.test",
  http: { timeout: "soon", ca: "gone.pem" },
  client: { client_secret: "hunter2-hunter2" },
  users: [{ email: "one@example.test" }, { mail: "two@example.test" }],
  revocation: { draft: 5, endpoint: "as.example.test/revoke", formats: ["e-mail"] },
};

test.each([
  ["t.json", JSON.stringify(WRONG, null, 2)],
  ["t.yaml", stringify(WRONG)],
])("all mistakes in %s come at once, with line, key and nearest key", async (name, text) => {
  const line = (word) => `  line ${text.split("\n").findIndex((one) => new RegExp(word).test(one)) + 1}: `;
  const message = await refusalOf({ [name]: text });
  expect(message.split("\n").slice(1)).toEqual(
    [
      `${line("isuer")}isuer: there is no such key; the nearest valid one is "issuer".`,
      `${line("timeout")}http.timeout: it must be a number.`,
      `${line("gone")}http.ca: Cannot read the certificate`,
      `${line("client")}client.id: it is missing`,
      `${line("client_secret")}client.client_secret: there is no such key; the nearest valid one is "secret".`,
      `${line("two@")}users[1].mail: there is no such key; the nearest valid one is "email".`,
      `${line("draft")}revocation.draft: revocation has no revision "5"; use 03 or 06.`,
      `${line("endpoint")}revocation.endpoint: it is not an absolute URL`,
      `${line("e-mail")}revocation.formats[0]: it must be one of`,
    ].map((start) => expect.stringContaining(start)),
  );
  expect(message).not.toContain("hunter2");
});

test.each([
  ["t.json", "", /it is empty/],
  ["t.yaml", "# Later.\n", /it is empty/],
  ["t.json", "[]", /must be an object/],
  ["t.json", '{\n"name": "a",\n"name": "b"}', /line 3: "name" is given twice/],
  ["t.json", "{\n“name”: 1}", /line 2: .*straight double quotes/],
  ["t.json", '{"http": {"ca": "C:\\certs\\ca.pem"}}', /backslash/],
  ["t.json", Buffer.from('{\n"name": "Caf\xe9"}', "latin1"), /line 2 is not valid UTF-8; save the file as UTF-8/],
  ["t.json", "[".repeat(100_000), /limit of \d+ levels/],
  ["t.yaml", "[".repeat(5000) + "]".repeat(5000), /limit of \d+ levels/],
  ["t.yaml", "users: &a [*a]", /limit of \d+ levels/],
  ["t.json", "```json\n{}\n```", /line 1: .*Markdown fence/],
  ["t.yaml", "```yaml\nname: a\n```", /line 1: .*Markdown fence/],
  ["t.yaml", "name:\u00a0a\nhttp: {}", /line 1: .*no-break space/],
  ["t.yaml", "http:\n\u00a0\u00a0timeout: 1", /line 2: .*no-break space/],
  ["t.yaml", "http:\n\ttimeout: 1", /line 2: a tab/],
  ["t.yaml", "name: a\n---\nname: b", /several YAML documents/],
  ["t.yaml", "issuer: https://as.example.test/.well-known/openid-configuration", /URL of the metadata/],
  ["t.yaml", "client: { id: a, redirectUri: /cb }", /client.redirectUri: it is not an absolute URI/],
  ["t.yaml", "client: { id: a, method: private_key_jwt }", /needs "key"/],
  ["t.yaml", "idp: { issuer: 'https://idp.example.test', listen: 9000 }", /"listen" is set without "key"/],
  ["t.yaml", "users: [{ id: 1 }, { id: 1 }]", /users\[1\].id: an earlier user has the same value/],
  ["t.yaml", "hooks: { signIn: node hook.js }", /write a command as an array/],
  ["t.yaml", 'hooks: { signIn: [""] }', /the command has no name/],
  ["t.mjs", "export const target = {};", /default export/],
  ["t.mjs", 'throw new Error("No vault");', /No vault/],
])("the cause is named in %s, case %#", async (name, text, cause) => {
  expect(await refusalOf({ [name]: text })).toMatch(cause);
});

test("aliases that multiply are refused", async () => {
  const levels = Array.from({ length: 40 }, (_, at) => `k${at + 1}: &k${at + 1} { <<: [*k${at}, *k${at}] }`);
  expect(await refusalOf({ "t.yaml": ["k0: &k0 { a: 1 }", ...levels].join("\n") })).toMatch(/limit of \d+ values/);
});

test("a path that is no file is named", async () => {
  await expect(loadTarget({ config: "gone.json" })).rejects.toThrow(/gone\.json: there is no such file/);
  await expect(loadTarget({ config: temporaryFolder() })).rejects.toThrow(/it is a folder/);
});

test.each([
  ["t.json", '{"client": {"id": "a", "secret": hunter2}}'],
  ["t.json", '{"client": {"id": "a", "secret": ["hunter2"]}}'],
  ["t.json", '{"client": {"id": "a", "method": "hunter2"}}'],
  ["t.json", '{"client": {"id": "a", "key": "hunter2/hunter2"}}'],
  ["t.json", '{"client": {"id": "a", "key": {"kty": "EC", "d": "hunter2"}}}'],
  ["t.json", '{"issuer": "https://app:hunter2@as.example.test"}'],
  ["t.yaml", "client: { id: a, secret:hunter2 }"],
  ["t.yaml", "client: { id: a, secret: abc,hunter2 }"],
  ["t.yaml", "client:\n  id: a\n  secret=hunter2: x"],
  ["t.mjs", "export default { client: { secret: hunter2 } };"],
  ["t.mjs", "export default { client: { secret: my hunter2 } };"],
])("no secret is in the error for %s %s", async (name, text) => {
  expect(await refusalOf({ [name]: text })).not.toContain("hunter2");
});

describe("any input gives a value or a typed error", () => {
  test("as YAML", () => {
    const pieces = [
      ..."ab1 \n\t:-[]{},#&*!|>'\"?%~",
      "<<: ",
      ": ",
      "\n  ",
      "&a ",
      "*a",
      "!!binary ",
      "!!set ",
      "---\n",
    ];
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 20 }), (text) => {
        try {
          expect(parseSavedYaml(text).places.has("")).toBe(true);
        } catch (error) {
          expect(error).toBeInstanceOf(FormatError);
        }
      }),
      { seed: 1, numRuns: 2000 },
    );
  });

  test("as a target, with the real keys", async () => {
    const odd = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom("https://as.example.test", "${X}", "06", "{", "a\0.pem", "-----BEGIN X-----", { kty: "oct" }),
    );
    const shaped = ({ properties, items }) => {
      if (items) return fc.oneof(odd, fc.array(shaped(items), { maxLength: 2 }));
      if (!properties) return odd;
      const members = Object.fromEntries(Object.entries(properties).map(([key, schema]) => [key, shaped(schema)]));
      return fc.oneof(odd, { weight: 4, arbitrary: fc.record(members, { requiredKeys: [] }) });
    };
    await fc.assert(
      fc.asyncProperty(shaped(targetSchema), async (config) => {
        fc.pre(typeof config !== "string");
        await loadTarget({ config }).catch((error) => expect(error).toBeInstanceOf(InputError));
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});
