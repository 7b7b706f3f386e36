import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FAULTS } from "../../../mocks/faults/catalogue.ts";
import { revisionsOf, suiteOf } from "../../../mocks/faults/fault.ts";
import { temporaryFolder } from "../../../reports/testing/folder.ts";
import { ROOT, runIn } from "../../../scripts/init/testing/processes.ts";
import { serving } from "../../../scripts/testing/serving.ts";
import { CATALOGUE } from "../../catalogue.ts";
import { rolesOf } from "../../harness/check.ts";
import { Http } from "../../harness/http/client.ts";
import { seededRandom } from "../../harness/run/random.ts";
import { openNetwork } from "../../harness/run/target-run.ts";
import { Secrets } from "../../harness/secrets/secrets.ts";
import { givenValues } from "../../harness/target/given-values.ts";
import { rawServer, sendJson } from "../../harness/testing/servers.ts";
import { listChecks } from "../listing.ts";
import { loadTarget } from "../load-target.ts";
import { recordCheck } from "./recorder.ts";
import { scriptOf } from "./script.ts";

const CHECKS = CATALOGUE.flatMap(listChecks).filter(({ role }) => rolesOf(CATALOGUE, "listener").includes(role));
const CASES = FAULTS.flatMap((fault) => {
  const check = CHECKS.find(({ id }) => id === fault.caughtBy[0]);
  const draft = revisionsOf(fault).findLast((one) => check?.drafts.includes(one));
  return draft
    ? [{ fault: fault.id, id: check.id, draft, suite: suiteOf(fault), profile: fault.profile ?? check.profile }]
    : [];
});
const place = ({ fault }) => seededRandom(2, fault).integer(2 ** 30);
/** SCRIPT_SAMPLE=1000 tries them all. */
const SAMPLE = CASES.toSorted((a, b) => place(a) - place(b)).slice(0, Number(process.env.SCRIPT_SAMPLE ?? 8));

/** The answers of the proof, without what differs from one server or one run to the next. */
function shapeOf(output) {
  return output
    .slice(output.indexOf("== Proof"))
    .replace(/^Sent: .*\n.*|^> .*/gm, "")
    .replace(/^(date|content-length|etag|last-modified|expires):.*|^== Proof.*/gim, "")
    .replace(/127\.0\.0\.1(:|%3A)\d+/g, "HOST")
    .replace(
      /"(exp|nbf)":(\d{10})\b/g,
      (_, name, time) => `${name} ${Math.round(Math.log(Math.abs(time - Date.now() / 1000) + 100))}`,
    )
    .replace(/\b\d+=(?=\d)|(?<="idx":)\d+|\b\d{10}\b/g, "N")
    .replace(/(?=[\w-]*[\dA-Z][\w-]*[\dA-Z])[\w-]{12,}/g, "VALUE");
}

test.each(SAMPLE)(
  "the script for $fault shows its answer, and the sound one",
  async ({ fault, id, draft, suite, profile }) => {
    const folder = temporaryFolder();
    const served = async (faults, work) => {
      const { stop } = await serving(
        folder,
        "--draft",
        `${suite}=${draft}`,
        ...faults.flatMap((one) => ["--fault", one]),
      );
      const config = {
        ...JSON.parse(readFileSync(join(folder, "target.json"), "utf8")),
        register: profile === "mcp" || undefined,
      };
      // Else each revocation that has no effect is waited for.
      config.revocation.settle = 1;
      writeFileSync(join(folder, "target.json"), JSON.stringify(config));
      return work(config).finally(stop);
    };
    const job = { only: [id], drafts: [`${suite}=${draft}`], profiles: profile ? [profile] : [], seed: 1 };
    const recording = await served([fault], async (config) =>
      recordCheck({ ...job, target: await loadTarget({ config }) }, { id, draft }),
    );
    expect(["fail", "warn"]).toContain(recording.result.status);
    const flags = `--only ${id} --draft ${suite}=${draft} --seed 1 ${profile ? `--profile ${profile}` : ""}`;
    const { text, why } = await scriptOf(recording, {
      replay: `node ${join(ROOT, "dist/scripts/cli.js")} run --strict ${flags}`,
    });
    const secrets = givenValues(recording.target).filter(
      ({ isSecret, value }) => isSecret && typeof value === "string",
    );
    expect(
      [...secrets.map(({ value }) => value), ...recording.target.secrets].filter((secret) => text.includes(secret)),
    ).toEqual([]);
    writeFileSync(join(folder, "repeat.sh"), text);
    const run = (faults) => served(faults, () => runIn(folder, ["sh", "repeat.sh", "target.json"]));
    const [wrong, right] = [await run([fault]), await run([])];
    if (why) return expect([wrong.code, right.code === 1]).toEqual([1, false]);
    const sent = [...recording.proof.values()].filter(
      ({ caption }) => !wrong.output.includes(`cannot make it: ${caption.split(", answered")[0]}.`),
    );
    const statuses = sent.flatMap(({ response }) => response?.status ?? []);
    expect(wrong.code, wrong.output).toBe(0);
    expect([...wrong.output.matchAll(/^HTTP\/1\.1 (\d+)/gm)].map(([, status]) => Number(status)).sort()).toEqual(
      statuses.sort(),
    );
    expect(shapeOf(wrong.output)).not.toBe(shapeOf(right.output));
  },
);

test("nothing that a server says runs as a command", async () => {
  const hostile = "$(touch made)`touch made`'; touch made; '\"";
  const answer = { [hostile.replace('"', "")]: 5, text: `a-long-value-${hostile}` };
  const { origin, seen } = await rawServer((response) => sendJson(response, answer));
  const config = { statusList: { uris: [`${origin}/list`] } };
  const sightings = [];
  const target = await loadTarget({ config });
  const network = openNetwork(target, new Secrets(), new AbortController().signal);
  const http = new Http(Object.assign(network, { observer: { exchanged: (sighting) => sightings.push(sighting) } }));
  await http
    .send({ url: origin, json: (await http.send({ url: origin, json: {} })).json, headers: { "x-echo": hostile } })
    .finally(() => network.transport.close());
  const { exchange } = sightings[1];
  const proof = new Map([[exchange.request, { ...exchange, caption: hostile }]]);
  const { text, why } = await scriptOf(
    { target, sightings, proof, result: { id: "a", message: `${hostile}\ntouch made` } },
    { replay: "false" },
  );
  const folder = temporaryFolder();
  writeFileSync(join(folder, "repeat.sh"), text);
  expect([why, (await runIn(folder, ["sh", "repeat.sh"])).code, readdirSync(folder)]).toEqual([
    undefined,
    0,
    ["repeat.sh"],
  ]);
  expect(seen.at(-1)).toMatchObject({ body: JSON.stringify(answer), headers: { "x-echo": hostile } });
});
