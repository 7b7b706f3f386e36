import { describe, expect, onTestFinished, test } from "vitest";
import {
  answering,
  challengeHeader,
  challengeParameters,
  resourceMembers,
} from "../../../../mocks/faults/discovery/edits.ts";
import { type Change, replace, wrap } from "../../../../mocks/faults/fault.ts";
import { json } from "../../../../mocks/net/handler.ts";
import { listen } from "../../../../mocks/net/listen.ts";
import { verificationSteps } from "../../../../mocks/reference/discovery/access-token.ts";
import { layoutSteps } from "../../../../mocks/reference/discovery/part.ts";
import { grantSteps } from "../../../../mocks/reference/server/grants.ts";
import { metadataSteps } from "../../../../mocks/reference/server/server.ts";
import { endpointSteps } from "../../../../mocks/reference/server/token-endpoints.ts";
import { InputError } from "../../../../protocol/errors.ts";
import { idsWith, resultFor, runAgainst, troubles } from "../../../testing/runs.ts";
import { served } from "../testing/served.ts";

const OTHER_RESOURCE = "discovery/audience/other-resource";

describe("where the target file names no revision", () => {
  const revision = async (...changes: Change[]) =>
    (await (await served(...changes)).run({}, ["discovery/challenge/no-token"])).suites[0]?.draft;
  const noPointer = challengeParameters(() => ({ resource_metadata: undefined }));

  test("resource_metadata shows RFC 9728, even beside links", async () => expect(await revision()).toBe("rfc9728"));
  test("links alone show 01", async () => expect(await revision(noPointer)).toBe("01"));
  test("so do links that only a bad token gets", async () => {
    const unchallenged = answering("missing", () => json({}, 401));
    expect(await revision(noPointer, unchallenged)).toBe("01");
  });
  test("so do malformed links", async () =>
    expect(
      await revision(
        noPointer,
        challengeHeader("link", (value) => value.slice(1)),
      ),
    ).toBe("01"));
  test("a challenge with neither is held to RFC 9728", async () =>
    expect(
      await revision(
        noPointer,
        challengeHeader("link", () => undefined),
      ),
    ).toBe("rfc9728"));
});

test.each(["01", "rfc9728"])("the basic settings exercise everything but TLS at %s", async (draft) => {
  const { run, resources } = await served();
  const report = await run({ discovery: { draft, resources } });
  expect(troubles(report)).toEqual([]);
  const skipped = report.results.filter(({ status, requirements }) => status === "skip" && requirements[0]);
  expect(skipped.filter(({ id }) => !id.includes("/tls/"))).toEqual([]);
});

test("resources that the issuer lists are tested with no discovery section", async () => {
  const { run, resources, deployment } = await served();
  expect((await run({ discovery: undefined })).suites[0]?.verdict).toBe("unsupported");
  deployment.server.metadata.protected_resources = resources;
  const report = await run({ discovery: undefined, http: { trustedOrigins: [resources[1]] } }, [OTHER_RESOURCE]);
  expect(resultFor(report, OTHER_RESOURCE).status).toBe("pass");
});

test("one resource is not enough to pass the audience check, and the skip names the setting", async () => {
  const { run, resources } = await served();
  const report = await run({ discovery: { resources: [resources[0]] } }, [OTHER_RESOURCE]);
  expect(resultFor(report, OTHER_RESOURCE)).toMatchObject({ status: "skip", missing: "discovery.resources" });
});

test("without a client, the documents are judged and the rest is blocked", async () => {
  const report = await (await served()).run({ issuer: undefined, client: undefined, users: undefined });
  expect(report.suites[0]?.verdict).toBe("incomplete");
  expect(resultFor(report, "discovery/server-metadata/issuer").status).toBe("pass");
  expect(resultFor(report, OTHER_RESOURCE)).toMatchObject({
    status: "blocked",
    message: expect.stringContaining('"client"'),
  });
});

test("with no issuer, tokens come from the server that the resource names", async () => {
  const report = await (await served()).run({ issuer: undefined });
  expect(troubles(report)).toEqual([]);
  expect(resultFor(report, OTHER_RESOURCE).status).toBe("pass");
});

