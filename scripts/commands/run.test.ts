import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, reportIn } from "../init/testing/processes.ts";
import { workspace } from "../init/testing/reference.ts";

const GRANT = "discovery/grant/client-credentials";

test("from a resource's URL, init writes a file that tests it, and run needs no file at all", async () => {
  const { folder, reference } = await workspace({ http: true });
  const [resource] = reference.resources;
  expect((await cli(folder, ["init", resource, "--write-config", "new/target.jsonc"])).output).toContain(
    "is a protected resource",
  );
  const variables = {
    CLIENT_ID: "app",
    CLIENT_SECRET: reference.client.secret,
    USER1_PASSWORD: "x",
    USER2_PASSWORD: "y",
  };
  for (const words of [
    ["--config", "new/target.jsonc"],
    [resource, "--register"],
  ]) {
    const { code, output } = await cli(folder, ["run", ...words, "--only", GRANT], variables);
    expect(code, output).toBe(0);
    expect(reportIn(folder)).toMatchObject({ target: { issuer: reference.issuer }, summary: { pass: 1 } });
  }
});

test("a wrong password is diagnosed once, however many checks and users it blocks", async () => {
  const { folder, reference } = await workspace();
  const users = reference.target.users.filter(({ loginHint }) => !loginHint).slice(0, 2);
  const wrong = users.map((user) => ({ ...user, form: { ...user.form, password: "not-the-password" } }));
  writeFileSync(join(folder, "wrong.json"), JSON.stringify({ ...reference.target, users: wrong }));
  const only = ["revocation/effects/*", "discovery/grant/*"].flatMap((glob) => ["--only", glob]);
  const { output } = await cli(folder, ["run", "--config", "wrong.json", ...only]);
  expect(reportIn(folder).summary.blocked).toBeGreaterThan(10);
  expect(output.match(/Could not sign .* in, at the login page/g)).toHaveLength(1);
});
