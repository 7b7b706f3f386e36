import { expect, test } from "vitest";
import { discoveryFaults } from "../../../../mocks/faults/discovery/all.ts";
import { challengeHeader, resourceMembers } from "../../../../mocks/faults/discovery/edits.ts";
import { replace, wrap } from "../../../../mocks/faults/fault.ts";
import { json } from "../../../../mocks/net/handler.ts";
import { verificationSteps } from "../../../../mocks/reference/discovery/access-token.ts";
import { accessSteps } from "../../../../mocks/reference/discovery/resource.ts";
import { resourceSteps } from "../../../../mocks/reference/discovery/resource-indicators.ts";
import { idsWith, resultFor, troubles } from "../../../testing/runs.ts";
import { served } from "../testing/served.ts";

const changesOf = (name) => discoveryFaults.find(({ id }) => id === `discovery/${name}`).changes;
const at = async (draft, changes, only?) => {
  const { run, resources } = await served(...changes);
  return run({ discovery: { draft, resources } }, only);
};
const only = (status, id) => [expect.stringMatching(`^${status} discovery/${id}@`)];

test.each([
  ["session-drops-resource", "01", "fail", "grant/existing-session"],
  ["session-drops-resource", "rfc9728", "warn", "grant/existing-session"],
  ["session-keeps-first-resource", "01", "fail", "grant/existing-session"],
  ["login-drops-resource", "01", "fail", "grant/authorization-code"],
  ["resource-names-only-origin", "rfc9728", "fail", "resource-metadata/resource"],
  ["resource-uri-part-of-segment", "01", "fail", "links/path"],
])("%s at %s is one finding, and blocks nothing", async (fault, draft, status, id) => {
  expect(troubles(await at(draft, changesOf(fault)))).toEqual(only(status, id));
});

test("where the server too knows a resource by its bare origin, tokens are asked for that", async () => {
  const { run, resources, deployment } = await served(
    resourceMembers(({ identifier }) => ({ resource: new URL(identifier).origin })),
    replace(verificationSteps, { isOwnAudience: ({ identifier }, aud) => aud.includes(new URL(identifier).origin) }),
  );
  for (const resource of resources) {
    deployment.server.resources.set(new URL(resource).origin, deployment.server.resources.get(resource));
    deployment.server.resources.delete(resource);
  }
  const report = await run();
  expect(troubles(report)).toEqual(only("fail", "resource-metadata/resource"));
  expect(resultFor(report, "discovery/audience/other-resource").status).toBe("pass");
});

test("a second defect shows behind a wrong resource", async () => {
  const changes = [...changesOf("resource-names-only-origin"), ...changesOf("audience-not-checked")];
  const id = "discovery/audience/other-resource";
  expect(idsWith(await at("rfc9728", changes, [id]), "fail")).toEqual([id]);
});

test.each([
  ["challenge-renamed-by-gateway", "rfc9728", "challenge/no-token", "x-amzn-remapped-www-authenticate"],
  ["resource-uri-misspelt", "01", "links/one-resource-uri", "resource-uri"],
  ["metadata-parameter-misnamed", "rfc9728", "resource-metadata/in-challenge", "resource_metadata_uri"],
  ["servers-member-misnamed", "rfc9728", "resource-metadata/members", "authorization_server"],
])("the cause of %s is named", async (fault, draft, check, name) => {
  const id = `discovery/${check}`;
  expect(resultFor(await at(draft, changesOf(fault), [id]), id).cause).toContain(`"${name}"`);
});

test("a 404 from the token endpoint blames its URL", async () => {
  const { run, deployment } = await served();
  const id = "discovery/grant/client-credentials";
  const report = await run({ endpoints: { token: `${deployment.main.origin}/nowhere` } }, [id]);
  expect(resultFor(report, id)).toMatchObject({
    status: "blocked",
    message: expect.stringContaining("endpoints.token"),
  });
});

test.each([405, 200])("a resource that answers GET with a page and %i is called by POST", async (status) => {
  const postOnly = replace(accessSteps, (sound) => ({
    handle: async (resource, request) =>
      request.method === "POST"
        ? sound.handle(resource, request)
        : new Response("<p>", { status, headers: { "content-type": "text/html" } }),
  }));
  const report = await at(undefined, [postOnly]);
  expect(troubles(report)).toEqual([]);
  expect(idsWith(report, "pass")).toEqual(
    expect.arrayContaining(["discovery/challenge/no-token", "discovery/audience/other-resource"]),
  );
});

test("a GET that gives data to anyone, beside a POST that is challenged, is a warning", async () => {
  const openGet = wrap(
    (next) => (request, connection) =>
      request.method === "GET" && request.url.endsWith("/orders") ? json({ orders: [] }) : next(request, connection),
  );
  expect(troubles(await at("rfc9728", [openGet], ["discovery/challenge/*"]))).toEqual(
    only("warn", "challenge/other-method"),
  );
});

test.each(["01", "rfc9728"])("a DPoP challenge beside Bearer is legal at %s", async (draft) => {
  const beside = challengeHeader("www-authenticate", (value) => `DPoP algs="ES256", ${value}`);
  expect(troubles(await at(draft, [beside], ["discovery/challenge/*"]))).toEqual([]);
});

test("a race is found where audiences cannot be seen, and not blamed on a server that ignores resource", async () => {
  const id = "discovery/audience/at-once";
  const { run, deployment, resources } = await served(...changesOf("audience-in-shared-variable"));
  deployment.server.resources.set(resources[0], { opaqueTokens: true });
  const hidden = { endpoints: { introspection: `${deployment.main.origin}/token` } };
  const result = resultFor(await run({ ...hidden, discovery: { draft: "01", resources } }, [id]), id);
  expect(result).toMatchObject({ status: "fail", actual: expect.stringContaining("a token that") });
  expect(resultFor(await at("01", [replace(resourceSteps, { requested: () => [] })], [id]), id).status).toBe("skip");
});
