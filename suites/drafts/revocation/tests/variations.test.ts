import { describe, expect, test } from "vitest";
import { replace, wrap } from "../../../../mocks/faults/fault.ts";
import { Refusal } from "../../../../mocks/net/handler.ts";
import { listen } from "../../../../mocks/net/listen.ts";
import { callerSteps, unauthorized } from "../../../../mocks/reference/revocation/caller.ts";
import { revocationSteps } from "../../../../mocks/reference/revocation/endpoint.ts";
import { signOutSteps } from "../../../../mocks/reference/revocation/sign-out.ts";
import { transmitterSteps } from "../../../../mocks/reference/revocation/transmitter.ts";
import { authorizationSteps } from "../../../../mocks/reference/server/authorization.ts";
import { grantSteps } from "../../../../mocks/reference/server/grants.ts";
import { metadataSteps } from "../../../../mocks/reference/server/server.ts";
import { tokenSteps } from "../../../../mocks/reference/server/tokens.ts";
import { basicAuthorization } from "../../../../protocol/basic-auth.ts";
import { nowInSeconds } from "../../../../protocol/jwt.ts";
import { idsWith, resultFor, troubles } from "../../../testing/runs.ts";
import { basicSettings, edit, runRevocation } from "../testing/run.ts";

async function expectClean(changes, passing = ["effects/refresh-tokens", "effects/session", "auth/no-credential"]) {
  const report = await runRevocation(changes);
  expect(troubles(report)).toEqual([]);
  expect(idsWith(report, "pass")).toEqual(expect.arrayContaining(passing.map((id) => `revocation/${id}`)));
  return report;
}

test("the basic settings, with two users, reach conformant and name what they leave out", async () => {
  const report = await expectClean([basicSettings]);
  expect(report.suites[0].verdict).toBe("conformant");
  expect(resultFor(report, "revocation/auth/underprivileged")).toMatchObject({
    status: "skip",
    missing: "revocation.underprivileged",
  });
  expect(resultFor(report, "revocation/errors/unrevocable-user").missing).toBe("revocation.unrevocableUser");
  expect(report.suites[0].notExercised).toContain("revocation:authorized");
});

describe("as Okta and Auth0 do it", () => {
  test("a receiver may insist on the typ", async () => {
    const insist = replace(callerSteps, (sound) => ({
      byJwt: (service, jwt) =>
        jwt.header.typ === "global-token-revocation+jwt"
          ? sound.byJwt(service, jwt)
          : Promise.reject(unauthorized("typ")),
    }));
    await expectClean([insist], ["jwt/replayed-jti"]);
  });

  const auth0 = (called: string[]) => [
    replace(metadataSteps, (sound) => ({
      document: (server, location) => ({
        ...sound.document(server, location),
        issuer: `${server.issuer}/`,
        global_token_revocation_endpoint: `${server.issuer}/oauth/global-token-revocation/connection/{connectionName}`,
        global_token_revocation_endpoint_auth_methods_supported: ["global-token-revocation+jwt"],
      }),
    })),
    wrap((next) => (request, connection) => {
      called.push(request.url);
      return next(request, connection);
    }),
    edit((target) => {
      target.secondClient.assertionAudience = target.issuer;
      target.issuer += "/";
    }),
  ];

  test("a template is never called, and the endpoint is asked for", async () => {
    const called: string[] = [];
    const report = await runRevocation(auth0(called));
    expect(idsWith(report, "fail")).toEqual([]);
    expect(resultFor(report, "revocation/effects/refresh-tokens")).toMatchObject({
      status: "blocked",
      message: expect.stringContaining("revocation.endpoint"),
    });
    expect(called.filter((url) => url.includes("connection"))).toEqual([]);
  });

  test("with the endpoint given, it passes", async () => {
    const given = edit((target, { server }) =>
      Object.assign(target.revocation, { endpoint: server.url("global-token-revocation") }),
    );
    await expectClean([...auth0([]), given]);
  });
});

