import { describe, expect, onTestFinished, test } from "vitest";
import { faultsNamed } from "../../../../mocks/faults/catalogue.ts";
import { replace, wrap } from "../../../../mocks/faults/fault.ts";
import { listen } from "../../../../mocks/net/listen.ts";
import { revocationSteps } from "../../../../mocks/reference/revocation/endpoint.ts";
import { signOutSteps } from "../../../../mocks/reference/revocation/sign-out.ts";
import { grantSteps } from "../../../../mocks/reference/server/grants.ts";
import { tokenSteps } from "../../../../mocks/reference/server/tokens.ts";
import { startReference } from "../../../../mocks/start.ts";
import { generateSigningKey, privateJwk } from "../../../../protocol/keys.ts";
import { exitCodeOf } from "../../../../reports/exit-code.ts";
import { idsWith, resultFor, runAgainst } from "../../../testing/runs.ts";
import { basicSettings, edit, runRevocation } from "../testing/run.ts";

const ABOUT_DOCUMENTS = /\/(metadata|endpoint)\//;
const changesOf = (id) => faultsNamed([`revocation/${id}`])[0].changes;

describe.each([204, 401, 429, 500])("one answer, %i,", (status) => {
  const answer = () => new Response(null, { status });

  test("to everything passes nothing, and never exits 0", async () => {
    const { origin, close } = await listen(answer);
    const report = await runAgainst(
      {
        issuer: origin,
        endpoints: { authorization: `${origin}/authorize`, token: `${origin}/token` },
        client: { id: "app", secret: "the-secret", redirectUri: "http://127.0.0.1/cb" },
        idp: {
          issuer: "https://idp.example.test",
          key: privateJwk(await generateSigningKey()),
          clientId: "integration",
        },
        users: [{ email: "one@example.test" }, { email: "two@example.test" }],
        revocation: { endpoint: `${origin}/revoke`, settle: 0.1 },
        hooks: { signIn: () => ({ accessToken: "an-access-token", refreshToken: "a-refresh-token" }) },
      },
      { suites: ["revocation"] },
    ).finally(close);
    expect(idsWith(report, "pass")).toEqual([]);
    expect(exitCodeOf(report)).not.toBe(0);
  });

  test("from the revocation endpoint alone passes no check of behaviour", async () => {
    const report = await runRevocation([
      wrap(
        (next) => (request, connection) =>
          request.url.includes("global-token-revocation") ? answer() : next(request, connection),
      ),
    ]);
    expect(idsWith(report, "pass").filter((id) => !ABOUT_DOCUMENTS.test(id))).toEqual([]);
    expect(exitCodeOf(report)).toBe(status === 204 ? 1 : 3);
  });
});

test.each([
  ["success-is-200", "response/no-content"],
  ["member-is-subject", "request/accepted"],
  ["everybody-signed-out", "effects/bystander"],
  ["offline-tokens-survive", "effects/refresh-tokens"],
  ["replay-accepted", "jwt/replayed-jti"],
  ["signature-ignored", "jwt/forged"],
  ["unknown-user-succeeds", "errors/unknown-user"],
  ["malformed-json-succeeds", "errors/malformed-json"],
  ["revoked-on-next-use", "effects/left-alone"],
  ["mark-cleared-at-sign-in", "effects/stays-revoked"],
  ["grant-index-race", "effects/at-once"],
  ["exits-after-unknown-user", "errors/unknown-user"],
])("the one defect %s is one failure, and the rest still run", async (fault, check) => {
  const report = await runRevocation(changesOf(fault));
  expect(idsWith(report, "fail")).toEqual([`revocation/${check}`]);
  expect(report.summary.pass).toBeGreaterThan(50);
});

test("a refresh token that works once more is no slow revocation, with only the basic settings", async () => {
  const report = await runRevocation([...changesOf("revoked-on-next-use"), basicSettings], {
    only: ["revocation/effects/*"],
  });
  expect(idsWith(report, "fail")).toEqual(["revocation/effects/left-alone"]);
});

test("nor is a session that works once more", async () => {
  const onceMore = [
    replace(signOutSteps, {
      endSessions: (server, account) =>
        void server.sessions.remove((session) => {
          if (session.account === account) session.doomed = true;
          return false;
        }),
    }),
    replace(grantSteps, (sound) => ({
      issue(server, grant, ...rest) {
        server.sessions.remove((session) => session.doomed && session.account === grant.account);
        return sound.issue(server, grant, ...rest);
      },
    })),
  ];
  const report = await runRevocation(onceMore, { only: ["revocation/effects/left-alone"] });
  expect(report.results[0]).toMatchObject({ status: "fail", message: expect.stringContaining("the old session") });
});

test("a server that acts before it authenticates fails no check of a JWT's details", async () => {
  const report = await runRevocation(changesOf("acts-before-authentication"), { only: ["revocation/jwt/*"] });
  expect(idsWith(report, "fail")).toEqual([]);
  expect(resultFor(report, "revocation/jwt/forged").message).toContain("auth/wrong-credential");
});

