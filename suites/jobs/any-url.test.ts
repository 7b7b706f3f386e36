import { describe, expect, onTestFinished, test, vi } from "vitest";
import { wrap } from "../../mocks/faults/fault.ts";
import { json } from "../../mocks/net/handler.ts";
import { startReference } from "../../mocks/start.ts";
import { rawServer, sendHtml, sendJson, sendRedirect } from "../harness/testing/servers.ts";
import { resultFor, troubles } from "../testing/runs.ts";
import { loadTarget } from "./load-target.ts";
import { runJob } from "./run.ts";

const [OWN_GRANT, CODE_FLOW] = ["discovery/grant/client-credentials", "discovery/grant/authorization-code"];

async function started(intercept = () => undefined) {
  const changes = [
    wrap((next) => async (request, connection) => (await intercept(request)) ?? next(request, connection)),
  ];
  const { deployment, target, close } = await startReference({ http: true, changes });
  onTestFinished(close);
  const registered = () => [...deployment.server.clients.keys()].filter((id) => id.startsWith("registered"));
  return { issuer: target.issuer, url: deployment.resources[0], target, registered };
}

const run = async (options, job = {}) =>
  runJob({ seed: 1, only: [OWN_GRANT, CODE_FLOW], target: await loadTarget(options), ...job });
const isRegistration = ({ method, url }) => method === "POST" && url.endsWith("/register");

describe("a resource leads to its issuer", () => {
  const challenging = (response, headers) => response.writeHead(401, headers).end();
  test.each(
    Object.entries({
      "by its challenge": (response, { origin }) =>
        challenging(response, { "www-authenticate": `Bearer resource_metadata="${origin}/described"` }),
      "by its links": (response, { origin, issuer }) =>
        challenging(response, {
          "www-authenticate": "Bearer",
          link: `<${origin}/mcp>; rel="resource_uri", <${issuer}/.well-known/oauth-authorization-server>; rel="oauth_server_metadata_uri"`,
        }),
      "by POST, where GET gets 405": (response, { origin, body }) =>
        body.includes('"ping"')
          ? challenging(response, { "www-authenticate": `DPoP resource_metadata="${origin}/described"` })
          : sendHtml(response, "", 405),
    }),
  )("%s", async (_, answer) => {
    const { issuer } = await started();
    const { origin } = await rawServer((response, { url, body }) => {
      if (url === "/described")
        return sendJson(response, { resource: `${origin}/mcp`, authorization_servers: [`${origin}/gone`, issuer] });
      return url === "/mcp" ? answer(response, { origin, issuer, body }) : sendHtml(response, "", 404);
    });
    expect((await loadTarget({ url: `${origin}/mcp` })).settings).toEqual({
      issuer,
      discovery: { resources: [`${origin}/mcp`] },
    });
  });

  test("but not where its metadata is another's, or the file has an issuer of its own", async () => {
    const { issuer, url } = await started();
    const { origin } = await rawServer((response) =>
      response
        .writeHead(401, {
          "www-authenticate": `Bearer resource_metadata="${issuer}/.well-known/oauth-protected-resource/orders"`,
        })
        .end(),
    );
    expect((await loadTarget({ url: origin })).settings).toEqual({ discovery: { resources: [origin] } });
    expect((await loadTarget({ url, config: { issuer: origin } })).settings.issuer).toBe(origin);
  });
});

test.each([
  [(response) => sendHtml(response, "<p>Welcome"), "200 (text/html) and no OAuth challenge"],
  [(response) => sendHtml(response, "", 404), "404 (text/html) and no OAuth challenge"],
  [(response) => response.writeHead(401, { "www-authenticate": 'Basic realm="x"' }).end(), "401 and a Basic challenge"],
  [(response, { url }) => (url === "/" ? sendRedirect(response, "/login?next=1") : sendHtml(response, "")), "/login"],
])("a URL that is neither gets one sentence, case %#", async (behave, found) => {
  const { origin } = await rawServer(behave);
  const { message } = await loadTarget({ url: origin }).catch((error) => error);
  expect(message).toMatch(/^\S+ is neither an issuer nor a protected resource: /);
  expect(message.endsWith(`${found}.`)).toBe(true);
  expect((await loadTarget({ url: origin, config: {} })).settings.issuer).toBe(origin);
});

