import { expect, test } from "vitest";
import { answering, challengeParameters, resourceMembers } from "../../../../mocks/faults/discovery/edits.ts";
import { anyResource } from "../../../../mocks/faults/discovery/indicators.ts";
import { takingTokensWithoutAudience } from "../../../../mocks/faults/discovery/other-resource.ts";
import { replace } from "../../../../mocks/faults/fault.ts";
import { json, redirect } from "../../../../mocks/net/handler.ts";
import { verificationSteps } from "../../../../mocks/reference/discovery/access-token.ts";
import { resourceMetadataSteps } from "../../../../mocks/reference/discovery/metadata.ts";
import { InvalidToken } from "../../../../mocks/reference/discovery/model.ts";
import { accessSteps } from "../../../../mocks/reference/discovery/resource.ts";
import { grantSteps } from "../../../../mocks/reference/server/grants.ts";
import { metadataSteps } from "../../../../mocks/reference/server/server.ts";
import { tokenSteps } from "../../../../mocks/reference/server/tokens.ts";
import { idsWith, resultFor, troubles } from "../../../testing/runs.ts";
import { served } from "../testing/served.ts";

const CROSSING = "discovery/audience/other-resource";
const takingAnyAudience = replace(verificationSteps, { isOwnAudience: () => true });

test("a server that sets no audience breaks only SHOULDs of RFC 9728, so it conforms with warnings", async () => {
  const { run } = await served(
    replace(grantSteps, (sound) => ({ issue: (server, grant, scopes) => sound.issue(server, grant, scopes, []) })),
    takingAnyAudience,
  );
  const report = await run();
  expect(report.suites[0]?.verdict).toBe("conformant");
  expect(idsWith(report, "warn")).toEqual(expect.arrayContaining(["discovery/audience/jwt", CROSSING]));
});

test("taking a token with no audience only warns in RFC 9728", async () => {
  const { run } = await served(...takingTokensWithoutAudience);
  expect(resultFor(await run({}, [CROSSING]), CROSSING).status).toBe("warn");
});

test.each([
  ["pass", []],
  ["fail", [takingAnyAudience]],
])("where the server issues for any resource, one resource is enough to %s", async (status, changes) => {
  const { run, resources } = await served(anyResource, ...changes);
  const report = await run({ discovery: { resources: [resources[0]] } }, [CROSSING]);
  expect(resultFor(report, CROSSING).status).toBe(status);
});

test("where two resources have one audience, otherResources is the cure that the skip says it is", async () => {
  const third = "https://third.example.test/";
  const { run, resources, deployment } = await served(
    replace(tokenSteps, (sound) => ({
      accessTokenClaims: (server, grant, scopes, audience) =>
        sound.accessTokenClaims(server, grant, scopes, audience[0] === third ? audience : ["shop"]),
    })),
    replace(verificationSteps, { isOwnAudience: (_, audience) => audience.includes("shop") }),
  );
  deployment.server.resources.set(third, { opaqueTokens: false });
  const alone = await run({}, [CROSSING]);
  expect(resultFor(alone, CROSSING)).toMatchObject({ status: "skip", missing: "discovery.otherResources" });
  const helped = await run({ discovery: { resources, otherResources: [third] } }, [CROSSING]);
  expect(resultFor(helped, CROSSING).status).toBe("pass");
});

test("a resource that answers a good token with a redirect has taken it", async () => {
  const { run } = await served(
    replace(accessSteps, (sound) => ({
      serve: (resource, request) => sound.serve(resource, request).then(() => redirect("/download")),
    })),
  );
  expect(troubles(await run())).toEqual([]);
});

test("403 invalid_token is a refusal of the audience, whatever the token's scope", async () => {
  const { run } = await served(
    replace(grantSteps, (sound) => ({
      issue: (server, grant, _, audience) =>
        sound.issue(server, grant, [audience[0]?.endsWith("orders") ? "read" : "write"], audience),
    })),
    answering("other audience", (headers) => new Response(null, { status: 403, headers })),
  );
  expect(resultFor(await run({}, [CROSSING]), CROSSING).status).toBe("pass");
});