test.each([
  ["email", true],
  ["opaque", false],
  ["iss_sub", false],
  ["did", false],
])("a server with only the format %s (declared: %s)", async (format, declared) => {
  const only = replace(revocationSteps, (sound) => ({
    readSubject(body) {
      const subject = sound.readSubject(body);
      if (subject.format !== format) throw new Refusal(400, "invalid_request", "unsupported format");
      return subject;
    },
  }));
  const report = await expectClean([
    only,
    edit((target) => Object.assign(target.revocation, { formats: declared ? [format] : undefined })),
  ]);
  expect(idsWith(report, "pass").filter((id) => /subject\/(?!foreign)/.test(id))).toEqual([
    `revocation/subject/${format.replace("_", "-")}`,
  ]);
});

test.each([
  ["a static key", { method: "bearer", token: "a-static-key" }, "authorization", "Bearer a-static-key"],
  ["a key in a header of its own", { token: "a-static-key", header: "X-Api-Key" }, "x-api-key", "a-static-key"],
  [
    "HTTP Basic",
    { method: "basic", id: "caller", secret: "p@ss:word" },
    "authorization",
    basicAuthorization("caller", "p@ss:word"),
  ],
])("a caller with %s", async (_, auth, header, value) => {
  const compare = replace(callerSteps, {
    authenticate: async ({ server }, { headers }) =>
      headers.get(header)?.toLowerCase() === value.toLowerCase()
        ? server.tenants[0]
        : Promise.reject(unauthorized("wrong")),
  });
  await expectClean(
    [compare, edit((target) => Object.assign(target.revocation, { auth, underprivileged: undefined }))],
    ["auth/wrong-credential"],
  );
});

test("a server whose revocation is asynchronous, each part at its own pace", async () => {
  const later = (ms, work) => new Promise((done) => setTimeout(() => done(work()), ms));
  const slow = replace(signOutSteps, (sound) => ({
    async signOut(service, account) {
      const { server } = service;
      void later(20, () => sound.revokeRefreshTokens(server, account))
        .then(() => later(40, () => sound.revokeEverything(server, account)))
        .then(() => transmitterSteps.announce(service, account));
    },
  }));
  const report = await runRevocation([slow, edit((target) => Object.assign(target.revocation, { settle: 3 }))]);
  // Such a server also catches a sign-in that follows at once, which is worth a warning.
  expect(troubles(report).filter((line) => !line.startsWith("warn revocation/effects/fresh-sign-in"))).toEqual([]);
  expect(resultFor(report, "revocation/jwt/replayed-jti").status).toBe("pass");
});

test("a revocation that takes longer than the first one did, but meets the deadline, dies without being used", async () => {
  let revocations = 0;
  const slower = replace(signOutSteps, (sound) => ({
    revokeEverything(server, account) {
      if (revocations++ === 0) sound.revokeEverything(server, account);
      else setTimeout(() => sound.revokeEverything(server, account), 300);
    },
  }));
  const patient = edit((target) => Object.assign(target.revocation, { settle: 1 }));
  const report = await runRevocation([slower, patient], { only: ["revocation/effects/left-alone"] });
  expect(report.results[0].status).toBe("pass");
});

test("a sign-in that the late step of a revocation catches once fails no sequence", async () => {
  // Revocation looks immediate; one sign-in that no request named dies all the same.
  let revocations = 0;
  let refreshes = 0;
  const late = [
    replace(signOutSteps, (sound) => ({
      revokeEverything(server, account) {
        revocations++;
        sound.revokeEverything(server, account);
      },
    })),
    replace(grantSteps, (sound) => ({
      refreshToken(server, client, form) {
        const grant = server.refreshTokens.get(form.get("refresh_token"));
        if (grant && revocations === 4 && ++refreshes === 1) signOutSteps.revokeEverything(server, grant.account);
        return sound.refreshToken(server, client, form);
      },
    })),
  ];
  const report = await runRevocation(late, { only: ["revocation/generated/sequences"] });
  expect(refreshes).toBeGreaterThan(0);
  expect(report.results[0].status).toBe("pass");
});