test("credentials never go to a server that only the resource vouches for", async () => {
  const posted: string[] = [];
  const { run, resources, deployment } = await served(
    resourceMembers(({ issuers }) => ({ authorization_servers: [issuers[1]] })),
    wrap((next) => (request, connection) => {
      if (/\/eu\/(token|authorize)/.test(request.url)) posted.push(request.url);
      return next(request, connection);
    }),
  );
  const id = "discovery/grant/client-credentials";
  const report = await run({ issuer: undefined, discovery: { resources: [resources[0]] } }, [id]);
  expect(resultFor(report, id).message).toContain(`Credentials were not sent to ${deployment.second.origin}`);
  expect(posted).toEqual([]);
});

test("resources that each have a server of their own conform, but another issuer's token proves nothing", async () => {
  const { run, resources, deployment } = await served(
    resourceMembers(({ identifier, issuers }) => ({
      authorization_servers: [issuers[identifier.endsWith("orders") ? 0 : 1]],
    })),
  );
  deployment.server.resources.delete(resources[1]);
  deployment.secondServer.resources.delete(resources[0]);
  const report = await run({ users: [deployment.directory.describe(deployment.directory.users[0] as never)] });
  expect(troubles(report)).toEqual([]);
  expect(resultFor(report, "discovery/grant/refresh-token").status).toBe("pass");
  expect(resultFor(report, OTHER_RESOURCE)).toMatchObject({ status: "skip", missing: "discovery.otherResources" });
});

test("a scope that does not fit the resource is cut down to its scopes_supported", async () => {
  const { run, deployment } = await served(resourceMembers(() => ({ scopes_supported: ["read"] })));
  Object.assign(deployment.directory.clients.get("app") ?? {}, { scopes: ["read", "offline_access"] });
  expect(idsWith(await run({}, ["discovery/grant/*"]), "pass")).toHaveLength(11);
});

test("a header of discovery.request is sent, and kept out of the report", async () => {
  const seen = new Set<unknown>();
  const { run, resources } = await served(
    wrap((next) => (request, connection) => {
      seen.add(request.headers.get("x-gateway"));
      return next(request, connection);
    }),
  );
  const request = { headers: { "X-Gateway": "let-me-through-please", Accept: "application/json" } };
  const report = JSON.stringify(await run({ discovery: { resources, request } }, ["discovery/challenge/no-token"]));
  expect(seen).toContain("let-me-through-please");
  expect(report).not.toContain("let-me-through-please");
  expect(report).toContain('"accept":"application/json"');
});

test("a wrong secret or URL blocks checks, and fails none", async () => {
  const { run, resources } = await served();
  const client = { id: "app", secret: "not the secret", redirectUri: "http://127.0.0.1/cb" };
  for (const mistake of [{ client }, { discovery: { resources: [`${resources[0]}-typo`] } }]) {
    const report = await run(mistake);
    expect(report.summary).toMatchObject({ fail: 0, warn: 0 });
    expect(report.suites[0]?.verdict).toBe("incomplete");
  }
});

test("a resource that cannot be reached, with nothing else to test, keeps the run from starting", async () => {
  const { origin, close } = await listen(() => Response.error());
  onTestFinished(close);
  await expect(runAgainst({ discovery: { resources: [origin] } })).rejects.toThrow(InputError);
});

test("a refusal for want of scope is not taken for a refusal of the audience", async () => {
  const { run } = await served(
    replace(grantSteps, (sound) => ({
      issue: (server, grant, _, audience) =>
        sound.issue(server, grant, [audience[0]?.endsWith("orders") ? "read" : "write"], audience),
    })),
    answering("other audience", () => json({}, 403, { "www-authenticate": 'Bearer error="insufficient_scope"' })),
  );
  expect(resultFor(await run({}, [OTHER_RESOURCE]), OTHER_RESOURCE)).toMatchObject({
    status: "skip",
    missing: "discovery.scope",
  });
});

