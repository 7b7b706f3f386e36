import { draftNamed, parseRevision } from "../../protocol/draft.ts";
import { CATALOGUE } from "../../suites/catalogue.ts";
import { asUsage } from "../../suites/harness/run/selection.ts";
import { changesOf } from "../../suites/jobs/changes.ts";
import { indented, requirementLines } from "../terminal/requirement.ts";

function inWords(trait: string): string {
  return trait.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

function valueText(value: unknown): string {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return value === undefined ? "none" : JSON.stringify(value);
}

export async function changes(name: string, older: string, newer: string, flags: { json?: boolean }): Promise<number> {
  const suite = asUsage("that suite", () => draftNamed(CATALOGUE, name));
  const [from = "", to = ""] = [older, newer].map((written) =>
    asUsage("that revision", () => parseRevision(suite, written)),
  );
  const found = changesOf(suite, from, to);
  const { came, went, levels, wire, checks } = found;
  const parts = Object.entries({
    "On the wire": wire.map(
      ({ trait, before, after }) => `${inWords(trait)}: ${valueText(before)} -> ${valueText(after)}`,
    ),
    "Requirements that came": came.flatMap((one) => requirementLines(one, to)),
    "Requirements that went": went.flatMap((one) => requirementLines(one, from)),
    "Requirements that changed level": levels.flatMap(([before, after]) => [
      ...requirementLines(after, to),
      `  At ${from} it is a ${before.level}: ${before.id}`,
    ]),
    "Checks that came": checks.came.map(({ id, title }) => `${id}  ${title}`),
    "Checks that went": checks.went.map(({ id, title }) => `${id}  ${title}`),
  }).flatMap(([heading, lines]) => (lines[0] ? ["", `${heading}:`, ...indented(lines)] : []));
  const heading = `${suite.title}, from ${from} to ${to}${parts[0] === undefined ? ": nothing differs." : ""}`;
  console.log(flags.json ? JSON.stringify(found, null, 2) : [heading, ...parts].join("\n"));
  return 0;
}
