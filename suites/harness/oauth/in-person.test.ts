import { expect, test } from "vitest";
import { loginSite, signingIn } from "../testing/login-site.ts";
import { reportOf } from "../testing/sample-suite.ts";
import { worthAsking } from "./in-person.ts";

function sharedSignIn(context) {
  worthAsking(context, 1);
  return signingIn(context);
}
const bySharedWork = (context) => context.use(sharedSignIn);

async function siteFor(redirectUri) {
  const site = await loginSite({
    "/auth": ({ fields }) => `${fields.redirect_uri}?code=the-code-1&state=${fields.state}`,
  });
  return { ...site.config, client: { id: "app", redirectUri } };
}

test("a person is asked once for what checks share, and a check's own sign-in skips", async () => {
  const visits = [];
  const askPerson = (text) => {
    const url = /http\S+/.exec(text)[0];
    const forged = `${new URL(url).searchParams.get("redirect_uri")}?code=forged&state=guessed`;
    visits.push(fetch(forged).then(async ({ status }) => [status, (await fetch(url)).status]));
  };
  const { results } = await reportOf(await siteFor("http://127.0.0.1/cb"), [bySharedWork, bySharedWork, signingIn], {
    askPerson,
  });
  expect(results.map(({ status }) => status)).toEqual(["pass", "pass", "skip"]);
  expect(results[2].missing).toBe("users[].form");
  expect(await Promise.all(visits)).toEqual([[400, 200]]);
});

test("a redirect URI that cannot be listened at is named", async () => {
  const { results } = await reportOf(await siteFor("https://app.example.test/cb"), [bySharedWork], {
    askPerson: () => expect.fail(),
  });
  expect(results[0].message).toMatch(/at the redirect\..*cannot listen at https:\/\/app\.example\.test/);
});

test("the wait ends with the run, and the port is free again", async () => {
  const interruption = new AbortController();
  let listening = "";
  const askPerson = (text) => {
    listening = new URL(/http\S+/.exec(text)[0]).searchParams.get("redirect_uri");
    interruption.abort();
  };
  const report = await reportOf(await siteFor("http://127.0.0.1/cb"), [bySharedWork], {
    askPerson,
    signal: interruption.signal,
  });
  expect(report.results[0].message).toContain("interrupted");
  await expect(fetch(listening)).rejects.toThrow("fetch failed");
});
