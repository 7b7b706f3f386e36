#!/usr/bin/env node
import { once } from "node:events";
import { Command, CommanderError } from "commander";
import { InputError, messageOf } from "../protocol/errors.ts";
import { VERSION } from "../suites/harness/run/version.ts";
import {
  collect,
  DEFAULT_OUT,
  requireValues,
  wholeNumber,
  withReportOptions,
  withSelectionOptions,
} from "./options.ts";
import { outFolderOf } from "./out-folder.ts";
import { addClient } from "./usage/client.ts";
import { addInit } from "./usage/init.ts";
import { addInspect } from "./usage/inspect.ts";
import { lazy } from "./usage/lazy.ts";
import { addReplay } from "./usage/replay.ts";

const EXIT_CODES = `
Exit codes:
  0  at least one suite is conformant, and none is nonconformant or incomplete beyond the baseline
  1  a check failed, or a baseline entry is stale
  2  the run could not start
  3  nothing failed, but a suite is incomplete, a named one is unsupported, nothing was tested, or the run was interrupted`;

const words = process.argv.slice(2);
const out = outFolderOf(words);

const program = new Command("oauth-conformance")
  .description(
    "Tests servers and clients against Global Token Revocation, Token Status List, Transaction Tokens and OAuth discovery.",
  )
  .version(VERSION)
  .enablePositionalOptions()
  .showHelpAfterError("Add --help to see the usage.")
  .exitOverride()
  .hook("preSubcommand", (_, command) => requireValues(command, words))
  .hook("preAction", async () => {
    if (out) await (await import("../reports/folder.ts")).prepareFolder(out.path, out.inputs);
  });

withReportOptions(
  withSelectionOptions(program.command("run"))
    .description("test a server; with no target, the embedded reference")
    .argument("[URL]", "an issuer, a protected resource that leads to one, or a status list")
    .option("--config <FILE>", "the target file: JSON, YAML or a JavaScript module")
    .option("--suite <ID>", "run only this suite (repeatable)", collect)
    .option("--ca <FILE>", "a CA certificate to trust")
    .option("--register", "register the clients that the target file lacks, and delete them afterwards")
    .option("--interactive", "print the authorization URL, for you to sign in with your own browser")
    .option("--screenshot", "leave a picture of a login page that the browser got stuck on; it is not redacted")
    .option("--dry-run", "say what the run would do, to which origins and accounts, and stop")
    .option("--fault <ID>", "break the embedded reference in this way (repeatable)", collect),
)
  .addHelpText("after", EXIT_CODES)
  .action(lazy(async () => (await import("./commands/run.ts")).run));

program
  .command("serve")
  .description("run the reference servers and the mocks until stopped")
  .option("--port <N>", "the port of the main origin; any free one if not given", wholeNumber(0, 65_535))
  .option("--host <ADDRESS>", "the address to listen on", "127.0.0.1")
  .option("--public-url <URL>", "the origin by which others reach it, behind a tunnel or in a container")
  .option("--http", "serve plain http in place of TLS")
  .option("--draft <SUITE=REV>", "speak this revision (repeatable)", collect)
  .option("--fault <ID>", "break it in this way (repeatable)", collect)
  .option("--demand <WHAT>", "demand par, dpop, dpop-nonce or mtls of clients (repeatable)", collect)
  .option("--add <FILE>", "clients, users and resources of your own, in JSON or YAML")
  .option("--expose-page", "let the front page show secrets and run flows beyond loopback")
  .option("--write-config <FILE>", "write a target file for it")
  .option("--write-ca <FILE>", "write the certificate of its CA")
  .action(lazy(async () => (await import("./commands/serve.ts")).serve));

program
  .command("idp")
  .description("serve a target file's mock IdP until stopped, for a server that needs it in order to start")
  .requiredOption("--config <FILE>", "the target file; a run with the same file then uses this IdP")
  .action(lazy(async () => (await import("./commands/idp.ts")).idp));

