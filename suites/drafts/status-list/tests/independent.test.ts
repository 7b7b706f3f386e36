import { deflateSync } from "node:zlib";
import { createHeaderAndPayload, StatusList } from "@sd-jwt/jwt-status-list";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { describe, expect, test } from "vitest";
import { configure } from "../../../../mocks/faults/fault.ts";
import { startReference } from "../../../../mocks/start.ts";
import { DEFAULT_DRAFTS } from "../../../../protocol/drafts.ts";
import { idsWith, resultFor, runAgainst, troubles } from "../../../testing/runs.ts";
import { PROVIDER_CHECKS, runSuite, serve } from "../testing/provider.ts";

const { privateKey, publicKey } = await generateKeyPair("ES256");
const jwks = await exportJWK(publicKey);
const JWT = { "content-type": "application/statuslist+jwt" };

const sign = (claims, header = {}) =>
  new SignJWT(claims)
    .setProtectedHeader({ ...header, alg: "ES256" })
    .setIssuedAt()
    .setExpirationTime("1h")
    .sign(privateKey);

/** A provider that is no authorization server, and shares no code with the reference. */
async function hosting(statusList: () => object, more = {}) {
  const origin = await serve(async ({ url }) => {
    const claims = { sub: url.split("?")[0], ttl: 1, status_list: statusList(), ...more };
    return new Response(await sign(claims, { typ: "statuslist+jwt" }), { headers: JWT });
  });
  return `${origin}/list`;
}

const packed = (bits: number, bytes: Uint8Array) => ({ bits, lst: deflateSync(bytes).toString("base64url") });
const verdictOf = ({ suites }) => suites[0].verdict;

describe("a provider built on @sd-jwt/jwt-status-list", () => {
  const claimOf = (list) =>
    createHeaderAndPayload(list, { iss: "a", sub: "b", iat: 1 }, { alg: "ES256" }).payload.status_list;

  test("is conformant with only its URI and key, and the rest is not exercised", async () => {
    const uri = await hosting(() => claimOf(new StatusList([0, 1, 0, 0, 0, 0, 0, 0], 1)));
    const report = await runSuite({ statusList: { uris: [uri], jwks } });
    expect(verdictOf(report)).toBe("conformant");
    expect(resultFor(report, "status-list/changes/revocation")).toMatchObject({ missing: "hooks.referencedToken" });
  });

  test("is incomplete with no key", async () => {
    const report = await runSuite({ statusList: { uris: [await hosting(() => packed(1, new Uint8Array(8)))] } });
    expect([verdictOf(report), idsWith(report, "blocked")]).toEqual(["incomplete", ["status-list/jwt/signature"]]);
  });

  test.each([
    ["suspends", () => undefined, "pass"],
    ["cannot suspend", (status) => expect(status).toBe(1), "skip"],
  ])("passes the round trip through hooks, where it %s", async (_, admit, suspension) => {
    const list = new StatusList(Array(256).fill(0), 2);
    const uri = await hosting(() => claimOf(list));
    let next = 0;
    const hooks = {
      async referencedToken() {
        const idx = next++;
        return { token: `${await sign({ status: { status_list: { idx, uri } } })}~`, handle: idx };
      },
      setStatus({ handle, status }) {
        admit(status);
        list.setStatus(handle, status);
      },
    };
    const report = await runSuite({ statusList: { jwks }, hooks });
    expect(verdictOf(report)).toBe("conformant");
    expect(resultFor(report, "status-list/changes/random-sequences").status).toBe("pass");
    expect(resultFor(report, "status-list/changes/suspension").status).toBe(suspension);
    expect(resultFor(report, "status-list/allocation/random-indices").status).toBe("warn");
  });
});

describe("a bad target", () => {
  test.each([204, 200, 401, 404, 429, 500])("that always answers %i passes no check", async (status) => {
    const origin = await serve(() => (status === 204 ? new Response(null, { status }) : Response.json({}, { status })));
    const report = await runSuite({
      http: { retryBudget: 0 },
      statusList: {
        uris: [origin],
        jwks,
        resourceServer: {
          url: origin,
          key: await exportJWK((await generateKeyPair("ES256", { extractable: true })).privateKey),
        },
      },
      hooks: { referencedToken: origin, setStatus: origin },
    });
    expect(idsWith(report, "pass")).toEqual([]);
    expect(verdictOf(report)).not.toBe("conformant");
  });

  test("with a compression bomb in lst is blocked, and the limit is named", async () => {
    const bomb = packed(8, new Uint8Array(129 * 2 ** 20));
    const report = await runSuite({ statusList: { uris: [await hosting(() => bomb)], jwks } });
    expect(resultFor(report, "status-list/jwt/compression").message).toContain("limit of 128 MiB");
    expect(verdictOf(report)).toBe("incomplete");
  });

  test("with CBOR nested a million deep is blocked, and the limit is named", async () => {
    const body = Buffer.concat([Buffer.from([0xd2]), Buffer.alloc(1_000_000, 0x81)]);
    const origin = await serve(() => new Response(body, { headers: { "content-type": "application/statuslist+cwt" } }));
    const report = await runSuite({ statusList: { uris: [origin], jwks } });
    expect(resultFor(report, "status-list/cwt/well-formed").message).toContain("limit of 64 levels");
    expect(verdictOf(report)).toBe("incomplete");
  });
});

test("a list of 100 million entries works, to its last index", async () => {
  const bytes = new Uint8Array(12_500_000);
  let claim = packed(1, bytes);
  const uri = await hosting(() => claim);
  let next = 100_000_000;
  const hooks = {
    referencedToken: () => ({ uri, idx: --next }),
    setStatus({ idx }) {
      bytes[idx >> 3] |= 1 << (idx & 7);
      claim = packed(1, bytes);
    },
  };
  const report = await runSuite({ http: { timeout: 60 }, statusList: { draft: 20, jwks }, hooks });
  expect(verdictOf(report)).toBe("conformant");
  expect(resultFor(report, "status-list/allocation/index-in-range").message).toContain("99999999");
  expect(resultFor(report, "status-list/changes/revocation").status).toBe("pass");
});

describe("with no statusList settings", () => {
  async function runBare(draft, changes = [], keep = ["issuer", "http", "client", "idp", "users"]) {
    const reference = await startReference({ drafts: { ...DEFAULT_DRAFTS, "status-list": draft }, changes });
    try {
      return await runAgainst(Object.fromEntries(keep.map((key) => [key, reference.target[key]])), {
        only: PROVIDER_CHECKS,
      });
    } finally {
      await reference.close();
    }
  }

  test.each(["00", "20"])("an access token shows the lists, and that they are at revision %s", async (draft) => {
    const report = await runBare(draft);
    expect(troubles(report)).toEqual([]);
    expect(report.suites).toMatchObject([{ draft, verdict: "conformant" }]);
  });

  test("the aggregation in the metadata shows them", async () => {
    expect(resultFor(await runBare("20", [], ["issuer", "http"]), "status-list/cwt/signature").status).toBe("pass");
  });

  test("a server that has none is unsupported", async () => {
    const none = configure((_, { server }) => {
      server.claimSources.length = 0;
      server.metadata.status_list_aggregation_endpoint = undefined;
    });
    expect(verdictOf(await runBare("20", [none]))).toBe("unsupported");
  });
});
