import { FormatError } from "../../protocol/errors.ts";
import { parseVerificationKeys, thumbprint, type VerificationKey } from "../../protocol/keys.ts";
import { caveatsOf } from "../../reports/caveats.ts";
import { plainLine } from "../../reports/plain-text.ts";
import { parseReport } from "../../reports/read.ts";
import { signerOf } from "../../reports/signature.ts";
import { qualifiedVerdict, startedText, suiteName } from "../../reports/wording.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";

function parsePublicKeys(text: string): VerificationKey[] {
  const keys = parseVerificationKeys(text).filter(({ key }) => key.type === "public");
  if (keys.length === 0) throw new FormatError("it is a shared secret; give the publisher's public key");
  return keys;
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
    "",
    `Target: ${report.target.name}, ${startedText(report)}`,
    ...caveatsOf(report),
    ...report.suites.map((suite) => `  ${suiteName(suite)}: ${qualifiedVerdict(report, suite)}`),
  ];
  console.log(lines.map(plainLine).join("\n"));
  return 0;
}
