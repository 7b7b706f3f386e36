import { expect, test } from "vitest";
import { replace } from "../../../../mocks/faults/fault.ts";
import { verificationSteps } from "../../../../mocks/reference/discovery/access-token.ts";
import { resourceSteps } from "../../../../mocks/reference/discovery/resource-indicators.ts";
import { rawServer, sendJson } from "../../../harness/testing/servers.ts";
import { idsWith, runAgainst, troubles } from "../../../testing/runs.ts";
import { served } from "../testing/served.ts";

const GRANTS = [
  "client-credentials",
  "authorization-code",
  "existing-session",
  "refresh-keeps-resource",
  "code-keeps-resource",
];
const takesAny = replace(verificationSteps, { isOwnAudience: () => true });

async function withOneResource(...changes) {
  const { run, resources } = await served(...changes);
  return run({ discovery: { resources: resources.slice(0, 1) } }, [
    "discovery/grant/*",
    "discovery/audience/jwt",
    "discovery/indicator/unknown",
  ]);
}

test.each([
  ["the client's id", () => ["app"], false],
  ["one name of its own", () => ["urn:example:api"], false],
  ["that resource, by chance", (server) => [server.defaultResource], true],
])("a server that ignores resource, and gives every token %s, passes no check of it", async (_, audience, isRight) => {
  const report = await withOneResource(takesAny, replace(resourceSteps, { audience }));
  const passed = idsWith(report, "pass");
  expect(GRANTS.filter((name) => passed.includes(`discovery/grant/${name}`))).toEqual([]);
  expect(passed.includes("discovery/audience/jwt")).toBe(isRight);
});

test("a server that maps its one resource to a name of its own passes", async () => {
  expect(
    troubles(
      await withOneResource(
        takesAny,
        replace(resourceSteps, (sound) => ({
          audience: (...given) => sound.audience(...given).map(() => "urn:example:api"),
        })),
      ),
    ),
  ).toEqual([]);
});

test("opaque tokens that any resource takes pass no check of the parameter", async () => {
  const metadata = (origin) => ({
    ...{ issuer: origin, token_endpoint: `${origin}/token`, grant_types_supported: ["client_credentials"] },
    ...{ resource: `${origin}/api`, authorization_servers: [origin] },
  });
  const { origin } = await rawServer((response, { url, headers }) => {
    if (url.startsWith("/.well-known")) return sendJson(response, metadata(origin));
    if (url === "/token") return sendJson(response, { access_token: "opaque-token-1", token_type: "Bearer" });
    if (headers.authorization === "Bearer opaque-token-1") return sendJson(response, {});
    response.writeHead(401, { "www-authenticate": "Bearer" }).end();
  });
  const config = {
    issuer: origin,
    client: { id: "app", secret: "a-secret" },
    discovery: { resources: [`${origin}/api`] },
  };
  const { results } = await runAgainst(config, { only: ["discovery/grant/client-credentials"] });
  expect(results).toMatchObject([{ status: "blocked", message: expect.stringMatching(/nothing shows.*is repaired/) }]);
});