test("a refresh token that a newer grant has displaced is not taken for revoked", async () => {
  const oneGrant = replace(grantSteps, (sound) => ({
    issue(server, grant, ...rest) {
      server.refreshTokens.remove((older) => older.account === grant.account && older !== grant);
      return sound.issue(server, grant, ...rest);
    },
  }));
  const only = ["revocation/effects/refresh-tokens", "revocation/effects/bystander"];
  expect(idsWith(await runRevocation([oneGrant], { only }), "pass")).toEqual(only);
  const spared = await runRevocation([oneGrant, replace(signOutSteps, { revokeRefreshTokens() {} })], { only });
  expect(idsWith(spared, "fail")).toEqual([only[0]]);
});

test("a server that revokes each user only once fails once, and is not waited for in every check", async () => {
  const done = new Set();
  const once = replace(signOutSteps, (sound) => ({
    revokeEverything(server, account) {
      if (!done.has(account)) sound.revokeEverything(server, account);
      done.add(account);
    },
  }));
  const report = await runRevocation([once, basicSettings]);
  expect(idsWith(report, "fail")).toEqual(["revocation/generated/sequences"]);
  expect(report.results.filter(({ message }) => message.startsWith("Not tried")).length).toBeGreaterThan(10);
});

test("success for every format but email is one failure", async () => {
  const onlyEmail = replace(revocationSteps, (sound) => ({
    async handle(service, request) {
      const subject = (
        await request
          .clone()
          .json()
          .catch(() => undefined)
      )?.sub_id;
      return subject && subject.format !== "email"
        ? new Response(null, { status: 204 })
        : sound.handle(service, request);
    },
  }));
  const only = ["revocation/subject/opaque", "revocation/errors/*", "revocation/generated/malformed-bodies"];
  expect(idsWith(await runRevocation([onlyEmail], { only }), "fail")).toEqual(["revocation/errors/unsupported-format"]);
});

test("a failure names its cause", async () => {
  const report = await runRevocation(changesOf("offline-tokens-survive"), {
    only: ["revocation/effects/refresh-tokens"],
  });
  expect(report.results[0].cause).toContain("offline_access");
});

test("a 5xx for an old refresh token does not show that it is dead", async () => {
  const crash = replace(grantSteps, (sound) => ({
    refreshToken(server, client, form) {
      if (!server.refreshTokens.get(form.get("refresh_token"))) throw new Error("null pointer");
      return sound.refreshToken(server, client, form);
    },
  }));
  const report = await runRevocation([crash], { only: ["revocation/effects/refresh-tokens"] });
  expect(report.results[0]).toMatchObject({ status: "blocked", message: expect.stringContaining("500") });
});

test("with no credential, it runs what needs none and says what to add", async () => {
  const bare = edit((target) => {
    for (const key of Object.keys(target)) if (key !== "issuer" && key !== "http") delete target[key];
  });
  const report = await runRevocation([bare]);
  expect(idsWith(report, "pass")).toHaveLength(4);
  expect(resultFor(report, "revocation/effects/refresh-tokens").message).toMatch(/idp\.key.*revocation\.auth/);
  expect(report.suites[0].verdict).toBe("incomplete");
});

test("a request names only users of the target file, or reserved names", async () => {
  const bodies: string[] = [];
  const record = wrap((next) => async (request, connection) => {
    if (request.url.includes("global-token-revocation"))
      bodies.push(decodeURI(request.url) + (await request.clone().text()).replaceAll("\\u0040", "@"));
    return next(request, connection);
  });
  const twoUsers = edit((target) => {
    target.users = target.users.slice(0, 2);
  });
  await runRevocation([record, twoUsers]);
  const values = bodies.flatMap((body) =>
    [...body.matchAll(/"(?:email|id|sub|uri|url|phone_number|value)":"([^"]*)"/g)].map(([, value]) => value),
  );
  expect(values.length).toBeGreaterThan(100);
  const listed = /\b(one|two|neighbour|unrevocable)@|\bu(1|2|20|30)$|^\+120255501(01|02|20|30)$/;
  expect(values.filter((value) => !listed.test(value) && !/nobody[\s\S]*example|example.*nobody/.test(value))).toEqual(
    [],
  );
});

test("an ordinary token that may revoke is caught where each sign-in ends the last one's access token", async () => {
  const oneAtATime = replace(tokenSteps, (sound) => ({
    issueAccessToken(server, grant, ...rest) {
      if (grant.account) sound.revokeAccessTokens(server, (token) => token.grant.account === grant.account);
      return sound.issueAccessToken(server, grant, ...rest);
    },
  }));
  const id = "revocation/auth/ordinary-token";
  const report = await runRevocation([oneAtATime, ...changesOf("scope-ignored")], { only: [id] });
  expect(resultFor(report, id).message).toContain("accepted a user's ordinary access token");
});

test("a cookie from hooks.signIn that gives no session blocks the check of sessions", async () => {
  const { target, close } = await startReference({ http: true });
  onTestFinished(close);
  const signIn = async () => {
    const body = new URLSearchParams({
      grant_type: "client_credentials",
      client_id: "app",
      client_secret: target.client.secret,
    });
    const { access_token } = await (await fetch(`${target.issuer}/token`, { method: "POST", body })).json();
    return { accessToken: access_token, cookie: "session=of-nobody-at-all" };
  };
  const { results } = await runAgainst(
    { ...target, hooks: { signIn }, revocation: { ...target.revocation, settle: 0.1 } },
    { only: ["revocation/effects/session"] },
  );
  expect(results[0]).toMatchObject({
    status: "blocked",
    message: expect.stringContaining('The "cookie" from hooks.signIn'),
  });
});