test("where the client may not introspect, an unchecked audience still fails 01, and warns in RFC 9728", async () => {
  const { run, resources } = await served(
    replace(layoutSteps, (sound) => ({
      placements: async (deployment) =>
        (await sound.placements(deployment)).map((one) => ({ ...one, opaqueTokens: true })),
    })),
    replace(endpointSteps, (sound) => ({
      introspect: (server, client, token) =>
        client.id === "app" ? { active: false } : sound.introspect(server, client, token),
    })),
    replace(verificationSteps, { isOwnAudience: () => true }),
  );
  const only = [OTHER_RESOURCE, "discovery/audience/introspection"];
  const [old, current] = await Promise.all(
    ["01", "rfc9728"].map((draft) => run({ discovery: { draft, resources } }, only)),
  );
  expect(old?.results).toMatchObject([{ status: "skip", missing: "discovery.introspection" }, { status: "fail" }]);
  expect(current?.results[1]?.status).toBe("warn");
});

describe("a signIn hook, with no other grant", () => {
  async function withHook(heedsResource: boolean) {
    const { run, resources, deployment } = await served(
      replace(metadataSteps, (sound) => ({
        document: (...args) => ({
          ...sound.document(...args),
          grant_types_supported: ["authorization_code", "refresh_token"],
        }),
      })),
    );
    const { server, directory } = deployment;
    const signIn = async ({ resource }: { resource: string }) => {
      const granted = [heedsResource ? resource : resources[0]];
      const grant = {
        client: server.clients.get("app") as never,
        account: directory.users[0],
        scopes: ["read"],
        resources: granted,
      };
      const { access_token, refresh_token } = await grantSteps.issue(server, grant, grant.scopes, granted);
      return { accessToken: access_token, refreshToken: refresh_token };
    };
    return run({ hooks: { signIn }, discovery: { draft: "01", resources } });
  }

  test("is told the resource, and is enough to conform", async () => {
    const report = await withHook(true);
    expect(troubles(report)).toEqual([]);
    expect(idsWith(report, "pass")).toEqual(
      expect.arrayContaining([OTHER_RESOURCE, "discovery/audience/jwt", "discovery/indicator/unknown"]),
    );
  });

  test("is not held against the server where it ignores the resource", async () => {
    const report = await withHook(false);
    expect(report.summary.fail).toBe(0);
    expect(resultFor(report, OTHER_RESOURCE)).toMatchObject({
      status: "blocked",
      message: expect.stringContaining("hooks.signIn"),
    });
  });
});

describe.each(["01", "rfc9728"])("at %s", (draft) => {
  const isResource = (url: string) => /^\/(orders|billing)$/.test(new URL(url).pathname);

  test.each([200, 204, 401, 429, 500])("a server that answers everything with %i passes no check", async (status) => {
    const { origin, close } = await listen(() => (status === 204 ? new Response(null, { status }) : json({}, status)));
    onTestFinished(close);
    const { run } = await served();
    const endpoints = {
      authorization: `${origin}/authorize`,
      token: `${origin}/token`,
      introspection: `${origin}/introspect`,
    };
    const report = await run({
      issuer: undefined,
      endpoints,
      http: { retryBudget: 0 },
      discovery: { draft, resources: [`${origin}/a`, `${origin}/b`] },
    });
    expect(idsWith(report, "pass")).toEqual([]);
    expect(troubles(report).join("\n")).not.toContain("broke down");
  });

  test("a resource that refuses every token passes no check of a refusal", async () => {
    const { run, resources } = await served(
      wrap(
        (next) => (request, connection) =>
          next(isResource(request.url) ? new Request(request.url) : request, connection),
      ),
    );
    const report = await run({ discovery: { draft, resources } });
    expect(report.suites[0]?.verdict).toBe("incomplete");
    expect(idsWith(report, "pass").filter((id) => /bad-token|other-|look-alike|\/token\//.test(id))).toEqual([]);
  });
});

test.each([
  [{ request: { method: "GET", body: {} } }, "GET takes no body"],
  [{ request: { headers: { Authorization: "Bearer x" } } }, "sets Authorization itself"],
  [{ otherResources: ["/billing"] }, "not an absolute URI"],
])("the setting %j is refused with its cure", async (discovery, message) => {
  await expect(runAgainst({ discovery })).rejects.toThrow(message);
});
