import { expect, test } from "vitest";
import { fetchResource } from "../../../mocks/actors/client.ts";
import { replace, wrap } from "../../../mocks/faults/fault.ts";
import { accessSteps } from "../../../mocks/reference/discovery/resource.ts";
import { signOutSteps } from "../../../mocks/reference/revocation/sign-out.ts";
import { startReference } from "../../../mocks/start.ts";
import { decodeJwt } from "../../../protocol/jwt.ts";
import { parseSigningKey } from "../../../protocol/keys.ts";
import { basicSettings, edit } from "../../drafts/revocation/testing/run.ts";
import { parsePage } from "../../harness/oauth/html-form.ts";
import { idsWith, resultFor, runChanged, troubles } from "../../testing/runs.ts";

const only = ["*/across/*"];
const latest = ["revocation=06", "status-list=20", "txn-token=2026-07", "discovery=rfc9728"];

test("the scenario holds for users who sign in through the IdP", async () => {
  const federated = edit((target) => {
    target.users = target.users.filter(({ loginHint }) => loginHint);
  });
  const report = await runChanged([federated], { only, drafts: latest });
  expect(report.summary).toMatchObject({ pass: 6, skip: 0 });
  expect(report.results[2].message).toBe("The new token worked at: resource, status list, token service, call chain.");
});

test("it runs with the parts that the target has, and skips for the rest", async () => {
  const fewer = edit((target) => {
    target.txnToken.workload = { id: "gateway", secret: "wrong" };
    target.txnToken.entrance = undefined;
  });
  const report = await runChanged([basicSettings, fewer], { only, drafts: latest });
  expect(troubles(report)).toEqual([]);
  expect(idsWith(report, "skip")).toEqual(["revocation/across/event", "txn-token/across/revoked-user"]);
});

test("a credential that cannot revoke leaves the other suites' verdicts alone", async () => {
  const wrong = edit((target) => Object.assign(target.revocation, { auth: { token: "not-a-token" } }));
  expect((await runChanged([wrong], { only, drafts: latest })).summary).toMatchObject({ skip: 6 });
});

test("a resource that crashes on a revoked token is not taken to have refused it", async () => {
  const served = new Set();
  const crashing = replace(accessSteps, (sound) => ({
    async serve(resource, request) {
      const credential = request.headers.get("authorization");
      try {
        const response = await sound.serve(resource, request);
        served.add(credential);
        return response;
      } catch (error) {
        if (served.has(credential)) return new Response(null, { status: 500 });
        throw error;
      }
    },
  }));
  const id = "revocation/across/resource-refuses";
  const report = await runChanged([crashing], { only: [id], drafts: latest });
  expect(resultFor(report, id)).toMatchObject({ status: "blocked", message: expect.stringContaining("500") });
});

test("introspection that is closed to the client does not show that a token was revoked", async () => {
  const closed = wrap(
    (next) => (request, connection) =>
      request.url.includes("introspect") ? Response.json({}, { status: 403 }) : next(request, connection),
  );
  const id = "status-list/across/global-revocation";
  const keepsAccessTokens = replace(signOutSteps, { revokeAccessTokens() {} });
  const report = await runChanged([keepsAccessTokens, closed], { only: [id], drafts: latest });
  expect(resultFor(report, id).status).toBe("warn");
});

/** The token service answers 500 where `crashes` says so. It is told whether a token has been refused yet. */
const crashingExchange = (crashes) =>
  wrap((next) => {
    let hasRefused = false;
    return async (request, connection) => {
      const isExchange = (await request.clone().text()).includes("token-exchange");
      const response = await next(request, connection);
      if (!isExchange) return response;
      hasRefused ||= !response.ok;
      return crashes(response, hasRefused) ? new Response(null, { status: 500 }) : response;
    };
  });

test("a token service that crashes on a revoked token is not taken to have refused it", async () => {
  const id = "txn-token/across/revoked-user";
  const report = await runChanged([crashingExchange(({ ok }) => !ok)], { only: [id], drafts: latest });
  expect(resultFor(report, id).status).toBe("blocked");
});