addInit(program);

program
  .command("list")
  .description("list the checks, the requirements, the faults or the profiles")
  .argument("<WHAT>", "checks, requirements, faults or profiles")
  .option("--suite <ID>", "only this suite's (repeatable)", collect)
  .option("--draft <SUITE=REV>", "only those of this revision (repeatable)", collect)
  .option("--json", "print a JSON array")
  .action(lazy(async () => (await import("./commands/list.ts")).list));

program
  .command("explain")
  .description("show what a check wants: its rule, an exchange that passes, and one that fails")
  .argument("<ID>", "a check, a requirement or a fault")
  .option("--draft <SUITE=REV>", "at this revision", collect)
  .action(lazy(async () => (await import("./commands/explain.ts")).explain));

program
  .command("changes")
  .description("show what differs between two revisions of a draft")
  .argument("<SUITE>")
  .argument("<FROM>")
  .argument("<TO>")
  .option("--json", "print JSON")
  .action(lazy(async () => (await import("./commands/changes.ts")).changes));

addReplay(program);

program
  .command("selftest")
  .description("show that the reference passes every check, and that every check catches a fault")
  .option("--suite <ID>", "only this suite (repeatable)", collect)
  .option("--fault <ID>", "only this fault (repeatable)", collect)
  .option("--seed <N>", "the seed for generated cases", wholeNumber(0, Number.MAX_SAFE_INTEGER))
  .action(lazy(async () => (await import("./commands/selftest.ts")).selftest));

addInspect(program);
addClient(program);

program
  .command("verify")
  .description("check a report's schema and signature")
  .argument("<REPORT>", "a report.json")
  .option("--key <FILE>", "the publisher's public key: JWK, JWKS or PEM")
  .action(lazy(async () => (await import("./commands/verify.ts")).verify));

program
  .command("render")
  .description("write the HTML, Markdown, JUnit and badges of a report")
  .argument("<REPORT>", "a report.json, of any release")
  .option("--out <DIR>", "where to write", DEFAULT_OUT)
  .action(lazy(async () => (await import("./commands/render.ts")).render));

program
  .command("diff")
  .description("show the regressions and fixes between two reports")
  .argument("<OLD>")
  .argument("<NEW>")
  .option("--strict", "also exit 1 where a check is no longer judged")
  .option("--json", "print JSON")
  .action(lazy(async () => (await import("./commands/diff.ts")).diff));

program
  .command("matrix")
  .description("draw implementations against requirements, in HTML and Markdown")
  .argument("<REPORT...>")
  .option("--out <DIR>", "where to write", DEFAULT_OUT)
  .action(lazy(async () => (await import("./commands/matrix.ts")).matrix));

// A reader that has seen enough, such as `head`, must not cost the report.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

/** Node would end with 13 and no word. */
async function stalled(): Promise<never> {
  await once(process, "beforeExit");
  throw new InputError(
    "Something is awaited that can never come. Look for an `await` in the target file, if that is a module.",
  );
}

async function fail(error: unknown): Promise<void> {
  const { plainText } = await import("../reports/plain-text.ts");
  const unexpected = `Unexpected error: ${messageOf(error)}. That is a defect of oauth-conformance; please report it.`;
  const message = plainText(
    error instanceof InputError || error instanceof CommanderError ? error.message : unexpected,
  );
  process.exitCode = 2;
  // Commander has printed its own.
  if (!(error instanceof CommanderError)) console.error(message);
  const { writeError } = await import("../reports/folder.ts");
  // A folder that cannot be written to is often the very error.
  if (out) await writeError(out.path, `Exit code 2: ${message}`, out.inputs).catch(() => undefined);
}

try {
  await Promise.race([program.parseAsync(), stalled()]);
} catch (error) {
  if (!(error instanceof CommanderError && error.exitCode === 0)) await fail(error);
}
// A hook in a module may have left a timer or a socket open.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write("", flushed))),
);
process.exit();
