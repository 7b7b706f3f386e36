import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { networkFetch } from "../../mocks/net/network-fetch.ts";
import { generateSigningKey, privateJwk, publicJwk } from "../../protocol/keys.ts";
import { saved, temporaryFolder } from "../../reports/testing/folder.ts";
import { reportOf, result } from "../../reports/testing/sample.ts";
import { cli, ROOT, reportIn, runIn } from "../init/testing/processes.ts";
import { workspace } from "../init/testing/reference.ts";

const REPORT = "conformance-out/report.json";

test("a signed report says what was tested, with what, and what was left out", async () => {
  const { folder, reference } = await workspace();
  const key = await generateSigningKey();
  const flags = [
    "--only",
    "status-list/changes/revocation",
    "--only",
    "status-list/jwt/signature",
    "--cases",
    "2",
    "--strict",
    "--product-version",
    "4.10",
  ];
  await cli(folder, ["run", "--config", "target.jsonc", ...flags, "--sign", saved(privateJwk(key))]);
  const { tool, target } = reportIn(folder);
  expect(tool.commit).toContain((await runIn(ROOT, ["git", "rev-parse", "HEAD"])).output.trim());
  const { fetch, close } = networkFetch(reference.ca);
  const keys = await (await fetch(`${reference.issuer}/jwks`)).text().finally(close);
  expect(target.documents).toContainEqual({
    kind: "keys",
    url: `${reference.issuer}/jwks`,
    sha256: createHash("sha256").update(keys).digest("hex"),
  });

  const { output } = await cli(folder, ["verify", REPORT, "--key", saved(publicJwk(key))]);
  const parts = [
    "this one file",
    `render ${REPORT}`,
    "Version: 4.10",
    `Certificate: ${reference.issuer}`,
    "Metadata: ",
    "By a hook: hooks.setStatus",
    `commit ${tool.commit.slice(0, 40)}`,
    "--cases 2 --strict",
    "more untestable",
    "no outside observer can test: status-list:",
  ];
  expect(parts.filter((part) => !output.includes(part))).toEqual([]);
});

test("render undoes edits of the pages, takes a report of the release, and loses no other report", async () => {
  const folder = temporaryFolder();
  await cli(folder, ["run", "--fault", "revocation/expiry-ignored", "--only", "revocation/jwt/expired"]);
  const files = (out) =>
    readdirSync(join(folder, out)).map((name) => [name, readFileSync(join(folder, out, name), "utf8")]);
  const written = files("conformance-out");
  for (const [name, text] of written.filter(([name]) => name !== "report.json"))
    writeFileSync(join(folder, "conformance-out", name), text.replaceAll("nonconformant", "conformant"));
  for (const out of ["conformance-out", "new"]) {
    expect(await cli(folder, ["render", REPORT, "--out", out])).toMatchObject({ code: 0 });
    expect(files(out)).toEqual(written);
  }

  const release = join(ROOT, "reports/testing/release-0.1.0");
  expect(await cli(folder, ["render", join(release, "report.json")])).toEqual({
    code: 2,
    output: expect.stringContaining("another report.json"),
  });
  await cli(folder, ["render", join(release, "report.json"), "--out", "old"]);
  expect(files("old").filter(([, text]) => text.includes("undefined"))).toEqual([]);
  expect(await cli(folder, ["verify", "old/report.json", "--key", join(release, "public-key.pem")])).toMatchObject({
    code: 0,
  });
});

test("diff --strict exits 1 where a pass has vanished", async () => {
  const [both, one] = [["a", "b"], ["a"]].map((names) =>
    saved(reportOf(names.map((name) => result(`revocation/${name}`, "pass")))),
  );
  const codes = await Promise.all(
    [
      [both, one],
      [both, one, "--strict"],
      [one, both, "--strict"],
    ].map(async (words) => (await cli(ROOT, ["diff", ...words])).code),
  );
  expect(codes).toEqual([0, 1, 0]);
});

test("client counts the runs of the program and its requests", async () => {
  const words = [
    "client",
    "--role",
    "revocation-caller",
    "--only",
    "revocation/caller/jwt-iss",
    "--",
    "bash",
    join(ROOT, "examples/revocation-caller/caller.sh"),
  ];
  expect((await cli(temporaryFolder(), words)).output).toMatch(
    /^Traffic: [1-9]\d* runs? of the program, and [1-9]\d* requests? to the mocks/m,
  );
});

test("the package holds every file that its manual links to", async () => {
  const { output } = await runIn(ROOT, ["npm", "pack", "--dry-run", "--json", "--ignore-scripts", "--silent"]);
  const packed = JSON.parse(output)[0].files.map(({ path }) => path);
  const linked = packed
    .filter((path) => path.endsWith(".md"))
    .flatMap((page) =>
      [
        ...readFileSync(join(ROOT, page), "utf8")
          .replace(/^```.*?^```/gms, "")
          .matchAll(/\]\((?!https?:)([^)#]+)/g),
      ].map(([, file]) => join(page, "..", file.replace(/\/$/, ""))),
    );
  expect(linked.filter((file) => !packed.some((path) => path === file || path.startsWith(`${file}/`)))).toEqual([]);
});
