import { inflateSync } from "node:zlib";
import { getListFromStatusListJWT } from "@sd-jwt/jwt-status-list";
import { createRemoteJWKSet, decodeJwt, jwtVerify } from "jose";
import { expect, test } from "vitest";
import { listen } from "../../../../mocks/net/listen.ts";
import { generateSigningKey, privateJwk } from "../../../../protocol/keys.ts";
import { idsWith, resultFor, troubles } from "../../../testing/runs.ts";
import { runSuite, serve } from "../testing/provider.ts";

const key = privateJwk(await generateSigningKey());

/** A resource server that shares no code with ours, and finds the mock issuer's keys through its metadata. */
async function run({
  whenListFails = 401,
  cache = undefined,
  clockTolerance = 0,
  settle = 10,
  refetches = false,
  port = undefined,
  concurrency = undefined,
} = {}) {
  const url = await serve(async ({ headers }) => {
    try {
      const token = headers.get("authorization").slice("Bearer ".length);
      const metadata = await (await fetch(`${decodeJwt(token).iss}/.well-known/oauth-authorization-server`)).json();
      const keys = createRemoteJWKSet(new URL(metadata.jwks_uri));
      const { payload } = await jwtVerify(token, keys, {
        issuer: metadata.issuer,
        audience: url,
        requiredClaims: ["scope"],
      });
      const { uri, idx } = payload.status.status_list;
      if (!Number.isInteger(idx) || idx < 0) throw new Error("idx");
      let list = cache?.get(uri);
      if (list && refetches) await (await fetch(uri)).text();
      if (!list) {
        const response = await fetch(uri);
        if (!response.ok) return new Response(null, { status: whenListFails });
        list = await response.text();
        await jwtVerify(list, keys, { subject: uri, typ: "statuslist+jwt", requiredClaims: ["iat"], clockTolerance });
        inflateSync(Buffer.from(decodeJwt(list).status_list.lst, "base64url"));
        cache?.set(uri, list);
      }
      return new Response(null, { status: getListFromStatusListJWT(list).getStatus(idx) === 0 ? 200 : 401 });
    } catch {
      return new Response(null, { status: 401 });
    }
  });
  const resourceServer = { url, key, listen: port, claims: { scope: "read" } };
  return runSuite({ http: { retryBudget: 0, concurrency }, statusList: { settle, resourceServer } });
}

test.each([401, 500, 503])(
  "a sound server that answers %i when it has no list is conformant",
  async (whenListFails) => {
    const report = await run({ whenListFails });
    expect(troubles(report)).toEqual([]);
    expect(idsWith(report, "pass")).toHaveLength(13);
    expect(report.suites[0].verdict).toBe("conformant");
  },
);

test("a stale cache cannot be told from a wide allowance for clock skew, so it is blocked", async () => {
  const report = await run({ cache: new Map(), clockTolerance: 300, settle: 0 });
  expect(resultFor(report, "status-list/resource-server/entry-changes").message).toContain("clock skew");
  expect(report.suites[0].verdict).toBe("incomplete");
});

test("a server that fetches the changed list and keeps the old one fails", async () => {
  const report = await run({ cache: new Map(), refetches: true, settle: 0 });
  expect(idsWith(report, "fail")).toEqual(["status-list/resource-server/entry-changes"]);
});

test("the mock issuer keeps a fixed port when checks run one by one", async () => {
  const probe = await listen(() => new Response());
  await probe.close();
  const report = await run({ port: Number(new URL(probe.origin).port), concurrency: 1 });
  expect([troubles(report), idsWith(report, "pass").length]).toEqual([[], 13]);
});
