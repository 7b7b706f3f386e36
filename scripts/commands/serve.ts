import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { chmod } from "node:fs/promises";
import { demanding } from "../../mocks/demands.ts";
import { faultsNamed } from "../../mocks/faults/catalogue.ts";
import { changesAt } from "../../mocks/faults/fault.ts";
import { draftsFor } from "../../mocks/faulty-drafts.ts";
import { useLightweightResponses } from "../../mocks/net/listen.ts";
import { OWN_PARTIES, type OwnParties, withOwnParties } from "../../mocks/own-parties.ts";
import { ALL_DRAFTS } from "../../protocol/drafts.ts";
import { InputError } from "../../protocol/errors.ts";
import { isText } from "../../protocol/json.ts";
import { checkOptions } from "../../protocol/options.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { writeAtomically } from "../../reports/write.ts";
import { parseDraftOption } from "../../suites/harness/run/selection.ts";
import { loadSource } from "../../suites/harness/target/load.ts";
import { expand } from "../../suites/harness/target/variables.ts";
import { PAGE_PATH, startWithFrontPage } from "../front-page/start.ts";
import { interruption } from "../interruption.ts";

interface Flags {
  port?: number;
  host: string;
  publicUrl?: string;
  http?: boolean;
  draft?: string[];
  fault?: string[];
  demand?: string[];
  add?: string;
  exposePage?: boolean;
  writeConfig?: string;
  writeCa?: string;
}

/** A target file of the user's own holds keys that may exist nowhere else. */
function refuseToReplace(path: string): void {
  let text = "";
  try {
    text = readFileSync(path, "utf8");
  } catch {
    // Writing will say what is wrong with the path.
  }
  if (
    existsSync(path) &&
    /"(issuer|client|users)"|^(issuer|client|users):/m.test(text) &&
    !text.includes("oauth-conformance reference")
  ) {
    throw new InputError(`${path} is a target file that \`serve\` did not write. Move it, or choose another path.`);
  }
}

/** The file is read as a target file is, variables included. */
async function partiesIn(path: string | undefined): Promise<OwnParties> {
  if (path === undefined) return {};
  const { value } = await loadSource({ config: path });
  const parties: OwnParties = JSON.parse(JSON.stringify(value ?? null), (_, item) => {
    if (!isText(item)) return item;
    const { text, problems } = expand(item, process.env);
    if (problems[0]) throw new InputError(`Cannot use ${path}: ${problems[0]}.`);
    return text;
  });
  checkOptions(path, parties, OWN_PARTIES);
  return parties;
}

export async function serve(flags: Flags): Promise<number> {
  const { port, host, http, writeConfig, writeCa } = flags;
  const publicUrl = flags.publicUrl?.trim();
  if (publicUrl !== undefined && !(isHttpUrl(publicUrl) && new URL(publicUrl).pathname === "/")) {
    throw new InputError("--public-url must be an origin with no path, such as https://mock.example.test:8443.");
  }
  if (http && writeCa !== undefined) throw new InputError("With --http there is no CA to write. Leave out --write-ca.");
  if (writeConfig !== undefined) refuseToReplace(writeConfig);
  const faults = faultsNamed(flags.fault ?? []);
  const requested = (flags.draft ?? [])
    .map((option) => parseDraftOption(ALL_DRAFTS, option))
    .map(({ suite, draft }) => [suite, draft]);
  const drafts = draftsFor(faults, Object.fromEntries(requested));
  const changes = [
    ...withOwnParties(await partiesIn(flags.add)),
    ...changesAt(faults, drafts),
    ...demanding(flags.demand ?? []),
  ];
  if (http && flags.demand?.includes("mtls")) throw new InputError("--demand mtls needs TLS. Leave out --http.");
  const stopped = once(interruption(), "abort");
  useLightweightResponses();
  const reference = await startWithFrontPage(
    { drafts, changes, host, port, http, publicUrl },
    { faults, demands: flags.demand ?? [], isExposed: flags.exposePage ?? false },
  );
  try {
    const { deployment, listeners, controls, target } = reference;
    if (writeCa !== undefined) await writeAtomically(writeCa, deployment.ca?.cert ?? "");
    if (writeConfig !== undefined) {
      const json = JSON.stringify(target, null, 2);
      await writeAtomically(writeConfig, /\.m?js$/.test(writeConfig) ? `export default ${json};\n` : `${json}\n`);
      await chmod(writeConfig, 0o600);
    }
    const rows = [
      // A fault may answer at the root itself.
      ["Front page", deployment.main.origin + (faults[0] ? PAGE_PATH : "/")],
      ["Issuer", deployment.server.issuer],
      ["Second issuer", deployment.secondServer.issuer],
      ["IdPs", deployment.idps.map(({ issuer }) => issuer).join("  ")],
      ["Resources", deployment.resources.join("  ")],
      ["Listening", listeners.map((listener) => `${host}:${listener.port}`).join("  ")],
      [
        "Revisions",
        Object.entries(drafts)
          .map((pair) => pair.join("="))
          .join("  "),
      ],
      ...Object.entries(controls),
      ...faults.map(({ id, description }) => ["Fault", `${id}: ${description}`]),
      ["Target file", writeConfig ?? "not written; add --write-config FILE to get the CA, the clients and the users"],
    ];
    console.log(
      [...rows.map(([label = "", text]) => `${label.padEnd(16)}${text}`), "Ready. Stop it with Ctrl-C."].join("\n"),
    );
    await stopped;
    return 0;
  } finally {
    await reference.close();
  }
}
