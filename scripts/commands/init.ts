import { basename, dirname, extname } from "node:path";
import { InputError } from "../../protocol/errors.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { plainText } from "../../reports/plain-text.ts";
import { requireWritable } from "../../reports/write.ts";
import { placeOf } from "../../suites/jobs/load-target.ts";
import { findings, nextStep, registration } from "../init/advice.ts";
import { blocksFor } from "../init/blocks.ts";
import { createAll, isTaken, keyFiles, pathFrom, schemaFor } from "../init/files.ts";
import { FILES, planFor } from "../init/plan.ts";
import { targetText, variablesOf } from "../init/target-text.ts";

interface Flags {
  writeConfig: string;
  ca?: string;
}

function checkUrl(url: string): void {
  if (!isHttpUrl(url)) throw new InputError(`"${url}" is not a URL. Write it whole, starting with https://.`);
  const bare = url.replace(/\/\.well-known\/(openid-configuration|oauth-authorization-server)/, "");
  if (bare !== url) throw new InputError(`That is the URL of the metadata. Give the issuer: ${bare}`);
}

function checkPath(config: string): void {
  if (!/^\.jsonc?$/i.test(extname(config))) {
    throw new InputError(`\`init\` writes JSON with comments. End the name "${config}" in .jsonc or .json.`);
  }
  if (Object.values(FILES).includes(basename(config))) {
    throw new InputError(
      `\`init\` needs the name ${basename(config)} for another file. Choose another with --write-config.`,
    );
  }
  if (isTaken(config)) {
    throw new InputError(
      `${config} exists, and \`init\` overwrites nothing. Move it, or choose another name with --write-config.`,
    );
  }
}

export async function init(written: string, { writeConfig: config, ca }: Flags): Promise<number> {
  const url = written.trim();
  checkUrl(url);
  checkPath(config);
  const { issuer, resource, found } = await placeOf(url, ca);
  if (!resource && /[?#]/.test(url)) {
    throw new InputError("An issuer has no query or fragment. Leave out the part from ? or # on.");
  }
  if (issuer?.problem && !issuer.metadata) throw new InputError(issuer.problem);
  const plan = planFor(issuer?.url ?? url, issuer?.metadata, resource);
  const folder = dirname(config);
  const schema = schemaFor(folder);
  const blocks = blocksFor(plan, { schema: schema.reference, ca: ca && pathFrom(folder, ca) });
  const files = [
    { path: config, text: targetText(blocks), purpose: "the target file" },
    ...schema.files,
    ...(await keyFiles(folder)),
  ];
  await requireWritable(config);
  await createAll(files);

  const width = Math.max(...files.map(({ path }) => path.length));
  const keptKey = files.some(({ path }) => basename(path) === FILES.key)
    ? []
    : [`Kept ${FILES.key}, and used it again.`];
  const paragraphs = [
    [
      ...(resource ? [`${url} is a protected resource${issuer ? "" : ", and leads to no issuer with metadata"}.`] : []),
      ...(issuer?.location ? [`Read ${issuer.location}.`] : []),
      ...(found ? [`${found} The file is for an issuer that publishes no metadata.`] : []),
      ...findings(plan),
    ],
    ["Wrote:", ...files.map(({ path, purpose }) => `  ${path.padEnd(width)}  ${purpose}`), ...keptKey],
    registration(plan),
    nextStep(config, variablesOf(blocks), plan),
  ];
  console.log(plainText(paragraphs.map((lines) => lines.join("\n")).join("\n\n")));
  return 0;
}