test("a crash on the fresh token blocks only the comeback", async () => {
  const crashing = crashingExchange(({ ok }, hasRefused) => ok && hasRefused);
  const report = await runChanged([crashing], { only, drafts: latest });
  expect([idsWith(report, "blocked"), report.summary.pass]).toEqual([["revocation/across/comeback"], 5]);
});

test("a fresh sign-in that is throttled is not taken for a barred user", async () => {
  const throttling = wrap((next) => {
    let calls = 0;
    return (request, connection) => {
      if (request.url.includes("workloads/gateway")) calls++;
      return calls > 1 && request.url.includes("authorize")
        ? new Response(null, { status: 429, headers: { "retry-after": "0" } })
        : next(request, connection);
    };
  });
  const id = "revocation/across/comeback";
  expect(resultFor(await runChanged([throttling], { only: [id], drafts: latest }), id).status).toBe("blocked");
});

test("the scenario sends a wrong workload secret only once in each of its two forms", async () => {
  let exchanges = 0;
  const counting = wrap((next) => async (request, connection) => {
    if ((await request.clone().text()).includes("token-exchange")) exchanges++;
    return next(request, connection);
  });
  const wrong = edit(({ txnToken }) =>
    Object.assign(txnToken, { workload: { id: "gateway", secret: "wrong" }, entrance: undefined }),
  );
  await runChanged([counting, wrong], { only: ["revocation/across/comeback"], drafts: latest });
  expect(exchanges).toBe(2);
});

test("the actors play the whole story by themselves", async () => {
  const { deployment, target, controls, close } = await startReference();
  const { fetch, resources, directory } = deployment;
  const post = async (url, body) => (await fetch(url, { method: "POST", body: JSON.stringify(body) })).json();
  const pages: string[] = [];
  const visit = async (start: string) => {
    const cookies = new Map();
    let [url, init] = [`${start}&login_hint=two@example.test`, {}];
    while (!url.startsWith("http://127.0.0.1/cb")) {
      const response = await fetch(url, {
        ...init,
        headers: { ...init.headers, cookie: [...cookies.values()].join("; ") },
      });
      for (const line of response.headers.getSetCookie()) cookies.set(line.split("=")[0], line.split(";")[0]);
      const { title, forms } = parsePage(await response.text());
      if (forms[0]) pages.push(title);
      const typed = { username: "two@example.test", password: directory.password, decision: "allow" };
      const body = new URLSearchParams({
        ...Object.fromEntries(forms[0]?.controls.map(({ name, value }) => [name, value]) ?? []),
        ...typed,
      });
      [url, init] = forms[0] ? [forms[0].action, { method: "POST", body }] : [response.headers.get("location"), {}];
    }
    return url;
  };
  const credentials = { id: "second-app", key: parseSigningKey(JSON.stringify(target.secondClient.key)) };
  const signIn = () =>
    fetchResource(resources[0], {
      fetch,
      credentials,
      scope: "read",
      random: () => 0,
      user: { redirectUri: "http://127.0.0.1/cb", visit },
    });
  const call = (url, token) => fetch(url, { headers: { authorization: `Bearer ${token}` } });
  try {
    const { accessToken, response } = await signIn();
    expect([response.status, pages[0], decodeJwt(accessToken).claims.sub]).toEqual([
      200,
      "Sign in at the mock IdP",
      "u2",
    ]);
    expect((await (await call(controls["call-chain"], accessToken)).json()).downstream.downstream.workload).toBe(
      "backend",
    );

    const sub_id = { format: "email", email: "two@example.test" };
    expect(await post(controls["idp-revoke"], { sub_id, flaw: "that has expired" })).toMatchObject({ status: 401 });
    await post(controls["idp-rotate-key"], {});
    expect(await post(controls["idp-revoke"], { sub_id })).toMatchObject({ status: 204 });

    await expect.poll(async () => (await call(resources[0], accessToken)).status, { timeout: 30_000 }).toBe(401);
    expect((await call(controls["call-chain"], accessToken)).ok).toBe(false);
    expect((await post(controls["idp-events"], {})).events).toMatchObject([{ sub_id: { sub: "idp-u2" } }]);
    expect((await signIn()).response.status).toBe(200);
  } finally {
    await close();
  }
});
