import { basename, dirname, extname } from "node:path";
import { InputError } from "../../protocol/errors.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { plainText } from "../../reports/plain-text.ts";
import { prepareFolder } from "../../reports/write.ts";
import { Http } from "../../suites/harness/http/client.ts";
import { discoverIssuer, type Issuer } from "../../suites/harness/oauth/issuer-metadata.ts";
import { openNetwork } from "../../suites/harness/run/stage.ts";
import { Secrets } from "../../suites/harness/secrets/secrets.ts";
import { loadTarget } from "../../suites/jobs/load-target.ts";
import { findings, nextStep, registration } from "../init/advice.ts";
import { blocksFor, literal } from "../init/blocks.ts";
import { createAll, isTaken, keyFiles, pathFrom, schemaFor } from "../init/files.ts";
import { FILES, planFor } from "../init/plan.ts";
import { targetText, variablesOf } from "../init/target-text.ts";

interface Flags {
  writeConfig: string;
  ca?: string;
}

function checkIssuer(issuer: string): void {
  if (!isHttpUrl(issuer))
    throw new InputError(`The issuer "${issuer}" is not a URL. Write it whole, starting with https://.`);
  if (/[?#]/.test(issuer))
    throw new InputError("An issuer has no query or fragment. Leave out the part from ? or # on.");
  const bare = issuer.replace(/\/\.well-known\/(openid-configuration|oauth-authorization-server)/, "");
  if (bare !== issuer) throw new InputError(`That is the URL of the metadata. Give the issuer: ${bare}`);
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

async function readIssuer(issuer: string, ca: string | undefined): Promise<Issuer> {
  const network = openNetwork(
    await loadTarget({ issuer: literal(issuer), ca }),
    new Secrets(),
    new AbortController().signal,
  );
  const found = await discoverIssuer(new Http(network), issuer).finally(() => network.transport.close());
  if (!found.metadata && found.problem) throw new InputError(found.problem);
  return found;
}

export async function init(written: string, { writeConfig: config, ca }: Flags): Promise<number> {
  const issuer = written.trim();
  checkIssuer(issuer);
  checkPath(config);
  const { metadata, location } = await readIssuer(issuer, ca);
  const plan = planFor(issuer, metadata);
  const folder = dirname(config);
  const schema = schemaFor(folder);
  const blocks = blocksFor(plan, { schema: schema.reference, ca: ca && pathFrom(folder, ca) });
  const files = [
    { path: config, text: targetText(blocks), purpose: "the target file" },
    ...schema.files,
    ...(await keyFiles(folder)),
  ];
  await prepareFolder(folder);
  await createAll(files);

  const width = Math.max(...files.map(({ path }) => path.length));
  const keptKey = files.some(({ path }) => basename(path) === FILES.key)
    ? []
    : [`Kept ${FILES.key}, and used it again.`];
  const paragraphs = [
    [
      location ? `Read ${location}.` : `${issuer} publishes no metadata. If it should, check the URL.`,
      ...findings(plan),
    ],
    ["Wrote:", ...files.map(({ path, purpose }) => `  ${path.padEnd(width)}  ${purpose}`), ...keptKey],
    registration(plan),
    nextStep(config, variablesOf(blocks)),
  ];
  console.log(plainText(paragraphs.map((lines) => lines.join("\n")).join("\n\n")));
  return 0;
}
