import { describe, expect, test } from "vitest";
import { configure, replace, wrap } from "../../../../mocks/faults/fault.ts";
import { withClaims, withHeader } from "../../../../mocks/faults/status-list/list-changes.ts";
import { listEndpointSteps } from "../../../../mocks/reference/status-list/endpoint.ts";
import { currentToken, listTokenSteps } from "../../../../mocks/reference/status-list/list-token.ts";
import { referencingSteps } from "../../../../mocks/reference/status-list/referenced-tokens.ts";
import { allocate, registrySteps } from "../../../../mocks/reference/status-list/registry.ts";
import { privateJwk, publicJwk } from "../../../../protocol/keys.ts";
import { compress } from "../../../../protocol/status-list/compression.ts";
import { StatusList } from "../../../../protocol/status-list/list.ts";
import { mdocForms } from "../../../../protocol/status-list/testing/mdocs.ts";
import { signToken } from "../../../../protocol/status-list/token.ts";
import { idsWith, resultFor, runChanged, troubles } from "../../../testing/runs.ts";
import {
  ca,
  chained,
  credentials,
  mac,
  neverUpdated,
  noHooks,
  REVOCATION,
  refuse,
  rsa,
  run,
  SIGNATURE,
  settings,
  signedBy,
  without,
} from "../testing/changes.ts";

