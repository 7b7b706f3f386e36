import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { stringify } from "yaml";
import { mockCa } from "../../../mocks/net/mock-ca.ts";
import { saved } from "../../../reports/testing/folder.ts";
import { ENCODINGS, SPELLINGS_OF_06, UNTIDY_JSON } from "../../../reports/testing/untidy.ts";
import { loadTarget } from "../../jobs/load-target.ts";
import { loadFiles, refusalOf } from "./testing/files.ts";

const TARGET = {
  name: "Café AS 4.2",
  issuer: "https://as.example.test",
  http: { timeout: 2.5 },
  client: { id: "app", secret: " pä$$ word " },
  users: [{ email: "one@example.test", form: { username: "one", password: "0123" } }],
  revocation: { draft: "06", formats: ["email"] },
};
const json = JSON.stringify(TARGET, null, 2);
const settingsOf = async (files) => (await loadFiles(files)).settings;

beforeEach(() => {
  vi.stubEnv("PASSWORD", "007");
});
afterEach(() => vi.unstubAllEnvs());

describe("gives the same settings", () => {
  test.each(UNTIDY_JSON)("from JSON with %s", async (_, save) => {
    expect(await settingsOf({ "t.json": save(json) })).toEqual(TARGET);
  });

  test.each(ENCODINGS)("from YAML with %s", async (_, save) => {
    expect(await settingsOf({ "t.yaml": save(`---\n# Ours.\n${stringify(TARGET)}`) })).toEqual(TARGET);
  });

  test.each(ENCODINGS)("from a module with %s", async (_, save) => {
    expect(await settingsOf({ "t.mjs": save(`export default ${json};\n`) })).toEqual(TARGET);
  });

  test.each([
    ["t.cjs", `module.exports = ${json};`],
    ["T.JSONC", json],
    ["t.yml", json],
    ["target", `// Ours.\n${json}`],
    ["target.txt", stringify(TARGET)],
  ])("from %s", async (name, text) => {
    expect(await settingsOf({ [name]: text })).toEqual(TARGET);
  });

  test("with spaces around a URL, a number in quotes and a keyword in capitals", async () => {
    const config = { ...TARGET, issuer: `\u00a0 ${TARGET.issuer}\u200b\n`, http: { timeout: " 2.5" } };
    config.revocation = { draft: "06", formats: ["Email"] };
    expect((await loadTarget({ config })).settings).toEqual(TARGET);
  });

  test.each(SPELLINGS_OF_06)("with the revision written %j", async (draft) => {
    const files = [
      { "t.json": JSON.stringify({ revocation: { draft } }) },
      { "t.yaml": `revocation:\n  draft: ${draft}` },
    ];
    for (const file of files) expect((await settingsOf(file)).revocation.draft).toBe("06");
  });
});

describe("a YAML password", () => {
  test.each([
    "0123",
    "1.50",
    "1e3",
    "0x1F",
    "0o17",
    "+12",
    "12345678901234567890",
    "True",
    ".inf",
    "2026-01-01",
    "null",
  ])("keeps its spelling, %s", async (password) => {
    const { users } = await settingsOf({ "t.yaml": `users:\n- form:\n    password: ${password}` });
    expect(users[0].form.password).toBe(password);
  });

  test.each([
    ["*form", "007"],
    ["{ <<: *form }", "007"],
    ["{ <<: [*form, { password: 08 }] }", "007"],
    ["{ password: 0123, <<: *form }", "0123"],
    ["{ <<: *form, password: 0123 }", "0123"],
  ])("keeps it through %s", async (form, password) => {
    const { users } = await settingsOf({ "t.yaml": `users:\n- form: &form { password: 007 }\n- form: ${form}` });
    expect(users[1].form).toEqual({ password });
  });

  test.each(["#hunter2", "&hunter2", "*hunter2", "!hunter2", "@hunter2", "{hunter2}", "a: hunter2", '"\\hunter2"'])(
    "that YAML reads as something else, %s, is refused and not shown",
    async (secret) => {
      const message = await refusalOf({ "t.yaml": `client:\n  id: app\n  secret: ${secret}\n` });
      expect(message).toMatch(/line 3: .*quote/);
      expect(message).not.toContain("unter2");
    },
  );
});

describe("${NAME}", () => {
  test("is read from the environment, once, in any kind of value", async () => {
    vi.stubEnv("SECRET", '$& "${PASSWORD}"\r\n');
    vi.stubEnv("SECONDS", "3");
    const config = {
      name: "$${PASSWORD}",
      http: { timeout: "${SECONDS}" },
      client: { id: "app-${SECONDS}", secret: "${SECRET}" },
      hooks: { signIn: ["sign-in", "--password=${PASSWORD}"] },
    };
    const { settings, secrets, shown } = await loadTarget({ config });
    expect(settings).toEqual({
      name: "${PASSWORD}",
      http: { timeout: 3 },
      client: { id: "app-3", secret: '$& "${PASSWORD}"' },
      hooks: { signIn: ["sign-in", "--password=007"] },
    });
    expect(secrets.toSorted()).toEqual(['$& "${PASSWORD}"', "007"]);
    expect(shown).toMatchObject({ client: { secret: "[redacted]" }, hooks: { signIn: "[redacted]" } });
  });

  test("that is unset or empty is named", async () => {
    vi.stubEnv("EMPTY", "");
    const message = await refusalOf({ "t.yaml": "issuer: ${NOT_SET}\nname: ${EMPTY}\nclient:\n  id: ${toString}" });
    expect(message).toMatch(/3 mistakes:\n.*line 1: issuer: .*NOT_SET is not set.*\n.*line 2: name: .*EMPTY is empty/);
  });
});

test("the command line's issuer and CA replace the file's", async () => {
  const { cert } = await mockCa();
  const config = { ...TARGET, http: { ca: "gone.pem", timeout: 1 } };
  const { settings } = await loadTarget({ config, issuer: " https://other.example.test ", ca: saved(cert) });
  expect(settings).toMatchObject({ issuer: "https://other.example.test", http: { ca: cert, timeout: 1 } });
});