test("a server that does not rotate refresh tokens", async () => {
  const steady = replace(grantSteps, (sound) => ({
    async refreshToken(server, client, form) {
      const token = form.get("refresh_token");
      const grant = server.refreshTokens.get(token);
      const answer = sound.refreshToken(server, client, form);
      server.refreshTokens.set(token, grant, 600);
      return { ...(await answer), refresh_token: undefined };
    },
  }));
  await expectClean([steady]);
});

test("a server that allows a user one sign-in at a time", async () => {
  const single = replace(authorizationSteps, (sound) => ({
    startSession(server, session) {
      signOutSteps.revokeRefreshTokens(server, session.account);
      signOutSteps.endSessions(server, session.account);
      return sound.startSession(server, session);
    },
  }));
  await expectClean([single]);
});

test("a server with no refresh tokens is judged by what it has", async () => {
  const report = await expectClean(
    [replace(tokenSteps, { issueRefreshToken: () => undefined })],
    ["effects/access-tokens", "effects/session", "jwt/expired"],
  );
  expect(resultFor(report, "revocation/effects/refresh-tokens")).toMatchObject({
    status: "skip",
    missing: "client.scope",
  });
});

test("users may be signed in by a hook", async () => {
  const hooked = edit((target, { server, hookUrl }) => {
    target.hooks = { ...target.hooks };
    target.hooks.signIn = hookUrl("sign-in", async ({ user, scope }) => {
      const account = server.accounts.find(({ email }) => email === user.email);
      const grant = { client: server.clients.get("app"), account, scopes: scope.split(" "), resources: [] };
      const session = authorizationSteps.startSession(server, {
        account,
        authTime: nowInSeconds(),
        consented: new Set(),
      });
      const tokens = await grantSteps.issue(server, grant, grant.scopes, [server.defaultResource]);
      return { accessToken: tokens.access_token, refreshToken: tokens.refresh_token, cookie: `session=${session}` };
    });
  });
  await expectClean([hooked], ["effects/refresh-tokens", "effects/session", "effects/pending-code"]);
});

test.each([
  ["by a session", { format: "complex", session: { format: "opaque", id: "a-session" } }],
  ["by an id that the target file lacks", { format: "opaque", id: "a-pairwise-id" }],
  ["in a format of its own", { format: "urn:example:employee", number: "7" }],
])("an event may name its subject %s", async (_, sub_id) => {
  const named = replace(transmitterSteps, (sound) => ({
    claims: (server, account) => ({ ...sound.claims(server, account), sub_id }),
  }));
  const report = await runRevocation([named], { only: ["revocation/events/*", "revocation/across/event"] });
  expect(troubles(report)).toEqual([]);
  expect(resultFor(report, "revocation/events/subject")).toMatchObject({ status: "skip", missing: "users" });
});

test("events may be pushed", async () => {
  const vacant = await listen(() => new Response());
  await vacant.close();
  const pushed = [
    edit((target) => Object.assign(target.revocation, { events: { push: vacant.port }, settle: 5 })),
    replace(transmitterSteps, (sound) => ({
      announce: (service, account) =>
        sound.announce({ ...service, streams: [{ ...service.streams[0], pushTo: vacant.origin }] }, account),
    })),
  ];
  const report = await runRevocation(pushed, { only: ["revocation/events/*"] });
  expect(report.summary).toMatchObject({ pass: 5 });
});

test("another method may get 501, as RFC 9110 advises", async () => {
  const postOnly = wrap(
    (next) => (request, connection) =>
      request.url.includes("global-token-revocation") && request.method !== "POST"
        ? new Response(null, { status: 501 })
        : next(request, connection),
  );
  const id = "revocation/request/other-method";
  expect(resultFor(await runRevocation([postOnly], { only: [id] }), id).status).toBe("pass");
});