test("a 404 that hides the resource is not taken for letting a look-alike in", async () => {
  const { run } = await served(
    anyResource,
    answering("other audience", () => json({}, 404)),
  );
  expect(idsWith(await run({}, ["discovery/audience/look-alike", CROSSING]), "pass")).toHaveLength(2);
});

test("a URL inside a resource conforms to RFC 9728 only where no challenge points to the metadata", async () => {
  const inside = async (...changes: Parameters<typeof served>) => {
    const { run, resources } = await served(...changes);
    return run({ discovery: { draft: "rfc9728", resources: resources.map((one) => `${one}/7`) } });
  };
  expect(idsWith(await inside(), "fail")).toEqual(["discovery/resource-metadata/resource"]);
  const report = await inside(challengeParameters(() => ({ resource_metadata: undefined })));
  expect(troubles(report)).toEqual([expect.stringMatching(/^warn discovery\/resource-metadata\/well-known/)]);
  expect(resultFor(report, CROSSING).status).toBe("pass");
});

test("without users, the code flow blocks 01 only for a client that has a redirect URI", async () => {
  const { run, resources, deployment } = await served();
  const { id, secret } = deployment.directory.clients.get("app") ?? {};
  const noUsers = { users: undefined, idp: undefined, discovery: { draft: "01", resources } };
  expect((await run(noUsers)).suites[0]?.verdict).toBe("incomplete");
  const report = await run({ ...noUsers, client: { id, secret } });
  expect(troubles(report)).toEqual([]);
  expect(resultFor(report, "discovery/grant/authorization-code")).toMatchObject({ status: "skip", missing: "users" });
});

test("a server with a token endpoint alone, which lists no grants, conforms with a warning", async () => {
  const { run, resources } = await served(
    replace(metadataSteps, (sound) => ({
      document: (...args) => ({
        ...sound.document(...args),
        authorization_endpoint: undefined,
        grant_types_supported: undefined,
      }),
    })),
  );
  const report = await run({ discovery: { draft: "01", resources } });
  expect(troubles(report)).toEqual([expect.stringMatching(/^warn discovery\/server-metadata\/members/)]);
});

test("400 invalid_request for a request with no token breaks RFC 6750 section 3.1", async () => {
  const { run } = await served(
    answering("missing", () => json({}, 400, { "www-authenticate": 'Bearer error="invalid_request"' })),
  );
  const id = "discovery/challenge/no-error-without-token";
  expect(resultFor(await run({}, [id]), id).status).toBe("warn");
});

test("a resource that knows the issuer's kid, but verifies no signature, is caught", async () => {
  const { run, deployment } = await served(
    replace(verificationSteps, {
      async checkSignature(_, { header }) {
        if (header.kid !== deployment.server.key.kid) throw new InvalidToken("invalid", "the key is unknown");
      },
    }),
  );
  const id = "discovery/challenge/bad-token";
  expect(resultFor(await run({}, [id]), id).status).toBe("fail");
});

test("an extension named by a URL with a fragment has no language tag", async () => {
  const { run } = await served(resourceMembers(() => ({ "https://vendor.example.test/ns#tier": "gold" })));
  expect(troubles(await run({}, ["discovery/resource-metadata/languages"]))).toEqual([]);
});

test.each([
  ["warn", [{ use: "enc" }, {}]],
  ["fail", [{ use: "enc" }, { alg: "ES256" }]],
  ["fail", [{ use: "enc" }, { use: "sig" }, {}]],
  ["pass", [{ use: "sig" }, {}]],
])("a key of unknown purpose is not guessed to sign: %s for %j", async (status, hints) => {
  const { run } = await served(
    replace(resourceMetadataSteps, (sound) => ({
      keys: (resource) =>
        hints.map((hint, at) => ({
          ...sound.keys(resource)[0],
          kid: `${at}`,
          use: undefined,
          alg: undefined,
          ...hint,
        })),
    })),
  );
  const id = "discovery/resource-metadata/keys";
  expect(resultFor(await run({}, [id]), id).status).toBe(status);
});
