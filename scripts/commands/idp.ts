import { once } from "node:events";
import { dirname, isAbsolute, resolve } from "node:path";
import { InputError } from "../../protocol/errors.ts";
import { isText } from "../../protocol/json.ts";
import { plainText } from "../../reports/plain-text.ts";
import { quoted } from "../../reports/shell.ts";
import { serveIdp } from "../../suites/harness/oauth/served-idp.ts";
import { Secrets } from "../../suites/harness/secrets/secrets.ts";
import { loadIdp } from "../../suites/jobs/load-target.ts";
import { createAll, isTaken, keyFiles, wroteLines } from "../init/files.ts";
import { IDP_KEY } from "../init/plan.ts";
import { interruption } from "../interruption.ts";

/** Makes the key where the file names none, or one that is not there yet. Gives the setting, and what to tell. */
async function ensureKey(folder: string, written: unknown, told: string[]): Promise<unknown> {
  const key = written ?? IDP_KEY.key;
  const isMissing = isText(key) && /^[^${}\n]+\.(json|jwk)$/i.test(key) && !isTaken(resolve(folder, key));
  if (isMissing) {
    const publicKeys = key.replace(/(\.jwk)?(\.json)?$/i, ".public.jwks.json");
    const files = await keyFiles(isAbsolute(key) ? "" : folder, { ...IDP_KEY, key, publicKeys });
    await createAll(files);
    told.push(...wroteLines(files));
  }
  if (written === undefined) told.push(`A run needs the same key. Add "key": "${IDP_KEY.key}" to "idp".`);
  return key;
}

export async function idp({ config }: { config: string }): Promise<number> {
  const told: string[] = [];
  const target = await loadIdp(config, (written) => ensureKey(dirname(config), written, told));
  const stopped = interruption();
  const served = await serveIdp(target, new Secrets(), { staysUp: true });
  if (!served || !target.settings.idp) {
    throw new InputError(`${config} does not say where to serve the IdP. Set idp.issuer and idp.listen.`);
  }
  if (!served.origin) throw new InputError("This IdP is being served already. Use that one, or stop it first.");
  const { issuer, jwksPath } = target.settings.idp;
  const base = issuer.replace(/\/$/, "");
  const lines = [
    `The mock IdP ${issuer} is ready, listening on ${served.origin}.`,
    `  metadata  ${base}/.well-known/openid-configuration`,
    `  keys      ${[`${base}/jwks`, jwksPath ? new URL(jwksPath, issuer).href : []].flat().join(" and ")}`,
    ...told,
    "Start the server under test, and then, in another terminal:",
    `  oauth-conformance run --config ${quoted(config)}`,
    "Ctrl-C stops it.",
  ];
  console.log(plainText(lines.join("\n")));
  if (!stopped.aborted) await once(stopped, "abort");
  await served.close();
  return 0;
}
