import { InputError } from "../../protocol/errors.ts";
import { asList, isObject, type JsonObject, objectOrEmpty } from "../../protocol/json.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { TARGET_FILE } from "../catalogue.ts";
import { Http } from "../harness/http/client.ts";
import { openNetwork } from "../harness/run/target-run.ts";
import { Secrets } from "../harness/secrets/secrets.ts";
import { loadSource, type SourceOptions, withSettings } from "../harness/target/load.ts";
import { checkSchema, schemaOf } from "../harness/target/schema-check.ts";
import { readTarget, type Source, type Target } from "../harness/target/target.ts";
import { literal } from "../harness/target/variables.ts";
import { locate, type Place } from "./locate.ts";

export const targetSchema = schemaOf(TARGET_FILE);

export interface TargetOptions extends SourceOptions {
  /** An issuer, which replaces the file's, a protected resource or a status list. It is asked which it is. */
  url?: string;
  /** Lets the run register the clients that the file lacks. */
  register?: boolean;
  /** Sends only GETs to find out what the URL is. */
  dryRun?: boolean;
  signal?: AbortSignal;
}

function targetOf(source: Source, more: JsonObject = {}): Target {
  return readTarget(TARGET_FILE, withSettings(source, more), (value) => checkSchema(TARGET_FILE, value));
}

function written({ value }: Source): JsonObject {
  return isObject(value) ? value : {};
}

async function placeAt(
  source: Source,
  url: string,
  signal = new AbortController().signal,
  dryRun = false,
): Promise<Place> {
  if (!isHttpUrl(url)) throw new InputError(`"${url}" is not a URL. Write it whole, starting with https://.`);
  const network = openNetwork(targetOf(source, { issuer: literal(url.replace(/[?#].*/s, "")) }), new Secrets(), signal);
  const http = new Http(network);
  try {
    return await locate(http, url, !dryRun);
  } catch (error) {
    // An interrupted run still has a report.
    if (signal.aborted) return { issuer: { url, log: http.log } };
    throw error;
  } finally {
    await network.transport.close();
  }
}

export async function placeOf(url: string, ca: string | undefined): Promise<Place> {
  return placeAt(await loadSource({ ca }), url);
}

function settingsFor(
  source: Source,
  url: string,
  { issuer, resource, isStatusList, isTokenEndpoint }: Place,
): JsonObject {
  const section = (key: string): JsonObject => objectOrEmpty(written(source)[key]);
  const withUrl = (urls: unknown): unknown[] => [...new Set([literal(url), ...asList(urls)])];
  if (isStatusList) return { statusList: { ...section("statusList"), uris: withUrl(section("statusList").uris) } };
  if (isTokenEndpoint && written(source).txnToken)
    return { txnToken: { ...section("txnToken"), endpoint: literal(url) } };
  if (!resource) return { issuer: literal(url) };
  const own = written(source).issuer;
  // The file's secrets are for the file's issuer, whichever one the resource names.
  const found = issuer && (own === undefined || issuer.url === url) ? { issuer: literal(issuer.url) } : {};
  return { ...found, discovery: { ...section("discovery"), resources: withUrl(section("discovery").resources) } };
}

export async function loadTarget({ url, register, dryRun, signal, ...options }: TargetOptions): Promise<Target> {
  const source = await loadSource(options);
  const more = register && !written(source).register ? { register: true } : {};
  if (url === undefined) return targetOf(source, more);
  const place = await placeAt(source, url, signal, dryRun);
  // A file may describe an issuer that has no metadata.
  if (place.found && options.config === undefined) throw new InputError(place.found);
  const settings = settingsFor(source, url, place);
  const isFromResource = settings.issuer !== undefined && place.resource && place.issuer?.url !== url;
  return { ...targetOf(source, { ...more, ...settings }), ...(isFromResource && { issuerFrom: url }) };
}

/** The mock IdP alone. It starts before the server, so the secrets of the other sections may not exist yet. */
export async function loadIdp(config: string, keyFor: (written: unknown) => Promise<unknown>): Promise<Target> {
  const source = await loadSource({ config });
  const { idp } = written(source);
  if (!isObject(source.value)) return targetOf(source);
  return targetOf({
    ...source,
    value: { idp: isObject(idp) && idp.listen ? { ...idp, key: await keyFor(idp.key) } : idp },
  });
}
