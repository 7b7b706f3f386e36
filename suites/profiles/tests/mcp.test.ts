import { describe, expect, onTestFinished, test } from "vitest";
import { demanding } from "../../../mocks/demands.ts";
import { faultsNamed } from "../../../mocks/faults/catalogue.ts";
import { challengeParameters, resourceMembers } from "../../../mocks/faults/discovery/edits.ts";
import { replace, wrap } from "../../../mocks/faults/fault.ts";
import { resourceMetadataSteps } from "../../../mocks/reference/discovery/metadata.ts";
import { layoutSteps } from "../../../mocks/reference/discovery/part.ts";
import { grantSteps } from "../../../mocks/reference/server/grants.ts";
import { redirectSteps } from "../../../mocks/reference/server/redirect-uris.ts";
import { metadataSteps } from "../../../mocks/reference/server/server.ts";
import { startReference } from "../../../mocks/start.ts";
import { loadTarget } from "../../jobs/load-target.ts";
import { runJob } from "../../jobs/run.ts";
import { FEW, idsWith, resultFor, runAgainst, troubles } from "../../testing/runs.ts";

const changesOf = (...names) => faultsNamed(names.map((name) => `discovery/${name}`)).flatMap(({ changes }) => changes);
const UNDER_MCP = { suites: ["discovery"], profiles: ["mcp"] };
const ROOT = "/.well-known/oauth-protected-resource";

const atMcp = replace(layoutSteps, {
  placements: async ({ main }) => [
    { name: "Tools", identifier: `${main.origin}/mcp`, site: main, opaqueTokens: false },
  ],
});
const serverMembers = (members) =>
  replace(metadataSteps, (sound) => ({ document: (...given) => ({ ...sound.document(...given), ...members }) }));

async function served(...changes) {
  const { target, close } = await startReference({ http: true, embedded: true, changes: [atMcp, ...changes] });
  onTestFinished(close);
  return target;
}

test("a server with no authorization_servers, no PKCE metadata and no audience check fails only under the profile", async () => {
  const { issuer, client, users, discovery } = await served(
    ...changesOf("mcp-no-authorization-servers", "mcp-pkce-not-advertised", "mcp-no-audience").slice(0, -1),
  );
  const target = { issuer, client, users, discovery };
  const bare = await runAgainst(target, { suites: ["discovery"] });
  expect(bare.suites[0].verdict).toBe("conformant");
  expect(bare.notes).toContainEqual(expect.stringMatching(/seems to speak MCP, add --profile mcp/));
  const report = await runAgainst(target, UNDER_MCP);
  expect(report.suites[0].verdict).toBe("nonconformant");
  expect(idsWith(report, "fail")).toEqual(
    ["authorization-servers", "unrelated-audience", "pkce-advertised"].map((name) => `discovery/mcp/${name}`),
  );
});

