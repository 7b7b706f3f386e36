import { readFileSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { STORE_CHARACTERS, STORE_LIMIT } from "../../mocks/net/expiring-map.ts";
import { MAX_CONNECTIONS, MAX_REQUEST_BYTES } from "../../mocks/net/listen.ts";
import { MAX_ID_LENGTH, MAX_USED_IDS } from "../../mocks/net/used-ids.ts";
import { MAX_CBOR_ITEMS } from "../../protocol/cbor.ts";
import { MAX_DEPTH, MAX_VALUES } from "../../protocol/json.ts";
import { generateSigningKey, privateJwk } from "../../protocol/keys.ts";
import { MAX_LIST_BYTES } from "../../protocol/status-list/compression.ts";
import { MAX_CHAIN_LENGTH } from "../../protocol/x5c.ts";
import { MAX_OUTPUT_BYTES } from "../harness/hooks/command.ts";
import * as limits from "../harness/http/limits.ts";
import { LONGEST_PAGE } from "../harness/oauth/plain-page.ts";
import { MAX_STEPS } from "../harness/oauth/walk.ts";
import { loadFiles } from "../harness/target/testing/files.ts";
import { targetSchema } from "../jobs/load-target.ts";

afterEach(() => vi.unstubAllEnvs());

const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8");
const UNITS = { MiB: 1024 * 1024, KiB: 1024 };

test("docs/limits.md gives the figures of the code", () => {
  const rows = [...page("limits").matchAll(/^\| (.*?) \| ([\d,]+) ?(\w*) \|/gm)];
  const stated = rows.map(([, limit, figure, unit]) => [
    limit,
    Number(figure.replaceAll(",", "")) * (UNITS[unit] ?? 1),
  ]);
  const expected = Object.entries({
    "Time for a whole request": limits.DEFAULT_TIMEOUT_SECONDS,
    "Checks that run at once": limits.DEFAULT_CONCURRENCY,
    "Body of a public document": limits.MAX_BODY_BYTES,
    "Body of the answer": limits.MAX_ANSWER_BYTES,
    "Response headers": limits.MAX_HEADER_BYTES,
    "Redirects to": limits.MAX_REDIRECTS,
    "in one sign-in": MAX_STEPS,
    "login page": LONGEST_PAGE,
    "Output of a hook": MAX_OUTPUT_BYTES,
    Nesting: MAX_DEPTH,
    "JSON document": MAX_VALUES,
    "CBOR document": MAX_CBOR_ITEMS,
    inflated: MAX_LIST_BYTES,
    "JWK Set": limits.MAX_KEYS,
    x5c: MAX_CHAIN_LENGTH,
    "Waiting in one run": limits.DEFAULT_RETRY_BUDGET_SECONDS,
    Retries: limits.MAX_RETRIES,
    "never answered otherwise": limits.UNPROVEN_SECONDS,
    "first such wait": limits.FIRST_WAIT_SECONDS,
    "an endpoint or a hook": limits.ENDPOINT_FAILURES,
    "whole origin": limits.ORIGIN_FAILURES,
    skew: limits.MAX_SKEW_SECONDS,
    "request to a mock": MAX_REQUEST_BYTES,
    connections: MAX_CONNECTIONS,
    "each store": STORE_LIMIT,
    "Characters from requests": STORE_CHARACTERS,
    "Length of a `jti`": MAX_ID_LENGTH,
    "Used `jti`s": MAX_USED_IDS,
  });
  expect(stated).toEqual(expected.map(([words, figure]) => [expect.stringContaining(words), figure]));
});

const { properties: top } = targetSchema;

test.each([
  ["Settings", targetSchema],
  ["endpoints", top.endpoints],
  ["http", top.http],
  ["Clients", top.client],
  ["idp", top.idp],
  ["Users", top.users.items],
  ["Hooks", top.hooks],
])("docs/target-file.md lists exactly the keys of %s", (heading, { properties }) => {
  const section = page("target-file")
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`));
  expect(section.match(/(?<=^\| `)[$\w]+/gm).sort()).toEqual(Object.keys(properties).sort());
});

test("the sample in docs/target-file.md loads", async () => {
  for (const name of ["CLIENT_SECRET", "PASSWORD"]) vi.stubEnv(name, "from-the-environment");
  const { settings } = await loadFiles({
    "target.json": /```jsonc\n(.*?)```/s.exec(page("target-file"))[1],
    "idp.jwk.json": JSON.stringify(privateJwk(await generateSigningKey())),
  });
  expect(settings.users).toHaveLength(2);
});