describe.concurrent("legal variations pass", () => {
  test.each([
    [
      "a charset",
      [replace(listEndpointSteps, { contentType: (format) => `Application/statuslist+${format}; charset=utf-8` })],
    ],
    ["another iss", [withClaims(() => ({ iss: "https://status.example.test" }))]],
    ["no iss", [withClaims(() => ({ iss: undefined }))]],
    ["x5c", [chained, settings({ anchors: ca.cert })]],
    ["a MAC", [signedBy(mac), settings({ jwks: privateJwk(mac) })]],
    ["a status issuer's own RSA key", [signedBy(rsa), settings({ jwks: publicJwk(rsa) })]],
    ...[1, 6].map((level) => [
      `zlib level ${level}`,
      [replace(listTokenSteps, { compress: ({ statuses }) => compress(statuses.bytes, "zlib", level) })],
    ]),
    ...[1, 4, 8].map((bits) => [
      `bits of ${bits}`,
      [replace(registrySteps, { shape: () => ({ bits, size: 4096 }) }), settings({ suspension: undefined })],
    ]),
    ["lists that roll over", [replace(registrySteps, { shape: () => ({ bits: 2, size: 24 }) })]],
    ["an SD-JWT", [credentials(({ token }) => ({ token: `${token}~` }))]],
    ["only uri and idx", [credentials(({ handle }) => handle)]],
    [
      "a referenced CWT, in hex",
      [
        replace(referencingSteps, (sound) => ({
          async issueCredential(registry) {
            const handle = allocate(registry);
            const cwt = await signToken("cwt", sound.claims(registry, handle), registry.key);
            return { token: Buffer.from(cwt).toString("hex"), handle };
          },
        })),
      ],
    ],
    [
      "an mdoc",
      [
        credentials(({ handle }) => ({
          token: mdocForms(rsa, { status_list: handle }).DeviceResponse.toString("base64url"),
          handle,
        })),
      ],
    ],
    [
      "406 for */*",
      [
        replace(listEndpointSteps, (sound) => ({
          chooseFormat: (registry, accept) =>
            accept?.includes("statuslist") ? sound.chooseFormat(registry, accept) : refuse(406),
        })),
      ],
    ],
    ["a JWT whatever is asked for", [replace(listEndpointSteps, { chooseFormat: () => "jwt" })]],
    [
      "only CWTs",
      [replace(listEndpointSteps, { chooseFormat: (_, accept) => (accept?.includes("cwt") ? "cwt" : refuse(406)) })],
    ],
    ["501 for time", [replace(listEndpointSteps, { pastToken: () => refuse(501) })]],
    [
      "a redirect",
      [
        wrap((next) => (request, connection) => {
          const url = new URL(request.url);
          if (!url.pathname.startsWith("/status-lists/") || url.searchParams.has("cdn"))
            return next(request, connection);
          url.searchParams.set("cdn", "1");
          return new Response(null, { status: 302, headers: { location: url.href } });
        }),
      ],
    ],
    [
      "changes that show late",
      [
        replace(registrySteps, (sound) => ({
          write: (list, ...change) =>
            void setTimeout(() => {
              sound.write(list, ...change);
              list.signed.clear();
            }, 60),
        })),
        settings({ settle: 30, suspension: false }),
      ],
    ],
    [
      "a new list that is published late",
      [
        replace(listEndpointSteps, (sound) => {
          let requests = 0;
          return { find: (registry, uri) => (requests++ < 12 ? refuse(404) : sound.find(registry, uri)) };
        }),
        settings({ settle: 30, uris: undefined }),
      ],
    ],
    ...[403, 404].map((status) => [
      `a new list that gets ${status} at first, from a host that has no CWTs`,
      [
        replace(listEndpointSteps, () => {
          let requests = 0;
          const chooseFormat = (_, accept) => {
            if (!accept?.includes("jwt")) refuse(406);
            return requests++ < 6 ? refuse(status) : "jwt";
          };
          return { chooseFormat };
        }),
        settings({ settle: 30, uris: undefined }),
      ],
    ]),
    [
      "a sign-in that ends the user's earlier tokens",
      [
        ...noHooks,
        replace(referencingSteps, (sound) => {
          const latest = new Map();
          return {
            entryOfAccessToken(registry, token) {
              const { account: user } = token.grant;
              if (user && latest.has(user)) sound.onRevoked(registry, latest.get(user));
              latest.set(user, sound.entryOfAccessToken(registry, token));
              return latest.get(user);
            },
          };
        }),
        configure((target) => Object.assign(target.users, { length: 2 })),
      ],
    ],
    ["no hooks, with RFC 7009", noHooks],
    ["only the setStatus hook", [without("referencedToken"), settings({ credential: undefined })]],
  ])("%s", async (_, changes) => {
    const report = await run(changes);
    expect(troubles(report)).toEqual([]);
    expect(idsWith(report, "pass")).toEqual(
      expect.arrayContaining([REVOCATION, "status-list/changes/random-sequences"]),
    );
  });

  test("global revocation, with two users and no RFC 7009 endpoint", async () => {
    const only = configure((target, { server }) => {
      server.metadata.revocation_endpoint = undefined;
      target.users.length = 2;
    });
    const report = await run([...noHooks, only]);
    expect(troubles(report)).toEqual([]);
    expect(resultFor(report, REVOCATION).message).toContain("After global revocation");
  });

  test("a list that has one bit for each token until one is suspended", async () => {
    const narrowed = (edition) => {
      const { size } = edition.statuses;
      const statuses = StatusList.empty(1, size);
      for (let idx = 0; idx < size; idx++) {
        if (edition.statuses.get(idx) > 1) return edition;
        statuses.set(idx, edition.statuses.get(idx));
      }
      return { ...edition, statuses };
    };
    const widening = replace(listTokenSteps, (sound) => ({
      compress: (edition) => sound.compress(narrowed(edition)),
      statusList: (edition, compressed) => sound.statusList(narrowed(edition), compressed),
    }));
    const only = ["status-list/changes/suspension"];
    expect(idsWith(await runChanged([widening], { only, drafts: ["status-list=20"] }), "pass")).toEqual(only);
  });

  test("a weak ETag that never changes, and an iat that is a minute early, only warn", async () => {
    const changes = [
      replace(listEndpointSteps, { entityTag: () => 'W/"1"' }),
      withClaims((_, { iat }) => ({ iat: iat - 60, ttl: 0.01 })),
      settings({ settle: 0.1 }),
    ];
    const only = ["status-list/changes/revalidation", "status-list/changes/new-iat"];
    expect(idsWith(await runChanged(changes, { only, drafts: ["status-list=20"] }), "warn")).toEqual(only);
  });

  test("revision 00 asks for no typ", async () => {
    expect(troubles(await run([withHeader({ typ: undefined })], "00"))).toEqual([]);
  });

  test("a host that ignores ?time= and a CWT Accept is conformant, with one warning", async () => {
    const report = await run([
      replace(listEndpointSteps, {
        chooseFormat: () => "jwt",
        pastToken: (registry, list, format) => currentToken(registry, list, format),
      }),
    ]);
    expect(troubles(report)).toEqual([expect.stringMatching(/^warn status-list\/history\/unsupported-time/)]);
    expect(resultFor(report, "status-list/cwt/signature").status).toBe("skip");
    expect(report.suites[0].verdict).toBe("conformant");
  });
});

describe.concurrent("what cannot be judged is blocked, and never passes", () => {
  test.each([
    ["a ttl past the deadline", [neverUpdated, withClaims(() => ({ ttl: 3600 }))], REVOCATION, "statusList.settle"],
    ["x5c with no anchor", [chained], SIGNATURE, "statusList.anchors"],
    ["a MAC with no secret", [signedBy(mac)], SIGNATURE, "statusList.jwks"],
    [
      "another party's unknown key",
      [signedBy(rsa), withClaims(() => ({ iss: undefined }))],
      SIGNATURE,
      "statusList.jwks",
    ],
  ])("%s", async (_, changes, id, cure) => {
    const report = await run(changes);
    expect(resultFor(report, id)).toMatchObject({ status: "blocked", message: expect.stringContaining(cure) });
    expect(idsWith(report, "fail")).toEqual([]);
    expect(report.suites[0].verdict).toBe("incomplete");
  });
});
