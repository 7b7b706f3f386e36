import { appendFileSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FAULTS } from "../../mocks/faults/catalogue.ts";
import { listen } from "../../mocks/net/listen.ts";
import { DRAFTS } from "../../protocol/drafts.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { ROOT, reportIn, runIn } from "../../scripts/init/testing/processes.ts";
import { CATALOGUE } from "../catalogue.ts";

const FIFTH_SUITE = `
import { broken, entries, type Suite } from "../../kit/index.ts";
import { declareSettings, url } from "../../kit/settings.ts";

const draft = { id: "greeting", fullName: "draft-greeting", revisions: ["00", "01"] };
const { settings, settingsOf, revisionOf } = declareSettings(draft, {
  traits: { "00": {}, "01": {} },
  key: "greeting",
  description: "Greetings.",
  members: { endpoint: url("Where to be greeted.") },
});
const requirements = entries("greeter", { "greeting:polite": { level: "MUST", where: { section: "1" }, text: "It says hello." } });
const text = { name: "draft-greeting", url: "https://drafts.example.test/greeting" };

export const greeting: Suite = {
  ...draft,
  title: "Greetings",
  textOf: () => text,
  settings,
  roles: { greeter: { whenAbsent: "Set greeting.endpoint." } },
  requirements,
  survey: async (context) => ({ roles: settingsOf(context).endpoint ? ["greeter"] : [] }),
  checks: [
    {
      id: "greeting/says-hello",
      title: "It says hello",
      role: "greeter",
      requirements: ["greeting:polite"],
      async run(context) {
        const { text } = await context.http.get(settingsOf(context).endpoint ?? "");
        return text === "hello" ? "Greeted at " + revisionOf(context) : broken("No hello.", { expected: "hello", actual: text });
      },
    },
  ],
};
`;

function copyOfProject() {
  const folder = temporaryFolder();
  for (const name of ["protocol", "mocks", "suites", "reports", "scripts", "package.json", "biome.json"]) {
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  }
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  mkdirSync(join(folder, "suites/drafts/greeting/checks"), { recursive: true });
  return folder;
}

function sourcesIn(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => path.endsWith(".ts") && !/\.test\.ts$|testing\//.test(path))
    .map((path) => readFileSync(join(ROOT, folder, path), "utf8"))
    .join();
}

test("a fifth suite takes one folder and one line", async () => {
  const folder = copyOfProject();
  writeFileSync(join(folder, "suites/drafts/greeting/suite.ts"), FIFTH_SUITE);
  appendFileSync(join(folder, "suites/drafts/all.ts"), 'export { greeting } from "./greeting/suite.ts";\n');
  expect(await runIn(folder, ["npm", "run", "--silent", "bundle"])).toMatchObject({ code: 0 });

  const { origin, close } = await listen(() => new Response("hello"));
  const run = (greeting) => {
    writeFileSync(join(folder, "target.json"), JSON.stringify({ greeting }));
    return runIn(folder, [
      process.execPath,
      "dist/scripts/cli.js",
      "run",
      "--config",
      "target.json",
      "--suite",
      "greeting",
    ]);
  };
  expect(await run({ endpoint: origin, draft: "draft-greeting-00" }).finally(close)).toMatchObject({ code: 0 });
  expect(reportIn(folder).suites).toMatchObject([{ id: "greeting", draft: "00", verdict: "conformant" }]);
  expect(reportIn(folder).results[0].message).toBe("Greeted at 00");
  expect((await run({ endpont: origin })).output).toContain('the nearest valid one is "endpoint"');
});

test("a new revision of each draft, added in one place, inherits every requirement, check and fault", async () => {
  const newest = (id) => DRAFTS[id].revisions.at(-1);
  const copies = { revocation: "07", "status-list": "21", "txn-token": "12", discovery: "rfc9999" };
  const folder = copyOfProject();
  const path = join(folder, "protocol/drafts.ts");
  const ids = Object.values(copies).values();
  writeFileSync(
    path,
    readFileSync(path, "utf8").replace(/(revisions: \[.*?)\]/g, (_, start) => `${start}, "${ids.next().value}"]`),
  );
  expect(await runIn(folder, ["npm", "run", "--silent", "bundle"])).toMatchObject({ code: 0 });
  const cli = (...words) => runIn(folder, [process.execPath, "dist/scripts/cli.js", ...words]);

  const flags = Object.entries(copies).flatMap(([id, copy]) => [`${id}=${newest(id)}`, `${id}=${copy}`]);
  expect(await cli("run", "--seed", "1", ...flags.flatMap((flag) => ["--draft", flag]))).toMatchObject({ code: 0 });
  const { results, coverage } = reportIn(folder);
  const faults = JSON.parse((await cli("list", "faults", "--json")).output);
  for (const [id, copy] of Object.entries(copies)) {
    const at = (revision) => [
      ...[...results, ...coverage]
        .filter(({ suite, draft }) => suite === id && draft === revision)
        .map((one) => `${one.id} ${one.level} ${one.status} ${one.section}`),
      ...faults.filter(({ suite, drafts }) => suite === id && drafts.includes(revision)).map((fault) => fault.id),
    ];
    expect(at(copy).length).toBeGreaterThan(200);
    expect(at(copy)).toEqual(at(newest(id)));
  }
});

test("the linter keeps a suite out of another's folder and out of the harness, and finds a circle of types", async () => {
  const folder = copyOfProject();
  const files = {
    "suites/drafts/greeting/checks/a.ts": 'export { ledger } from "../../revocation/requirements/all.ts";\n',
    "suites/drafts/greeting/checks/b.ts": 'export { signIn } from "../../../harness/oauth/sign-in.ts";\n',
    "suites/drafts/greeting/b.ts": 'import type { C } from "./c.ts";\n\nexport type B = C[];\n',
    "suites/drafts/greeting/c.ts": 'import type { B } from "./b.ts";\n\nexport type C = B[];\n',
  };
  for (const [path, text] of Object.entries(files)) writeFileSync(join(folder, path), text);
  const { output } = await runIn(folder, ["npx", "biome", "lint", "--vcs-enabled=false", "suites/drafts/greeting"]);
  expect(output).toContain("A suite never imports another suite.");
  expect(output).toContain("A suite takes this from the kit");
  expect(output).toContain("noImportCycles");
});

test("a search finds the id of every check, requirement and fault", () => {
  const [suites, faults] = [sourcesIn("suites"), sourcesIn("mocks/faults")];
  const named = CATALOGUE.flatMap((suite) => [...suite.checks, ...suite.requirements]);
  expect(named.map(({ id }) => id).filter((id) => !suites.includes(`"${id}"`))).toEqual([]);
  expect(FAULTS.flatMap(({ id, caughtBy }) => [id, ...caughtBy]).filter((id) => !faults.includes(`"${id}"`))).toEqual(
    [],
  );
});

test.each(CATALOGUE)("$id has the common rooms", ({ id }) => {
  const rooms = readdirSync(join(ROOT, "suites/drafts", id)).filter((name) => name !== "rules");
  expect(rooms.sort()).toEqual(["checks", "drivers", "requirements", "settings.ts", "suite.ts", "testing", "tests"]);
});
