import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Report } from "../../reports/report.ts";
import { CLI } from "../bench/processes.ts";
import { ENVIRONMENT, FOLDER } from "./installed.ts";
import { writeMatrixIntoDoc } from "./matrix-doc.ts";
import { commandOf, PEERS, type Peer, withServer } from "./peers.ts";

const OUT = join("conformance-out", "interop");
const UPDATE = "--write-baselines";

async function cli(words: string[], variables: object = {}, shown: "inherit" | "ignore" = "inherit"): Promise<number> {
  const env = { ...ENVIRONMENT, ...variables };
  const [code] = await once(
    spawn(process.execPath, [CLI, ...words], { env, stdio: ["ignore", shown, "inherit"] }),
    "close",
  );
  return code;
}

function reportOf({ id }: Peer): string {
  return join(OUT, id, "report.json");
}

async function read(peer: Peer): Promise<Report> {
  return JSON.parse(await readFile(reportOf(peer), "utf8"));
}

/** What the baseline has to give a reason for. A warning or a blocked SHOULD would not change the exit code. */
async function unexplained(peer: Peer): Promise<string[]> {
  const { results } = await read(peer);
  const troubled = results.filter(({ status, baseline }) => status !== "pass" && status !== "skip" && !baseline);
  return troubled.map(({ status, id }) => `${status} ${id}`);
}

function test(peer: Peer, version: string, words: string[]): Promise<number> {
  const { id, from, role } = peer;
  if (role) {
    const own = ["--role", role, "--name", `${from[1]} ${version}`, "--timeout", "40"];
    return cli(["client", ...own, ...words, "--", ...commandOf(peer)]);
  }
  const config = ["--config", join(FOLDER, "targets", `${id}.jsonc`)];
  return withServer(peer, (variables) =>
    cli(["run", variables.URL ?? [], config, words].flat(), { ...variables, VERSION: version }),
  );
}

async function judge(peer: Peer, update: boolean): Promise<string[]> {
  rmSync(reportOf(peer), { force: true });
  const [source, name] = peer.from;
  const version = source.version(name);
  if (version === undefined) {
    console.log(`${name} is not installed. To get it: ${source.install}`);
    return process.env.CI === "true" ? [`${peer.id}: not installed`] : [];
  }
  const baseline = join(FOLDER, "baselines", `${peer.id}.json`);
  const code = await test(peer, version, [
    ...["--out", join(OUT, peer.id), "--seed", "1", ...(peer.flags ?? [])],
    ...(existsSync(baseline) ? ["--baseline", baseline] : []),
    ...(update ? ["--write-baseline", baseline] : []),
  ]);
  const troubles = existsSync(reportOf(peer)) ? await unexplained(peer) : [];
  return [...(code === 0 ? [] : [`exit ${code}`]), ...troubles].map((trouble) => `${peer.id}: ${trouble}`);
}

const named = process.argv.slice(2).filter((word) => word !== UPDATE);
const unknown = named.find((name) => !PEERS.some(({ id }) => id === name));
if (unknown !== undefined) {
  console.error(`There is no peer "${unknown}". Name any of ${PEERS.map(({ id }) => id).join(", ")}; or ${UPDATE}.`);
  process.exit(2);
}

const peers = PEERS.filter(({ id }) => named.length === 0 || named.includes(id));
const troubles: string[] = [];
for (const peer of peers) {
  console.log(`\n== ${peer.id}`);
  troubles.push(...(await judge(peer, process.argv.includes(UPDATE))));
}
const reports = peers.map(reportOf).filter((path) => existsSync(path));
if (reports[0] && (await cli(["matrix", ...reports, "--out", OUT], {}, "ignore")) !== 0)
  troubles.push("the matrix was not written");
const servers = PEERS.filter(({ role }) => !role);
if (process.argv.includes(UPDATE) && servers.every((peer) => existsSync(reportOf(peer))))
  await writeMatrixIntoDoc(await Promise.all(servers.map(async (peer) => [peer.id, await read(peer)])));
console.log(troubles[0] ? `\nNot as the baselines say:\n  ${troubles.join("\n  ")}` : "\nAll is as the baselines say.");
process.exitCode = troubles[0] ? 1 : 0;
