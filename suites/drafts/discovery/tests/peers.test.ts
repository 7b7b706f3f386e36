import { expect, onTestFinished, test } from "vitest";
import type { Report } from "../../../../reports/report.ts";
import { idsWith, resultFor, runAgainst, troubles } from "../../../testing/runs.ts";
import { OTHER_RESOURCES, type PeerOptions, startPeers } from "../testing/peers.ts";

const otherResources = Object.keys(OTHER_RESOURCES);

async function peersWith(options?: PeerOptions) {
  const peers = await startPeers(options);
  onTestFinished(peers.close);
  const run = (discovery: object, more: object = {}, only?: string[]) =>
    runAgainst({ ...peers.target, discovery, ...more }, { suites: ["discovery"], only });
  return { ...peers, run };
}

/** What the peers break, with the section and what they send. */
function findings(report: Report): string[] {
  return troubles(report).map((line) => line.replace(/http:\/\/127.0.0.1:\d+/g, "").replace("@rfc9728", ""));
}

test("oidc-provider behind mcp-auth conforms, but for mcp-auth's own error codes", async () => {
  const { notes, run } = await peersWith();
  const report = await run({ resources: [notes], otherResources });
  expect(report.suites).toMatchObject([{ draft: "rfc9728", verdict: "conformant" }]);
  expect(findings(report)).toEqual([
    // RFC 9110 section 5.6.4: its description of a malformed header has quotes that are not escaped.
    expect.stringMatching(/^warn discovery\/challenge\/syntax: Given a malformed token/),
    // RFC 6750 section 3.1: no error code where the request had no credentials.
    'warn discovery/challenge/no-error-without-token: Given no token, /notes answered with the error "missing_auth_header".',
    // RFC 6750 section 3.1: a token that is invalid "for other reasons" gets invalid_token.
    expect.stringMatching(/^warn discovery\/challenge\/other-audience: .* with the error "invalid_audience"/),
  ]);
  expect(idsWith(report, "pass")).toEqual(
    expect.arrayContaining(
      [
        "grant/client-credentials",
        "grant/refresh-token",
        "grant/one-of-several",
        "audience/jwt",
        "audience/other-resource",
        "indicator/fragment",
      ].map((id) => `discovery/${id}`),
    ),
  );
});

test("oidc-provider behind an MCP server made with the SDK conforms, with users as the only grant", async () => {
  const { tools, run } = await peersWith({ usersOnly: true });
  const report = await run({ resources: [tools], otherResources });
  expect(report.suites).toMatchObject([{ draft: "rfc9728", verdict: "conformant" }]);
  expect(findings(report)).toEqual([
    // RFC 6750 section 3.1, as above.
    'warn discovery/challenge/no-error-without-token: Given no token, /mcp answered with the error "invalid_token".',
  ]);
  expect(resultFor(report, "discovery/grant/client-credentials").status).toBe("skip");
  expect(resultFor(report, "discovery/audience/introspection").status).toBe("pass");
  expect(resultFor(report, "discovery/audience/other-resource").status).toBe("pass");
});

test("the MCP server can be called as an MCP client would", async () => {
  const { tools, run } = await peersWith();
  const request = {
    headers: { Accept: "application/json, text/event-stream" },
    body: { jsonrpc: "2.0", id: 1, method: "ping" },
  };
  const id = "discovery/audience/other-resource";
  const result = resultFor(await run({ resources: [tools], otherResources, request }, {}, [id]), id);
  expect(result.status).toBe("pass");
  const calls = result.exchanges.filter(({ request }) => request.url === tools);
  expect(new Set(calls.map(({ request }) => request.method))).toEqual(new Set(["POST"]));
  expect(calls.map(({ response }) => response?.status)).toContain(200);
});

test("with openid in the scope, oidc-provider's refresh leaves the resource unless it is named again", async () => {
  const { notes, run, target } = await peersWith();
  const client = { ...target.client, scope: "openid read offline_access" };
  const report = await run({ resources: [notes], otherResources }, { client }, ["discovery/grant/*"]);
  // RFC 8707 section 2.2 binds a refresh token to the whole grant. The provider's useGrantedResource is off by default.
  expect(findings(report)).toEqual([expect.stringMatching(/^warn discovery\/grant\/refresh-keeps-resource: /)]);
});

test("either library fails once its audience option is left out, and a token of another format proves nothing", async () => {
  const { notes, tools, run } = await peersWith({ ignoreAudience: true });
  const id = "discovery/audience/other-resource";
  for (const resource of [notes, tools]) {
    expect(idsWith(await run({ resources: [resource], otherResources }, {}, [id]), "fail")).toEqual([id]);
  }
  const mixed = await run({ resources: [notes, tools] }, {}, [id]);
  expect(resultFor(mixed, id)).toMatchObject({ status: "skip", missing: "discovery.otherResources" });
});

test("held to 01, the peers fail for their challenges alone, and are pointed to RFC 9728", async () => {
  const { notes, tools, run } = await peersWith();
  const report = await run({ draft: "01", resources: [tools, notes] });
  expect(resultFor(report, "discovery/links/syntax").cause).toContain("--draft discovery=rfc9728");
  // Section 2 of 01 has the error invalid_token, where mcp-auth sends missing_auth_header.
  expect(idsWith(report, "fail")).toEqual(["discovery/challenge/invalid-token-error", "discovery/links/syntax"]);
});
