import { once } from "node:events";
import { InputError } from "../../protocol/errors.ts";
import { plainText } from "../../reports/plain-text.ts";
import { quoted } from "../../reports/shell.ts";
import { serveIdp } from "../../suites/harness/oauth/served-idp.ts";
import { Secrets } from "../../suites/harness/secrets/secrets.ts";
import { loadIdp } from "../../suites/jobs/load-target.ts";
import { interruption } from "../interruption.ts";

export async function idp({ config }: { config: string }): Promise<number> {
  const target = await loadIdp(config);
  const stopped = interruption();
  const served = await serveIdp(target, new Secrets(), { staysUp: true });
  if (!served || !target.settings.idp) {
    throw new InputError(`${config} does not say where to serve the IdP. Set idp.issuer, idp.key and idp.listen.`);
  }
  if (!served.origin) throw new InputError("This IdP is being served already. Use that one, or stop it first.");
  const { issuer, jwksPath } = target.settings.idp;
  const base = issuer.replace(/\/$/, "");
  const lines = [
    `The mock IdP ${issuer} is ready, listening on ${served.origin}.`,
    `  metadata  ${base}/.well-known/openid-configuration`,
    `  keys      ${[`${base}/jwks`, jwksPath ? new URL(jwksPath, issuer).href : []].flat().join(" and ")}`,
    "Start the server under test, and then, in another terminal:",
    `  oauth-conformance run --config ${quoted(config)}`,
    "Ctrl-C stops it.",
  ];
  console.log(plainText(lines.join("\n")));
  if (!stopped.aborted) await once(stopped, "abort");
  await served.close();
  return 0;
}