describe("registration", () => {
  test("makes two clients, hides their secrets, and deletes them", async () => {
    let most = 0;
    const { url, target, registered } = await started(() => {
      most = Math.max(most, registered().length);
    });
    const report = await run({ url, register: true, config: { users: target.users } });
    expect([report.summary.pass, troubles(report), most, registered()]).toEqual([2, [], 2, []]);
    expect(report.notes).toContain("Registered two clients, and deleted them again.");
  });

  test("does not happen without the flag, and the report says that it would help", async () => {
    const asked = [];
    const { url } = await started((request) => void asked.push(isRegistration(request)));
    expect((await run({ url })).notes.join()).toContain("add --register");
    expect(asked).not.toContain(true);
  });

  test("is undone when the run is interrupted", async () => {
    const interruption = new AbortController();
    const { url, registered } = await started(({ url: called }) =>
      called.endsWith("/token") ? void interruption.abort() : undefined,
    );
    const report = await run({ url, register: true }, { signal: interruption.signal });
    expect([report.run.interrupted, registered(), report.notes.join()]).toEqual([
      true,
      [],
      expect.stringContaining("deleted them"),
    ]);
  });

  test("takes an initial access token; a refusal is named in a whole report", async () => {
    const { url } = await started((request) =>
      isRegistration(request) && request.headers.get("authorization") !== "Bearer the-initial-token"
        ? json({ error: "invalid_token" }, 401)
        : undefined,
    );
    const refused = await run({ url, register: true });
    expect(resultFor(refused, OWN_GRANT).message).toMatch(
      /at the client's registration\..*401 invalid_token.*initial access token/,
    );
    const byFile = await run({ url, config: { register: { initialAccessToken: "the-initial-token" } } });
    vi.stubEnv("OAUTH_CONFORMANCE_INITIAL_ACCESS_TOKEN", "the-initial-token");
    const byVariable = await run({ url, register: true }).finally(vi.unstubAllEnvs);
    for (const report of [byFile, byVariable]) {
      expect(resultFor(report, OWN_GRANT).status).toBe("pass");
      expect(JSON.stringify(report)).not.toContain("the-initial-token");
    }
  });

  test("asks for less where the server refuses a grant", async () => {
    const { url, target } = await started(async (request) =>
      isRegistration(request) && (await request.clone().text()).includes("client_credentials")
        ? json({ error: "invalid_client_metadata" }, 400)
        : undefined,
    );
    const report = await run({ url, config: { register: true, users: target.users } });
    expect([OWN_GRANT, CODE_FLOW].map((id) => resultFor(report, id).status)).toEqual(["skip", "pass"]);
  });
});

test.each([
  ["a scope", ({ scope }) => scope !== undefined],
  ["any grant but the code's", ({ grant_types }) => grant_types.length > 1],
])("a registration that gets 403 for %s asks for less", async (_, isForbidden) => {
  const { url } = await started(async (request) =>
    isRegistration(request) && isForbidden(await request.clone().json()) ? json({}, 403) : undefined,
  );
  expect((await run({ url, register: true })).notes.join()).toContain("Registered two clients");
});

test.each([
  ["503", (response) => response.writeHead(503, { "retry-after": "600" }).end()],
  ["a reset", (response) => response.destroy()],
])("after %s at the first well-known URL, the next is tried", async (_, fail) => {
  const { origin } = await rawServer((response, { url }) =>
    url.includes("openid")
      ? sendJson(response, { issuer: origin, jwks_uri: `${origin}/openid-keys`, keys: [] })
      : fail(response),
  );
  const report = await run({ url: origin }, { only: ["discovery/issuer/keys"] });
  expect(report.results[0]).toMatchObject({
    status: "warn",
    message: expect.stringContaining("openid-keys gives no key"),
  });
});

test("an issuer alone is judged by what any issuer has, and the verdict says so", async () => {
  const { origin } = await rawServer((response, { url }) => {
    if (url === "/token") return sendJson(response, { error: "invalid_client" }, 401);
    const endpoints = { authorization_endpoint: `${origin}/auth`, token_endpoint: `${origin}/token` };
    sendJson(response, { issuer: origin, ...endpoints, response_types_supported: ["code"] });
  });
  const discoveryOf = async (job) =>
    (await run({ url: origin }, { only: [], ...job })).suites.find(({ id }) => id === "discovery");
  expect(await discoveryOf({})).toMatchObject({
    verdict: "conformant",
    summary: { pass: 4, blocked: 0 },
    narrowedBy: ["the issuer alone, with no resource"],
    notExercised: expect.arrayContaining(["discovery:challenge-well-formed"]),
  });
  expect((await discoveryOf({ suites: ["discovery"] })).verdict).toBe("unsupported");
});

test("a note says that a credential was taken only in another form", async () => {
  const { url } = await started(async (request) =>
    request.url.endsWith("/token") && !/client_id=/.test(await request.clone().text())
      ? json({ error: "invalid_client", error_description: "Missing client_id" }, 401)
      : undefined,
  );
  expect((await run({ url, register: true })).notes.join()).toMatch(/only in a second form.*Missing client_id/);
});
