import { afterAll, expect, onTestFinished, test } from "vitest";
import { listen } from "../../mocks/net/listen.ts";
import { signJwt } from "../../protocol/jwt.ts";
import { generateSigningKey } from "../../protocol/keys.ts";
import { elementsOf } from "../../reports/testing/elements.ts";
import { saved } from "../../reports/testing/folder.ts";
import { servedPage, textsOf } from "./testing/page.ts";

const served = await servedPage({ http: true });
afterAll(served.close);

const inspect = (token) => served.post("inspect", { token });
const control = async (url, input) => (await fetch(url, { method: "POST", body: JSON.stringify(input) })).json();

test("a token of the reference has its signature checked, and its entry read", async () => {
  const { token, handle } = await control(served.target.hooks.referencedToken, {});
  await control(served.target.hooks.setStatus, { token, status: 2 });
  const { text } = await inspect(`Bearer ${token}\n`);
  expect(textsOf(text, "notice")[0]).toMatch(
    /^Status: SUSPENDED, by entry \d+ of its list\. Referenced token in JWT, judged by revision 20: \d+ passed\.$/,
  );
  expect(textsOf(text, "grid")[0]).toContain(`Entry ${handle.idx} is 2, SUSPENDED.`);
  expect(textsOf(text, "own")).toEqual(["2"]);

  const list = (await served.call("/status-lists/1")).text;
  const forged = [...token.split(".").slice(0, 2), list.split(".")[2]].join(".");
  expect(textsOf((await inspect(forged)).text, "notice")[0]).toContain("1 failed");
});

test("a list in CWT, pasted as hex, is drawn", async () => {
  const response = await fetch(`${served.origin}/status-lists/1`, {
    headers: { accept: "application/statuslist+cwt" },
  });
  const { text } = await inspect(Buffer.from(await response.arrayBuffer()).toString("hex"));
  expect(textsOf(text, "notice")[0]).toMatch(/^Status list in CWT, judged by revision 20: \d+ passed\.$/);
  expect(textsOf(text, "grid")[0]).toContain("Entries 0 to 8191");
});

test("another issuer's token is not failed for its key, its text stays text, and nothing is fetched or read", async () => {
  const asked = [];
  const { origin, close } = await listen(({ url }) => new Response(String(asked.push(url))));
  onTestFinished(close);
  const uri = `${origin}/status-lists/1`;
  const claims = { note: "<img src=x>", status: { status_list: { idx: 0, uri } } };
  const token = await signJwt(claims, await generateSigningKey("ES256"), { jku: uri });
  const { text } = await inspect(token);
  expect(textsOf(text, "notice")[0]).toMatch(/: \d+ passed, \d+ skipped\. Its signature was not checked\.$/);
  expect(text).toMatch(/was not fetched.*The signature was not checked/s);
  expect(elementsOf(text).map(({ name }) => name)).not.toContain("img");

  expect(await inspect(uri)).toMatchObject({ status: 400, text: expect.stringContaining("Paste the token itself") });
  for (const input of [saved(token), "-", "", 7, undefined]) expect((await inspect(input)).status).toBe(400);
  expect(asked).toEqual([]);
});
