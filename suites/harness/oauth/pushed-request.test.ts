import { expect, test } from "vitest";
import { DONE, loginSite, REDIRECT_URI, signingIn } from "../testing/login-site.ts";
import { reportOf, resultOfCheck } from "../testing/sample-suite.ts";
import { sendHtml, sendJson } from "../testing/servers.ts";
import { authorize } from "./code-flow.ts";

const accepting = (_, response) => sendJson(response, { request_uri: "urn:pushed" }, 201);

async function siteWith(unpushed, par = accepting, client = {}) {
  const site = await loginSite({
    "/auth": (visit, response) => (visit.fields.request_uri === "urn:pushed" ? DONE : unpushed(visit, response)),
    "/par": par,
  });
  Object.assign(site.config.endpoints, { pushedAuthorization: `${site.origin}/par` });
  Object.assign(site.config.client, client);
  return site;
}

test.each([
  ["takes a plain request", () => DONE, {}, "auth auth"],
  ["takes one, and the setting forces it", () => DONE, { par: true }, "par auth par auth"],
  ["sends an error back", () => `${REDIRECT_URI}?error=invalid_request`, {}, "auth par auth par auth"],
  ["shows an error page", (_, response) => sendHtml(response, "No.", 400), {}, "auth par auth par auth"],
])("two sign-ins at a server that %s", async (_, unpushed, client, requests) => {
  const site = await siteWith(unpushed, accepting, client);
  expect((await reportOf(site.config, [signingIn, signingIn])).summary.pass).toBe(2);
  expect(site.seen.flatMap(({ url }) => /^\/(auth|par)/.exec(url)?.[1] ?? []).join(" ")).toBe(requests);
});

test("a refused push is an error of the authorization request, but never the end of a session", async () => {
  const site = await siteWith(
    () => DONE,
    (_, response) => sendJson(response, { error: "invalid_target" }, 400),
    { par: true },
  );
  const asUser = await resultOfCheck(
    site.config,
    async (context) => (await authorize(context, (await context.lease(1))[0])).error,
  );
  const bySession = await resultOfCheck(site.config, async (context) => (await authorize(context, undefined)).error);
  expect(asUser).toMatchObject({ status: "pass", message: "invalid_target" });
  expect(bySession).toMatchObject({
    status: "blocked",
    message: expect.stringContaining("at the pushed authorization request"),
  });
});
