import type { Command } from "commander";
import { lazy } from "./lazy.ts";

export function addInit(program: Command): void {
  program
    .command("init")
    .description("write a target file and its keys, and say what to register at the server")
    .argument("<URL>", "an issuer, a protected resource, a status list, or a Transaction Token Service's endpoint")
    .option("--write-config <FILE>", "the target file to write; the other files go beside it", "target.jsonc")
    .option("--ca <FILE>", "a CA certificate to trust")
    .action(lazy(async () => (await import("../commands/init.ts")).init));
}
