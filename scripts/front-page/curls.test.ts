import { expect, onTestFinished, test } from "vitest";
import { elementsOf } from "../../reports/testing/elements.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { runIn } from "../init/testing/processes.ts";
import { servedPage } from "./testing/page.ts";

const OLDEST = { revocation: "03", "status-list": "00", "txn-token": "02", discovery: "01" };

test.each([
  ["with TLS", {}, {}],
  ["locked, without TLS, at the oldest revisions", { http: true, drafts: OLDEST }, { forwarded: "for=192.0.2.1" }],
])("each command on the page gets the answer that the page states: %s", async (_, options, headers) => {
  const served = await servedPage(options);
  onTestFinished(served.close);
  const { clients, accounts } = served.deployment.directory;
  const secrets = [...clients.values()].map(({ id, secret }) => [
    `${id.replaceAll("-", "_").toUpperCase()}_SECRET`,
    secret,
  ]);
  const variables = { no_proxy: "*", ...(headers.forwarded && Object.fromEntries(secrets)) };
  const elements = elementsOf((await served.call("/", { headers })).text);
  const examples = elements.filter(({ attributes }) => attributes.class === "ledger example");
  const commands = elements.filter(({ name }) => name === "pre");
  expect(commands).toHaveLength(examples.length);
  expect(examples.map(({ text }) => text)).toEqual(
    expect.arrayContaining(
      ["POST /token", ...accounts.map(({ email }) => email)].map((name) => expect.stringContaining(name)),
    ),
  );
  const folder = temporaryFolder();
  for (const [at, { text }] of commands.entries()) {
    const { code, output } = await runIn(folder, ["sh", "-ec", text], variables);
    const stated = /reference answers (\d+)/.exec(examples[at].text)?.[1];
    expect.soft([code, /^HTTP\/1\.1 (\d+)/.exec(output)?.[1]], `${text}\n${output}`).toEqual([0, stated]);
  }
});
