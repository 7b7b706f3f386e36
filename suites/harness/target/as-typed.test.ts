import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { validatorOf } from "../../../scripts/testing/schemas.ts";
import { loadTarget, targetSchema } from "../../jobs/load-target.ts";
import { loadFiles, refusalOf } from "./testing/files.ts";
import { expand, literal } from "./variables.ts";

beforeEach(() => {
  for (const [name, value] of Object.entries({ PW: "right", T: "3", NEWLINE: "\r\n" })) vi.stubEnv(name, value);
});
afterEach(() => vi.unstubAllEnvs());

const withSecret = (secret) => ({ "t.json": JSON.stringify({ client: { id: "app", secret } }, null, 2) });

describe("a variable", () => {
  test.each([
    ...["${PW:-x}", "${PW-x}", "${PW:?unset}", "${{ secrets.PW }}", "${{env.PW}}", "${env:PW}", "${ PW }"],
    ...[
      "pre-${PW:-x}",
      "${PW,,}",
      "${PW//a/b}",
      "${!PW}",
      "${PW",
      "${process.env.PW}",
      "${my-password}",
      "$PW",
      "%PW%",
      "$(PW)",
      "$env:PW",
      "$CLIENT_SECRET",
      "{{ PW }}",
    ],
  ])("that is written %s is refused, with its line and the form to use", async (written) => {
    const message = await refusalOf(withSecret(written));
    expect(message).toMatch(/line 4: client\.secret: .*write it as \$\{NAME\}/);
    expect(message).not.toContain(written);
  });

  test.each(["a${b", "p${9}x", "${}", "x${a b}y", "x${a-b}y", "${!}{", "$ecret", "$ECRET", "100%sure%"])(
    "is not seen in the password %s",
    async (secret) => {
      expect((await loadFiles(withSecret(secret))).settings.client.secret).toBe(secret);
    },
  );

  test("that holds only a line end is empty", async () => {
    const files = { "t.yaml": "users:\n  - form:\n      password: ${NEWLINE}" };
    expect(await refusalOf(files)).toMatch(/line 3: .*NEWLINE is empty/);
  });

  test("of a hook's own script is left to it", async () => {
    const signIn = ["sh", "-c", 'curl "${URL:-x}"'];
    expect((await loadTarget({ config: { hooks: { signIn } } })).settings.hooks.signIn).toEqual(signIn);
    await expect(loadTarget({ config: { hooks: { signIn: ["login", "--password=${PW:-x}"] } } })).rejects.toThrow(
      "${NAME}",
    );
  });

  test("is never read in text that was made literal", () => {
    const texts = fc
      .string({ unit: fc.constantFrom("$", "${", "${PW}", "PW", ":-", "{", "}", " ") })
      .map((text) => `/${text}`);
    fc.assert(
      fc.property(
        texts,
        (text) => void expect(expand(literal(text), { PW: "right" })).toEqual({ text, values: [], problems: [] }),
      ),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe("in an object that is passed on", () => {
  const inYaml = (member) => ({ "t.yaml": `txnToken:\n  requestContext:\n    ${member}` });

  test.each([
    "01234",
    "1.10",
    "12345678901234567890",
    "1e3",
    "0x1F",
    "+1",
    ".inf",
    "[1, 2.0]",
    "!!timestamp 2026-01-01",
  ])("%s is refused by its line", async (value) => {
    expect(await refusalOf(inYaml(`a: ${value}`))).toMatch(/line 3: .*in quotes/);
  });

  test("so is a number in JSON, and one that a module has rounded", async () => {
    expect(await refusalOf({ "t.json": '{ "register": {\n"metadata": { "version": 1.10 } } }' })).toMatch(
      /line 2: .*in quotes/,
    );
    await expect(loadTarget({ config: { register: { metadata: { id: 2 ** 64 } } } })).rejects.toThrow("in quotes");
  });

  test("the rest is as it was typed, keys included", async () => {
    const { settings } = await loadFiles(inYaml('{ 007: "01234", 1.10: 1.1, n: -12, t: true, z: null }'));
    expect(settings.txnToken.requestContext).toEqual({ "007": "01234", "1.10": 1.1, n: -12, t: true, z: null });
  });
});

test("the published schema accepts all that the loader does, and still finds mistakes", async () => {
  const values = [
    null,
    3,
    1.5,
    true,
    "${T}",
    " 3 ",
    "TRUE",
    "Never",
    "EMAIL",
    "text",
    "https://as.example.test",
    {},
    [],
  ];
  const required = { id: "app", issuer: "https://idp.example.test", url: "https://api.example.test" };
  const written = ({ anyOf, ...own }) => {
    const { properties = {}, items, additionalProperties, required: needed = [] } = anyOf?.[0] ?? own;
    const base = Object.fromEntries(needed.map((key) => [key, required[key]]));
    const members = [...Object.entries(properties), ...(additionalProperties ? [["a", additionalProperties]] : [])];
    return [
      ...values,
      ...(items ? written(items).map((item) => [item]) : []),
      ...members.flatMap(([key, schema]) => written(schema).map((value) => ({ ...base, [key]: value }))),
    ];
  };
  const validate = validatorOf("target");
  const accepted = [];
  for (const config of written(targetSchema).slice(values.length)) {
    if (await loadTarget({ config }).catch(() => undefined)) accepted.push(config);
  }
  expect(accepted.length).toBeGreaterThan(500);
  expect(accepted.filter((config) => !validate(config))).toEqual([]);
  const mistakes = [
    { isuer: "x" },
    { http: { timeout: "soon" } },
    { http: { timeout: 0 } },
    { browser: { use: "often" } },
    { client: {} },
  ];
  expect(mistakes.filter((config) => validate(config))).toEqual([]);
});
