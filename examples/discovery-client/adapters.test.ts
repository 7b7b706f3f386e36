import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { runCommandAs } from "../../suites/testing/programs.ts";

const ONE_PROCESS_PER_CASE = { timeout: 600_000 };

async function findings(adapter, ...flags) {
  const command = [process.execPath, fileURLToPath(new URL(adapter, import.meta.url))];
  const { code, report } = await runCommandAs("discovery-client", command, ...flags);
  const found = report.results
    .filter(({ status }) => status !== "pass" && status !== "skip")
    .map(({ id, status, requirements }) => [id.replace("discovery/client/", ""), status, requirements[0].section]);
  return { code, passed: report.summary.pass, found };
}

test("oauth4webapi compares issuers as parsed URLs, and passes the rest", ONE_PROCESS_PER_CASE, async () => {
  expect(await findings("oauth4webapi.mjs")).toEqual({
    code: 1,
    passed: 34,
    found: [["issuer-identical", "fail", "RFC 8414 3.3"]],
  });
});

test("the MCP SDK compares loosely, and reads only a plain challenge", ONE_PROCESS_PER_CASE, async () => {
  expect(await findings("mcp-sdk.mjs")).toEqual({
    code: 1,
    passed: 24,
    found: [
      // Its middleware answers one challenge for each request.
      ["follows-change", "warn", "5.2"],
      ["compared-before-use", "warn", "7.7"],
      // It takes any parent of the URL, the origin included.
      ["resource-identical", "fail", "3.3"],
      ["issuer-compared", "fail", "RFC 8414 3.3"],
      ["issuer-identical", "blocked", "RFC 8414 3.3"],
      // It finds resource_metadata with a pattern, and only where the header begins with Bearer.
      ["challenge-whitespace", "fail", "RFC 9110 11.6.1"],
      ["challenge-letter-case", "fail", "RFC 9110 11.6.1"],
      ["challenge-several-schemes", "fail", "RFC 9110 11.6.1"],
      ["challenge-quoted-separators", "fail", "RFC 9110 11.6.1"],
      ["challenge-several-lines", "blocked", "RFC 9110 11.6.1"],
      ["https-only", "warn", "RFC 8414 2"],
    ],
  });
});

test("the MCP SDK's client gets through, and checks neither iss nor PKCE support", ONE_PROCESS_PER_CASE, async () => {
  const { passed, found } = await findings("mcp-client.mjs", "--profile", "mcp", "--only", "discovery/mcp/*");
  expect([passed, found.map(([id, status]) => `${status} ${id.split("/").at(-1)}`)]).toEqual([
    16,
    ["fail pkce-support-verified", "fail iss-validated", "warn state-checked", "warn step-up", "fail application-type"],
  ]);
});
