import { curlMethod, isForCurl } from "../../../reports/curl.ts";
import { quoted } from "../../../reports/shell.ts";
import type { Sighting } from "../../harness/http/observer.ts";
import type { WireRequest } from "../../harness/http/transport.ts";
import type { GivenValue } from "../../harness/target/given-values.ts";
import { valuesIn } from "./answer-values.ts";
import { type ScriptValues, Unscriptable } from "./script-values.ts";

/** One request of the run, as the script sends it. */
export interface Step extends Sighting {
  number: number;
  /** The lines that have to come before it. */
  before: string[];
  /** The arguments of curl, or the call of a hook; or why there can be none. */
  command: string | Unscriptable;
  /** The steps from whose answers it takes values. */
  needs: Set<Step>;
  /** It was under way together with the one before it. */
  isTogether: boolean;
}

const FORM = "application/x-www-form-urlencoded";

function bodyOf({ wire, exchange }: Sighting): string {
  return String(Buffer.from((wire ? wire.body : exchange.request.body) ?? ""));
}

/** The fields of a form that is written in the usual way, which curl can then write itself. */
function fieldsOf(sighting: Sighting): [string, string][] | undefined {
  const [body, type] = [bodyOf(sighting), String(sighting.wire?.headers["content-type"])];
  const fields = [...new URLSearchParams(body)];
  const isUsual = String(new URLSearchParams(body)) === body && fields.every(([name]) => /^[\w.-]+$/.test(name));
  return type.startsWith(FORM) && isUsual && fields[0] ? fields : undefined;
}

/** All of a request as text, encoded and decoded. */
export function requestTextOf(sighting: Sighting): string {
  const { url, headers } = sighting.wire ?? sighting.exchange.request;
  const decoded = [new URL(url).searchParams, new URLSearchParams(bodyOf(sighting))].flatMap((fields) => [
    ...fields.values(),
  ]);
  return [sighting.exchange.request.method, url, ...Object.values(headers).flat(), bodyOf(sighting), ...decoded].join(
    "\n",
  );
}

function headerWord(values: ScriptValues, name: string, value: string): string {
  const [, scheme, credential] = (name === "authorization" && /^(basic +)([\w+/]+=*)$/i.exec(value)) || [];
  if (!credential) return value.trim() ? values.word(value, `${name}: `) : quoted(`${name};`);
  const [id = "", ...secret] = String(Buffer.from(credential, "base64")).split(":");
  const pair = values.word(id) + (secret[0] === undefined ? "" : values.word(secret.join(":"), ":"));
  return `${quoted(`${name}: ${scheme}`)}"${values.define("BASIC", `base64 ${pair}`)}"`;
}

function tlsWords(values: ScriptValues, { url, identity }: WireRequest): string[] {
  if (url.protocol !== "https:") return [];
  const at = (path: string): GivenValue | undefined => values.given.find((given) => given.path.join(".") === path);
  const file = (flag: string, given?: GivenValue): string[] =>
    given ? [`${flag} "${values.define("FILE", `pem "${values.setting(given)}"`)}"`] : [];
  const cert = identity
    ? values.given.find(({ value }) => value === identity.cert)
    : identity === null
      ? undefined
      : at("http.cert");
  if (identity && !cert) throw new Unscriptable("makes a certificate");
  return [
    ...file("--cacert", at("http.ca")),
    ...file("--cert", cert),
    ...file("--key", cert && at([...cert.path.slice(0, -1), "key"].join("."))),
  ];
}

function commandOf(values: ScriptValues, sighting: Sighting, number: number): string {
  const { wire, exchange } = sighting;
  const body = bodyOf(sighting);
  if (!wire) {
    const command = values.given.find(({ path }) => path.join(".") === exchange.hook);
    if (!command)
      throw new Unscriptable(exchange.hook ? "calls a hook that is a function" : "does more than send HTTP requests");
    return `tool hook ${number} "${values.setting(command)}" ${values.word(body)}`;
  }
  const { method, url, headers } = wire;
  const fields = fieldsOf(sighting);
  const unsent = ["accept", ...(body ? ["content-type"] : [])].filter((name) => !(name in headers));
  const words = [
    `--config "$(step ${number})" ${curlMethod(method)} --url ${values.word(url.href)}`,
    ...tlsWords(values, wire),
    ...Object.entries(headers)
      .filter(([name]) => isForCurl(name))
      .flatMap(([name, all]) => [all].flat().map((value) => `--header ${headerWord(values, name, value)}`)),
    ...unsent.map((name) => `--header ${name}:`),
    ...(fields?.map(([name, value]) => `--data-urlencode ${values.word(value, `${name}=`)}`) ??
      (body ? [`--data-raw ${values.word(body)}`] : [])),
  ];
  return words.join(" \\\n    ");
}

function answerValues({ reply, exchange }: Sighting): ReturnType<typeof valuesIn> {
  const headers = Object.keys(reply?.headers ?? {}).flatMap((name) =>
    (reply?.lines(name) ?? []).map((value): [string, string] => [name, value]),
  );
  return valuesIn(headers, reply?.text ?? exchange.response?.body ?? "");
}

/** In the order in which they were sent. */
export async function stepsOf(sightings: Sighting[], values: ScriptValues): Promise<Step[]> {
  for (const sighting of sightings) {
    await values.findSigners(requestTextOf(sighting));
    const verifier = new URLSearchParams(bodyOf(sighting)).get("code_verifier");
    if (verifier && verifier.length >= 43) values.addRandom("VERIFIER", verifier);
  }
  const steps: Step[] = [];
  const open: Step[] = [];
  let [needs, sent] = [new Set<Step>(), ""];
  for (const sighting of sightings.toSorted((a, b) => a.startedAt - b.startedAt)) {
    const isTogether = open[0] !== undefined && open.every(({ endedAt }) => endedAt > sighting.startedAt);
    for (const step of isTogether ? [] : open.splice(0)) {
      // A public document has the same values for everybody. Only its validators may change.
      const isPublic = step.wire?.confidential === false && step.reply?.ok && !step.reply.mediaType.includes("html");
      const found = [...answerValues(step)].filter(([place]) => !(isPublic && place.startsWith("json")));
      values.addAnswer(step.number, new Map(found), sent, () => needs.add(step), String(step.command));
    }
    values.now = sighting.startedAt / 1000;
    const number = steps.length + 1;
    needs = new Set();
    const command = await (async () => commandOf(values, sighting, number))().catch((error) =>
      error instanceof Unscriptable ? error : Promise.reject(error),
    );
    const step = { ...sighting, number, before: values.pending.splice(0), command, needs, isTogether };
    steps.push(step);
    open.push(step);
    sent += requestTextOf(sighting);
  }
  return steps;
}
