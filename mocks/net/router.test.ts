import { expect, test } from "vitest";
import { Router } from "./router.ts";

test.each(["/my%20idp/jwks", "/b%C3%BCro/jwks", "/a%2Fb"])("a route at %s is found", async (path) => {
  const url = `https://idp.example.test${path}`;
  const { handler } = new Router().on("GET", url, () => new Response());
  expect([
    (await handler(new Request(url))).status,
    (await handler(new Request(url, { method: "PUT" }))).status,
  ]).toEqual([200, 405]);
});
