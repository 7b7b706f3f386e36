import { expect, test } from "vitest";
import { cli, ROOT } from "../init/testing/processes.ts";

const said = async (...words) => (await cli(ROOT, words)).output;

test.each(["revocation/jwt/expired", "revocation:jwt-expiry", "revocation/expiry-ignored"])(
  "%s is explained by its rule and both exchanges",
  async (id) => {
    expect(await said("explain", id)).toMatch(
      /revocation:jwt-expiry {2}MUST.*§3.5 https:.*sound reference: pass.*< HTTP 401.*With the fault .*: fail.*< HTTP 204/s,
    );
  },
);

test("a message shows a value as it came, and a form that would pass", async () => {
  expect(await said("explain", "txn-token/replacement/keeps-chain")).toMatch(
    /Expected: req_wl as one string.*\n *Actual: req_wl "service"/,
  );
  expect(await said("explain", "txn-token/replacement/keeps-chain", "--draft", "txn-token=02")).toContain(
    'Expected: rctx.req_wl ["gateway","service"]',
  );
});

test("a requirement that cannot be tested says why", async () => {
  expect(await said("explain", "txn-token:not-logged")).toContain("It cannot be tested");
});

test("changes gives what came, went and changed level, and what differs on the wire", async () => {
  const { came, went, levels, wire } = JSON.parse(await said("changes", "txn-token", "4", "2026-07", "--json"));
  expect(came.map(({ id }) => id)).toContain("txn-token:scope-stated");
  expect(went.map(({ id }) => id)).toContain("txn-token:lifetime-within-subject");
  expect(levels.map((pair) => pair.map(({ id }) => id))).toContainEqual([
    "txn-token:lifetime-expected-short",
    "txn-token:lifetime-short",
  ]);
  expect(wire).toContainEqual({ trait: "purposeClaim", before: "purp", after: "scope" });
  expect(await said("changes", "status-list", "20", "00")).toContain('compression: "zlib" -> "gzip"');
  expect(await said("changes", "revocation", "06", "6")).toContain("nothing differs");
});

test("list takes a revision, and gives a check the level that it has there", async () => {
  const at = async (revision) => JSON.parse(await said("list", "checks", "--json", "--draft", `txn-token=${revision}`));
  const [old, current] = [await at("02"), await at("11")];
  expect(old.filter(({ drafts }) => !drafts.includes("02"))).toEqual([]);
  expect([old, current].map((all) => all.find(({ id }) => id === "txn-token/token/short-lived").level)).toEqual([
    "SHOULD",
    "MUST",
  ]);
});

test.each([
  [["explain", "revocation/jwt/expird"], "The nearest are revocation/jwt/expired"],
  [["explain", "revocation/jwt/expired", "--draft", "revocation=03"], "It does at 06"],
  [["changes", "txn-token", "02", "12"], "use 02, 04, 2026-07 or 11"],
  [["changes", "txn", "02", "04"], "use one of"],
])("%j is refused, with what is there", async (words, cure) => {
  expect(await cli(ROOT, words)).toEqual({ code: 2, output: expect.stringContaining(cure) });
});
