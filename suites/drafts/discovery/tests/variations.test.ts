import { describe, expect, test } from "vitest";
import {
  challengeHeader,
  challengeParameters,
  resourceMembers,
  resourceUri,
} from "../../../../mocks/faults/discovery/edits.ts";
import { takingTokenFrom } from "../../../../mocks/faults/discovery/token-placement.ts";
import { type Change, configure, replace, wrap } from "../../../../mocks/faults/fault.ts";
import { Refusal } from "../../../../mocks/net/handler.ts";
import { verificationSteps } from "../../../../mocks/reference/discovery/access-token.ts";
import { challengeSteps } from "../../../../mocks/reference/discovery/challenge.ts";
import { resourceMetadataSteps } from "../../../../mocks/reference/discovery/metadata.ts";
import { layoutSteps } from "../../../../mocks/reference/discovery/part.ts";
import { resourceSteps } from "../../../../mocks/reference/discovery/resource-indicators.ts";
import { grantSteps } from "../../../../mocks/reference/server/grants.ts";
import { metadataSteps } from "../../../../mocks/reference/server/server.ts";
import { tokenSteps } from "../../../../mocks/reference/server/tokens.ts";
import { idsWith, runChanged, troubles } from "../../../testing/runs.ts";
import { SERVER_CHECKS } from "../testing/server-checks.ts";

const run = (changes: Change[], draft?: string, only = SERVER_CHECKS) =>
  runChanged(changes, { only, drafts: draft ? [`discovery=${draft}`] : undefined });
const settings = (edit: (target: { users: unknown[]; discovery: { resources: string[] } }) => unknown) =>
  configure((target) => void edit(target as never));
const placed = (edit: (placement: Awaited<ReturnType<typeof layoutSteps.placements>>[number]) => object) =>
  replace(layoutSteps, (sound) => ({
    placements: async (deployment) => (await sound.placements(deployment)).map((one) => ({ ...one, ...edit(one) })),
  }));

const opaqueTokens = placed(() => ({ opaqueTokens: true }));
const noClientCredentials = configure((_, { server }) => void server.grants.delete("client_credentials"));

const AT_BOTH: Record<string, Change[]> = {
  "only opaque tokens, token_type in lower case, and no client credentials grant, with two users": [
    opaqueTokens,
    noClientCredentials,
    settings((target) => target.users.splice(2)),
    replace(grantSteps, (sound) => ({
      issue: async (...args) => ({ ...(await sound.issue(...args)), token_type: "bearer" }),
    })),
  ],
  "one resource value at a time, which is demanded, and no refresh tokens": [
    replace(tokenSteps, { issueRefreshToken: () => undefined }),
    replace(resourceSteps, (sound) => ({
      requested(server, parameters) {
        if (parameters.getAll("resource").length !== 1) throw new Refusal(400, "invalid_target", "name one resource");
        return sound.requested(server, parameters);
      },
    })),
  ],
  "the issuer with a path as the client's own, and an issuer with a closing slash everywhere": [
    configure((target, { secondServer }) => {
      target.issuer = secondServer.issuer;
      target.users = (target.users as { loginHint?: string }[]).filter(({ loginHint }) => !loginHint);
    }),
    resourceMembers(({ issuers }) => ({ authorization_servers: [`${issuers[0]}/`, issuers[1]] })),
    replace(metadataSteps, (sound) => ({
      document: (server, location) => ({ ...sound.document(server, location), issuer: new URL(server.issuer).href }),
    })),
  ],
  "other spellings of the headers, with no error for a missing token": [
    challengeParameters((_, { kind }) =>
      kind === "missing" ? { error: undefined, error_description: undefined } : {},
    ),
    challengeHeader(
      "www-authenticate",
      (value) => `Negotiate YQ==, Basic realm="a, b", ${value.replace("Bearer", "bearer").replaceAll('="', ' = "')},`,
    ),
    challengeHeader(
      "link",
      (value) =>
        `</help>; title="a, b"; rel=help, ${value.replace('"resource_uri"', '"self Resource_URI"').replaceAll(/"(oauth\w+)"/g, "$1")}`,
    ),
  ],
  "a resource that is a whole origin, and one whose path ends in a slash": [
    placed(({ identifier, opaqueTokens }) => ({
      identifier: opaqueTokens ? `${identifier}/` : new URL(identifier).origin,
    })),
  ],
};

