import { describe, expect, test } from "vitest";
import { configure, replace, wrap } from "../../../../mocks/faults/fault.ts";
import { statusListFaults } from "../../../../mocks/faults/status-list/all.ts";
import { withClaims, withHeader } from "../../../../mocks/faults/status-list/list-changes.ts";
import { mockCa } from "../../../../mocks/net/mock-ca.ts";
import { listEndpointSteps } from "../../../../mocks/reference/status-list/endpoint.ts";
import { referencingSteps } from "../../../../mocks/reference/status-list/referenced-tokens.ts";
import { registrySteps } from "../../../../mocks/reference/status-list/registry.ts";
import { publicJwk } from "../../../../protocol/keys.ts";
import { compress } from "../../../../protocol/status-list/compression.ts";
import { idsWith, resultFor, runChanged } from "../../../testing/runs.ts";

import { chained, noHooks, packing, REVOCATION, run, SIGNATURE, settings, signedBy, weak } from "../testing/changes.ts";

describe.concurrent("defects fail", () => {
  test("x5c that leads to another anchor", async () => {
    const report = await run([chained, settings({ anchors: (await mockCa()).cert })]);
    expect(resultFor(report, SIGNATURE)).toMatchObject({ status: "fail", cause: expect.stringContaining("anchor") });
  });

  test("a reversed bit order, even behind a long ttl", async () => {
    const reversed = replace(registrySteps, {
      write: (list, idx, status) => list.statuses.set(list.statuses.mirrorOf(idx), status),
    });
    const result = resultFor(await run([reversed, withClaims(() => ({ ttl: 3600 }))]), REVOCATION);
    expect(result).toMatchObject({ status: "fail", cause: expect.stringContaining("bit order is reversed") });
  });

  test("an index that is off by one, even behind a long ttl", async () => {
    const next = replace(registrySteps, (sound) => ({
      takeIndex: (list) => 4 * (sound.takeIndex(list) >> 2),
      write: (list, idx, status) => list.statuses.set(idx + 1, status),
    }));
    const report = await runChanged([next, withClaims(() => ({ ttl: 3600 }))], {
      only: [REVOCATION],
      drafts: ["status-list=20"],
    });
    expect(resultFor(report, REVOCATION)).toMatchObject({ status: "fail", cause: expect.stringContaining("by one") });
  });

  test("a second RFC 7009 request that flips the bit back", async () => {
    let last = null;
    const flip = [
      replace(referencingSteps, (sound) => ({
        onRevoked(registry, reference) {
          last ??= { list: registry.lists.get(reference.uri), idx: reference.idx };
          sound.onRevoked(registry, reference);
        },
      })),
      wrap((next) => {
        const seen = new Set();
        return async (request, connection) => {
          const token = request.method === "POST" && new URLSearchParams(await request.clone().text()).get("token");
          if (token && seen.has(token)) {
            last.list.statuses.set(last.idx, 0);
            last.list.signed.clear();
          }
          seen.add(token);
          return next(request, connection);
        };
      }),
    ];
    expect(idsWith(await run([...noHooks, ...flip]), "fail")).toEqual(["status-list/changes/stays-invalid"]);
  });

  test.each([
    ["statuses as the characters 0 and 1", "jwt/compression", packing(() => compress(Buffer.alloc(64, "0"), "zlib"))],
    ["a CWT whose kid is text", "cwt/registered-types", withHeader({ kid: "text" }, "cwt")],
    ["iss as null", "jwt/registered-types", withClaims(() => ({ iss: null }))],
    ["a CWT signed with 1024 bits of RSA", "cwt/signature", signedBy(weak), settings({ jwks: publicJwk(weak) })],
    [
      "a body that is labelled gzip and is not",
      "http/get",
      replace(listEndpointSteps, { usesGzip: () => false, caching: () => ({ "content-encoding": "gzip" }) }),
    ],
  ])("%s", async (_, check, ...changes) => {
    const report = await runChanged(changes, { only: [`status-list/${check}`], drafts: ["status-list=20"] });
    expect(idsWith(report, "fail")).toEqual([`status-list/${check}`]);
  });

  test("a list that RFC 7009 does not change, with no hooks", async () => {
    const report = await run([...noHooks, replace(referencingSteps, { onRevoked: () => undefined })]);
    expect(idsWith(report, "fail")).toEqual([REVOCATION]);
  });

  test("one bit for a target that says it suspends", async () => {
    const report = await run([replace(registrySteps, { shape: () => ({ bits: 1, size: 4096 }) })]);
    expect(idsWith(report, "fail")).toEqual(["status-list/changes/suspension"]);
  });
});

const changesOf = (name) => statusListFaults.find(({ id }) => id === `status-list/${name}`).changes;

describe.concurrent("with access tokens alone", () => {
  test.each([
    ["index-race", "allocation/parallel-issuance", 1],
    ["index-race", "allocation/parallel-issuance", 2],
    ["lost-update", "changes/parallel-revocations", 2],
    ["sign-in-revives-entries", "changes/stays-invalid-after-sign-in", 2],
  ])("%s fails %s, with %i users", async (fault, check, length) => {
    const users = configure((target) => Object.assign(target.users, { length }));
    const job = { only: [`status-list/${check}`], drafts: ["status-list=20"] };
    expect(idsWith(await runChanged([...noHooks, users, ...changesOf(fault)], job), "fail")).toEqual(job.only);
  });
});

test.concurrent.each([
  ["no-status-list", "jwt/status-list", '"statuses"'],
  ["compressed-twice", "jwt/compression", "twice"],
  ["relative-uri", "referenced/uri", "not a URI"],
])("%s fails %s, and a revocation is still judged", async (fault, check, said) => {
  const job = { only: [`status-list/${check}`, REVOCATION], drafts: ["status-list=20"] };
  const report = await runChanged(changesOf(fault), job);
  const { status, message, cause } = resultFor(report, job.only[0]);
  expect([status, `${message} ${cause}`]).toEqual(["fail", expect.stringContaining(said)]);
  expect(resultFor(report, REVOCATION).status).toBe("pass");
});
