import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../reports/testing/folder.ts";
import { cli, ROOT, runIn } from "../scripts/init/testing/processes.ts";
import { serving } from "../scripts/testing/serving.ts";

const PAGES = [
  ...["README.md", "CONTRIBUTING.md", "SECURITY.md"],
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((path) => `docs/${path}`),
].filter((path) => path.endsWith(".md"));
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^ *\`\`\`${language}\\n(.*?)^ *\`\`\``, "gms"))].map(([, block]) => block);

/** CI itself runs the npm scripts, and one of them is this test. */
const commandsOf = (page) =>
  blocksOf(page, "sh")
    .map((block) => block.replace(/^npm .*\n/gm, ""))
    .filter(Boolean);

test.each(PAGES.filter((page) => commandsOf(page)[0]))(
  "the commands of %s work",
  { timeout: 300_000 },
  async (page) => {
    const [folder, bin] = [temporaryFolder(), temporaryFolder()];
    writeFileSync(
      join(bin, "oauth-conformance"),
      `#!/bin/sh\nexec "${process.execPath}" "${join(ROOT, "dist/scripts/cli.js")}" "$@"\n`,
    );
    chmodSync(join(bin, "oauth-conformance"), 0o755);
    symlinkSync(join(ROOT, "examples"), join(folder, "examples"));
    const server = textOf(page).includes("target.json") ? await serving(folder) : undefined;
    try {
      for (const block of commandsOf(page)) {
        const { code, output } = await runIn(folder, ["bash", "-eo", "pipefail", "-c", block], {
          PATH: `${bin}:${process.env.PATH}`,
        });
        expect(code, `${block}\n${output.slice(-2000)}`).toBe(0);
      }
    } finally {
      await server?.stop();
    }
  },
);

test("every flag and npm script that the docs show exists", async () => {
  const lines = PAGES.flatMap((page) => blocksOf(page, "(?:sh|console|text)")).flatMap((block) => block.split("\n"));
  const shown = lines.flatMap((line) => [...line.matchAll(/^(?:\$ )?oauth-conformance (\w+)(.*)/g)]);
  for (const command of new Set(shown.map(([, name]) => name))) {
    const { output } = await cli(ROOT, [command, "--help"]);
    expect(output).toContain(`Usage: oauth-conformance ${command}`);
    const flags = shown
      .filter(([, name]) => name === command)
      .flatMap(([, , rest]) => rest.split(" -- ")[0].match(/--[a-z-]+/g) ?? []);
    expect(flags.filter((flag) => !output.includes(flag))).toEqual([]);
  }
  const { scripts } = JSON.parse(textOf("package.json"));
  const named = PAGES.flatMap((page) => [...textOf(page).matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name));
  expect(named.filter((name) => !scripts[name])).toEqual([]);
});

describe.each(PAGES)("%s", (page) => {
  test("has no dead link", () => {
    const anchorsOf = (path) =>
      [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    const dead = [
      ...textOf(page)
        .replace(/^```.*?^```/gms, "")
        .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
    ].filter(([, file, anchor]) => {
      const path = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    });
    expect(dead.map(([link]) => link)).toEqual([]);
  });
});
