import { expect, test } from "vitest";
import { foundNearby } from "./causes.ts";

test.each([
  ["www-authenticate", { "x-amzn-remapped-www-authenticate": "" }, "x-amzn-remapped-www-authenticate"],
  ["token_endpoint", { token_endpoint_auth_methods_supported: [], tokenEndpoint: "" }, "tokenEndpoint"],
  ["status_list", { data: { status_list: {} } }, "data.status_list"],
  ["token_endpoint", { token_endpoint_auth_methods_supported: [] }, undefined],
  ["sub", { aud: "", subtle: "" }, undefined],
])("%s in %j", (name, body, found) => {
  expect(/"(.*?)"/.exec(foundNearby(name, { "the body": body }) ?? "")?.[1]).toBe(found);
});