const AT_01: Record<string, Change[]> = {
  "URLs below the resource URI": [
    settings(({ discovery }) => discovery.resources.push(`${discovery.resources[0]}/7?view=full`)),
  ],
  "a relative resource_uri": [resourceUri(({ pathname }) => pathname)],
};

const AT_RFC9728: Record<string, Change[]> = {
  "metadata only at the path-inserted URL, with no pointer, signature, keys or links": [
    challengeHeader("link", () => undefined),
    challengeParameters((_, { kind }) => ({
      resource_metadata: undefined,
      ...(kind === "missing" && { error: undefined }),
    })),
    resourceMembers(() => ({
      jwks_uri: undefined,
      bearer_methods_supported: undefined,
      authorization_servers: undefined,
      own: [1],
    })),
    replace(resourceMetadataSteps, { sign: async () => undefined }),
  ],
  "an abstract audience": [
    replace(tokenSteps, (sound) => ({
      accessTokenClaims: (server, grant, scopes, audience) =>
        sound.accessTokenClaims(
          server,
          grant,
          scopes,
          audience.map((one) => `api:${new URL(one).pathname}`),
        ),
    })),
    replace(verificationSteps, {
      isOwnAudience: ({ identifier }, audience) => audience.includes(`api:${new URL(identifier).pathname}`),
    }),
  ],
  "tokens in the query and the body, as the metadata says": [
    takingTokenFrom("query"),
    takingTokenFrom("body"),
    resourceMembers(() => ({ bearer_methods_supported: ["header", "body", "query"] })),
  ],
};

describe.each([
  [undefined, AT_BOTH],
  ["01", AT_01],
  ["rfc9728", AT_RFC9728],
])("legal at %s", (draft, variations) => {
  test.each(Object.entries(variations))("%s", async (_, changes) => {
    const report = await run(changes, draft);
    expect(troubles(report)).toEqual([]);
    const crossings = report.results.filter(({ id }) => id === "discovery/audience/other-resource");
    expect(crossings.map(({ status }) => status)).toEqual(draft ? ["pass"] : ["pass", "pass"]);
  });
});

test("a new token may end the client's last one for that resource", async () => {
  const newestOnly = replace(tokenSteps, (sound) => ({
    issueAccessToken(server, grant, scopes, audience) {
      if (!grant.account)
        sound.revokeAccessTokens(server, (old) => !old.grant.account && String(old.claims.aud) === String(audience));
      return sound.issueAccessToken(server, grant, scopes, audience);
    },
  }));
  const only = ["challenge/bad-token", "audience/other-resource", "audience/at-once", "token/in-query"].map(
    (id) => `discovery/${id}`,
  );
  const report = await run([opaqueTokens, newestOnly], "rfc9728", only);
  expect(idsWith(report, "pass").sort()).toEqual(only.sort());
});

test.each([
  ["letter case", (href: string) => href.replace("https://localhost", "HTTPS://LocalHost"), []],
  ["dot segments and percent-encoding", (href: string) => href.replace("/orders", "/x/../%6frders"), []],
  ["a trailing dot", (href: string) => href.replace("localhost", "localhost."), ["discovery/links/host"]],
])("a resource_uri that differs by %s keeps the host and path rules", async (_, spell, warned) => {
  const byName = placed(({ identifier }) => ({ identifier: identifier.replace("127.0.0.1", "localhost") }));
  const report = await run([byName, resourceUri(({ href }) => spell(href))], "01", ["discovery/links/*"]);
  expect(idsWith(report, "warn")).toEqual(warned);
  expect(idsWith(report, "pass")).toHaveLength(5 - warned.length);
});

test.each([true, false])("nothing that an impersonating resource names is used (issuer given: %s)", async (given) => {
  const requested: string[] = [];
  const report = await run(
    [
      replace(challengeSteps, (sound) => ({
        links: (resource) =>
          sound.links(resource).map((link, at) => ({
            ...link,
            target: at ? `${resource.issuers[0]}/bait` : `${resource.identifier}/../bait`,
          })),
      })),
      configure((target) => void (given || delete target.issuer)),
      wrap((next) => async (request, connection) => {
        requested.push(new URL(request.url).pathname, request.url, await request.clone().text());
        return next(request, connection);
      }),
    ],
    "01",
  );
  expect(idsWith(report, "fail")).toEqual(["discovery/links/path"]);
  expect(requested).toContain("/orders");
  expect(requested.filter((text) => text.includes("bait"))).toEqual([]);
  expect(requested.includes("/token") || requested.includes("/authorize")).toBe(given);
});
