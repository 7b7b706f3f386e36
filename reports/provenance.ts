import { classOfHost } from "../protocol/address.ts";
import type { Report } from "./report.ts";
import { counted, labelled, startedText, trafficText } from "./wording.ts";

function optionsOf({ selection, run }: Report): string {
  const { suites, drafts, only, role, profiles = [] } = selection;
  const options = [
    ...suites.map((suite) => `--suite ${suite}`),
    ...profiles.map((profile) => `--profile ${profile}`),
    ...drafts.map((draft) => `--draft ${draft}`),
    ...only.map((glob) => `--only ${glob}`),
    ...(role === undefined ? [] : [`--role ${role}`]),
    ...(run.cases ? [`--cases ${run.cases}`] : []),
    ...(run.strict ? ["--strict"] : []),
  ];
  return options.join(" ") || "no restriction";
}

function isLoopback(url: string): boolean {
  return URL.canParse(url) && classOfHost(new URL(url).hostname) === "loopback";
}

export function toolText({ tool: { name, version, commit } }: Report): string {
  return `${name} ${version}${commit ? `, commit ${commit.replace(/-modified$/, " with changes that were not committed")}` : ""}`;
}

/** What was tested and by what, as pairs of label and text. A reader needs it to repeat the run. */
export function provenanceOf(report: Report): [string, string][] {
  const { name, version, issuer, certificates = [], documents = [] } = report.target;
  return labelled([
    ["Target", name],
    ["Version", version && `${version}, as the user states it`],
    ["Issuer", issuer && (isLoopback(issuer) ? `${issuer}, on the machine that ran the tool` : issuer)],
    ...certificates.map(({ origin, subject, sha256 }): [string, string] => [
      "Certificate",
      `${origin} (${subject}) has the SHA-256 ${sha256}`,
    ]),
    ...documents.map(({ kind, url, sha256 }): [string, string] => [
      kind === "keys" ? "Keys" : "Metadata",
      `${url} has the SHA-256 ${sha256}`,
    ]),
    ...(report.hooks ?? []).map(({ name: hook, does, checks }): [string, string] => [
      "By a hook",
      `${hook}, the user's own code, in ${counted(checks, "check")}: ${does}`,
    ]),
    ["Started", startedText(report)],
    ["Duration", `${(report.durationMs / 1000).toFixed(1)} s`],
    ["Traffic", trafficText(report)],
    ["Tool", toolText(report)],
    ["Selection", optionsOf(report)],
    ["Seed", String(report.seed)],
    ["Catalogue", `${counted(report.catalogue.checks, "check")}, digest ${report.catalogue.digest}`],
  ]);
}
