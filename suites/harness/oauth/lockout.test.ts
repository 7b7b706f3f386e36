import { describe, expect, test } from "vitest";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { meddledReference, relay } from "../../testing/front.ts";
import { runAgainst, troubles } from "../../testing/runs.ts";
import { DONE, LOGIN, loginSite, REDIRECT_URI, signingIn } from "../testing/login-site.ts";
import { at, reportOf } from "../testing/sample-suite.ts";
import { rawServer, sendHtml, sendJson, sendRedirect } from "../testing/servers.ts";
import { requestToken } from "./token-requests.ts";

const FORM = `<form method="post" action="/login">${LOGIN}</form>`;
const many = (check) => Array(12).fill(check);

describe("a password that has never worked", () => {
  test.each([
    ["500", 1, (_, response) => sendHtml(response, "Oops", 500)],
    ["error=login_required", 1, () => `${REDIRECT_URI}?error=login_required`],
    ["error=server_error", 1, () => `${REDIRECT_URI}?error=server_error`],
    ["a redirect with neither code nor error", 1, () => REDIRECT_URI],
    ["a page with no form", 1, () => "<p>No.</p>"],
    ["the form again", 1, () => FORM],
    ["429", 2, (_, response) => sendHtml(response.setHeader("retry-after", "0"), "", 429)],
    ["a 307 to itself", 2, (_, response) => sendRedirect(response, "/login", 307)],
    ["504", 2, (_, response) => sendHtml(response, "", 504)],
    ["a broken connection", 2, (_, response) => void response.destroy()],
  ])("and is answered with %s is sent %i time(s)", async (_, times, answer) => {
    const site = await loginSite({ "/auth": () => FORM, "/login": answer });
    expect((await reportOf(site.config, many(signingIn))).summary.blocked).toBe(12);
    expect(site.passwordsSent()).toBe(times);
  });

  test("outlasts one hiccup", async () => {
    const site = await loginSite({
      "/auth": () => FORM,
      "/login": (_, response) => (site.passwordsSent() === 1 ? sendHtml(response, "", 502) : DONE),
    });
    expect((await reportOf(site.config, many(signingIn))).summary.pass).toBe(12);
  });

  test("is not taken for wrong where the session ends at the consent page", async () => {
    const site = await loginSite({
      "/auth": () => FORM,
      "/login": () => '<form method="post" action="/consent"><button>Allow</button></form>',
      "/consent": () => (site.passwordsSent() === 1 ? FORM : DONE),
    });
    expect((await reportOf(site.config, many(signingIn))).summary.pass).toBe(12);
  });

  test("nor once it has worked", async () => {
    const site = await loginSite({
      "/auth": () => FORM,
      "/login": () => '<form method="post" action="/consent"><button>Allow</button></form>',
      "/consent": () => (site.passwordsSent() === 1 ? DONE : FORM),
    });
    const { results } = await reportOf(site.config, many(signingIn));
    expect(results.at(-1).message).toContain("nobody else signs this user out");
  });

  test("is given to a hook once", async () => {
    let calls = 0;
    const { config } = await loginSite({});
    const signIn = () => Promise.reject(new Error(`wrong password, ${++calls}`));
    expect((await reportOf({ ...config, hooks: { signIn } }, many(signingIn))).summary.blocked).toBe(12);
    expect(calls).toBe(1);
  });

  test("is sent once to a web app", async () => {
    const site = await loginSite({ "/auth": () => FORM, "/login": () => "/home", "/home": () => "/auth" });
    const revocation = {
      endpoint: `${site.origin}/revoke`,
      auth: { token: "a-static-key" },
      sessionPage: `${site.origin}/home`,
      loginPage: `${site.origin}/auth`,
    };
    const users = [
      ...site.config.users,
      { email: "two@example.test", form: { username: "two", password: "wrong-too" } },
    ];
    const report = await runAgainst({ users, revocation }, { suites: ["revocation"] });
    expect(troubles(report).join()).toMatch(/did not show a signed-in user's page/);
    for (const { form } of users)
      expect(site.seen.filter(({ body }) => body.includes(`=${form.username}&`)).length).toBeLessThan(2);
  });
});

describe("a client id", () => {
  test.each([
    [401, "invalid_client"],
    [400, "unauthorized_client"],
    [403, undefined],
    [500, "server_error"],
  ])(
    "whose secret is refused with %i %s gets it three times, however many checks ask at once",
    async (status, error) => {
      const { origin, seen } = await rawServer((response) => sendJson(response, { error }, status));
      const asking = (grant_type) => async (context) => (await requestToken(context, { grant_type })).summary;
      const { results } = await reportOf({ ...at(origin), client: { id: "app", secret: "not-the-secret" } }, [
        ...many(asking("client_credentials")),
        ...many(asking("refresh_token")),
      ]);
      expect(seen.map(({ body }) => new URLSearchParams(body).get("grant_type")).sort()).toEqual([
        "client_credentials",
        "client_credentials",
        "refresh_token",
      ]);
      expect(results.at(-1).message).toMatch(/to the credential of "app".*not sent again/);
    },
  );

  test("never gets more than three wrong credentials in a row, whatever the number of cases", async () => {
    const [streaks, longest] = [new Map(), new Map()];
    const { target } = await meddledReference(async (response, request, sound) => {
      const answer = await sound();
      const form = new URLSearchParams(request.body);
      const basic = Buffer.from(/^Basic (.*)/.exec(request.headers.authorization ?? "")?.[1] ?? "", "base64")
        .toString()
        .split(":")[0];
      const id = basic || form.get("client_id") || decodeIfJwt(form.get("client_assertion"))?.claims.sub;
      if (id && (answer.status === 401 || answer.status < 300))
        streaks.set(id, answer.status === 401 ? (streaks.get(id) ?? 0) + 1 : 0);
      longest.set(id, Math.max(longest.get(id) ?? 0, streaks.get(id) ?? 0));
      relay(response, answer);
    });
    const report = await runAgainst(target, { suites: ["txn-token"], cases: 2 });
    expect(troubles(report)).toEqual([]);
    expect(longest.get(target.txnToken.workload.id)).toBeGreaterThan(0);
    expect(Math.max(...longest.values())).toBeLessThanOrEqual(3);
  });
});
