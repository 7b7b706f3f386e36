import { basename, dirname, extname } from "node:path";
import { InputError } from "../../protocol/errors.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { plainText } from "../../reports/plain-text.ts";
import { requireWritable } from "../../reports/write.ts";
import { placeOf } from "../../suites/jobs/load-target.ts";
import { nextStep } from "../init/advice.ts";
import { framed } from "../init/blocks.ts";
import { createAll, isTaken, keyFiles, pathFrom, schemaFor, wroteLines } from "../init/files.ts";
import { FILES } from "../init/plan.ts";
import { setupFor } from "../init/setups.ts";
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
  const place = await placeOf(url, ca);
  const { issuer, resource, isStatusList, isTokenEndpoint } = place;
  if (!(resource || isStatusList || isTokenEndpoint) && /[?#]/.test(url)) {
    throw new InputError("An issuer has no query or fragment. Leave out the part from ? or # on.");
  }
  if (issuer?.problem && !issuer.metadata) throw new InputError(issuer.problem);
  const { findings, name, blocks, key, advice, flags } = setupFor(url, place);

  const folder = dirname(config);
  const schema = schemaFor(folder);
  const text = targetText(framed(blocks, name, { schema: schema.reference, ca: ca && pathFrom(folder, ca) }));
  const files = [
    { path: config, text, purpose: "the target file" },
    ...schema.files,
    ...(key ? await keyFiles(folder, key) : []),
  ];
  await requireWritable(config);
  await createAll(files);

  const isKept = key && !files.some(({ path }) => basename(path) === key.key);
  const paragraphs = [
    findings,
    [...wroteLines(files), ...(isKept ? [`Kept ${key.key}, and used it again.`] : [])],
    advice,
    nextStep(config, variablesOf(blocks), flags),
  ];
  console.log(plainText(paragraphs.map((lines) => lines.join("\n")).join("\n\n")));
  return 0;
}
