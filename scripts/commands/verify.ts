import { FormatError } from "../../protocol/errors.ts";
import { parseVerificationKeys, thumbprint, type VerificationKey } from "../../protocol/keys.ts";
import { caveatsOf } from "../../reports/caveats.ts";
import { plainLine } from "../../reports/plain-text.ts";
import { provenanceOf } from "../../reports/provenance.ts";
import { parseReport } from "../../reports/read.ts";
import type { CoverageStatus, Level, Report, Status, SuiteResult } from "../../reports/report.ts";
import { quoted } from "../../reports/shell.ts";
import { signerOf } from "../../reports/signature.ts";
import { resultsOf, settingsWanted } from "../../reports/suite.ts";
import { counted, countsText, qualifiedVerdict, suiteName } from "../../reports/wording.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";

function parsePublicKeys(text: string): VerificationKey[] {
  const keys = parseVerificationKeys(text).filter(({ key }) => key.type === "public");
  if (keys.length === 0) throw new FormatError("it is a shared secret; give the publisher's public key");
  return keys;
}

/** The verdict, and what it leaves out. */
function suiteLines(report: Report, suite: SuiteResult): string[] {
  const results = resultsOf(report, suite);
  const idsOf = (status: Status): string[] => results.filter((result) => result.status === status).map(({ id }) => id);
  const own = report.coverage.filter((entry) => entry.suite === suite.id && entry.draft === suite.draft);
  const having = (status: CoverageStatus, level: Level): string[] =>
    own
      .filter((entry) => entry.status === status && entry.level === level)
      .map(({ id }) => [id, ...settingsWanted(results, id).map((setting) => `(needs ${setting})`)].join(" "));
  const skipped = results.filter(
    ({ status, missing, requirements }) => status === "skip" && !missing && requirements[0],
  );
  const reasons = [...new Set(skipped.map(({ message }) => message))].map(
    (reason) => `  ${counted(skipped.filter(({ message }) => message === reason).length, "check")}: ${reason}`,
  );
  const byHook = results.filter(({ status, hooks }) => status === "pass" && hooks).length;
  const lists = Object.entries({
    Failed: idsOf("fail"),
    Warned: idsOf("warn"),
    "MUSTs not exercised": having("not-exercised", "MUST"),
    "SHOULDs not exercised": having("not-exercised", "SHOULD"),
    "MUSTs that no outside observer can test": having("untestable", "MUST"),
  });
  const lines = [
    `Against ${suite.text.name}: ${countsText(suite.summary)}${byHook ? `; ${byHook} passed with the help of a hook` : ""}. No other role was tested.`,
    ...lists.flatMap(([label, items]) => (items[0] ? `${label}: ${items.join(", ")}` : [])),
    ...(reasons[0] ? ["Did not apply:", ...reasons] : []),
  ];
  const verdict = `  ${suiteName(suite)}: ${qualifiedVerdict(report, suite)}`;
  return suite.verdict === "unsupported"
    ? [`${verdict}: neither advertised nor configured, so nothing of it was tested`]
    : [verdict, ...lines.map((line) => `    ${line}`)];
}

/** Until the signature holds, nothing from the report is printed: its author could make it read as a success. */
export async function verify(path: string, options: { key?: string }): Promise<number> {
  const report = readUserFile(path, "the report", parseReport);
  const keys = options.key === undefined ? undefined : readUserFile(options.key, "the key", parsePublicKeys);
  if (report.signature === undefined) {
    console.log("The report fits the schema, but has no signature. Ask its publisher for one made with --sign.");
    return keys ? 1 : 3;
  }
  if (!keys) {
    console.log(
      "The report fits the schema. Its signature was not checked: give the publisher's public key with --key.",
    );
    return 3;
  }
  const signer = await signerOf(report, keys);
  if (!signer) {
    console.log("The signature does not match: the report was changed after signing, or another key signed it.");
    return 1;
  }
  const lines = [
    `Signature verified, by the key with the thumbprint ${thumbprint(signer.key)}.`,
    "That shows who published the report and that it is unchanged, not that the run was honest.",
    "It vouches for this one file, and for no page or badge beside it. Make those from it yourself:",
    `  oauth-conformance render ${quoted(path)} --out DIR`,
    "",
    ...provenanceOf(report).map(([label, text]) => `${label}: ${text}`),
    "",
    ...caveatsOf(report),
    ...report.suites.flatMap((suite) => suiteLines(report, suite)),
    ...report.notes,
  ];
  console.log(lines.map(plainLine).join("\n"));
  return 0;
}