describe("a legal server passes", () => {
  const onlyAt = (path) =>
    replace(resourceMetadataSteps, { locations: ({ identifier }) => [new URL(path, identifier).href] });
  const pointingTo = (path) =>
    challengeParameters(({ identifier }) => ({ resource_metadata: path && new URL(path, identifier).href }));
  /** The resource is known by its origin, and serves /mcp. */
  const namedByOrigin = [
    resourceMembers(({ identifier }) => ({ resource: new URL(identifier).origin })),
    wrap((next, { main }) => async (request, connection) => {
      const withPath = (text) =>
        text.replace(
          new RegExp(`(resource=)${encodeURIComponent(main.origin)}(?=&|$)`, "gi"),
          `$1${encodeURIComponent(`${main.origin}/mcp`)}`,
        );
      const body = request.method === "POST" ? withPath(await request.text()) : undefined;
      return next(
        new Request(withPath(request.url), { method: request.method, headers: request.headers, body }),
        connection,
      );
    }),
  ];
  const FINDING = [
    "discovery/resource-metadata/*",
    "discovery/server-metadata/*",
    "discovery/mcp/metadata-found",
    "discovery/mcp/authorization-servers",
    "discovery/mcp/code-flow",
  ];

  test.each([
    ["only where the challenge says", [onlyAt("/about"), pointingTo("/about")]],
    ["only at the root, for the endpoint", [onlyAt(ROOT), pointingTo(undefined)]],
    ["only at the root, for the origin", [onlyAt(ROOT), pointingTo(undefined), ...namedByOrigin]],
    ["at the root for the origin, as the challenge says", [onlyAt(ROOT), pointingTo(ROOT), ...namedByOrigin]],
  ])("with its metadata %s", async (_, changes) => {
    const { client, users, discovery } = await served(...changes);
    const target = await loadTarget({ url: discovery.resources[0], config: { client, users } });
    const report = await runJob({ ...UNDER_MCP, seed: 1, many: FEW, target, only: FINDING });
    expect(troubles(report)).toEqual([]);
    expect(resultFor(report, "discovery/mcp/code-flow").status).toBe("pass");
    expect(resultFor(report, "discovery/resource-metadata/well-known").message).toContain("does not apply under mcp");
  });

  test("that keeps a refresh token until its successor is used", async () => {
    const patient = replace(grantSteps, (sound) => {
      const before = new Map();
      return {
        async refreshToken(server, client, form) {
          const token = form.get("refresh_token");
          const grant = server.refreshTokens.get(token);
          const body = await sound.refreshToken(server, client, form);
          server.refreshTokens.delete(before.get(token) ?? "");
          server.refreshTokens.set(token, grant, 60);
          before.set(body.refresh_token, token);
          return body;
        },
      };
    });
    expect(
      (await runAgainst(await served(patient), { ...UNDER_MCP, only: ["*/refresh-rotation"] })).results[0].status,
    ).toBe("pass");
  });

  test("that lets the port of a redirect URI vary on loopback", async () => {
    const portless = (uri) => uri.replace(/^(http:\/\/127\.0\.0\.1):\d+/, "$1");
    const anyPort = replace(redirectSteps, {
      matches: (registered, requested) => portless(registered) === portless(requested),
    });
    expect(
      (await runAgainst(await served(anyPort), { ...UNDER_MCP, only: ["*/exact-redirect-uri"] })).results[0].status,
    ).toBe("pass");
  });

  test("that demands pushed requests and DPoP", async () => {
    const report = await runAgainst(
      { ...(await served(...demanding(["par", "dpop"]))), register: true },
      { ...UNDER_MCP, only: ["discovery/mcp/*"] },
    );
    expect(troubles(report)).toEqual([]);
  });
});

test("an error that is sent to an unknown redirect URI fails", async () => {
  const redirectsErrors = wrap((next) => async (request, connection) => {
    const [response, url] = [await next(request, connection), new URL(request.url)];
    if (url.pathname !== "/authorize" || response.status !== 400) return response;
    return new Response(null, {
      status: 302,
      headers: { location: `${url.searchParams.get("redirect_uri")}?error=invalid_request` },
    });
  });
  const report = await runAgainst(await served(redirectsErrors), { ...UNDER_MCP, only: ["*/exact-redirect-uri"] });
  expect(report.results[0].status).toBe("fail");
});

test("with a signIn hook, what varies the code flow is not exercised", async () => {
  const target = await served();
  const token = async ({ resource }) => {
    const body = new URLSearchParams({
      grant_type: "client_credentials",
      resource,
      client_id: target.client.id,
      client_secret: target.client.secret,
    });
    return {
      accessToken: (await (await fetch(`${target.issuer}/token`, { method: "POST", body })).json()).access_token,
    };
  };
  const report = await runAgainst({ ...target, hooks: { signIn: token } }, { ...UNDER_MCP, only: ["*/pkce-enforced"] });
  expect(report.suites[0].notExercised).toContain("mcp:pkce-enforced");
});

describe("Client ID Metadata Documents are a way in", () => {
  test.each([
    ["where the target file gives them a place", [], { clientDocuments: {} }],
    [
      "with --register, on loopback, where nothing else is offered",
      [serverMembers({ registration_endpoint: undefined })],
      { register: true },
    ],
  ])("%s", async (_, changes, settings) => {
    const { issuer, users, discovery } = await served(...changes);
    const report = await runAgainst({ issuer, users, discovery, ...settings }, UNDER_MCP);
    expect(troubles(report)).toEqual([]);
    expect(report.notes).toEqual([expect.stringContaining("Client ID Metadata Documents")]);
    expect(resultFor(report, "discovery/mcp/refresh-rotation").status).toBe("pass");
  });
});
