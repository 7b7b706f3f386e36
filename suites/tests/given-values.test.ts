import { afterAll, describe, expect, test } from "vitest";
import { faultsNamed } from "../../mocks/faults/catalogue.ts";
import { startReference } from "../../mocks/start.ts";
import { DEFAULT_DRAFTS } from "../../protocol/drafts.ts";
import { decodeJwt, signJwt } from "../../protocol/jwt.ts";
import { generateSigningKey } from "../../protocol/keys.ts";
import { renderBadges } from "../../reports/badge.ts";
import { buildMatrix } from "../../reports/matrix.ts";
import { matrixMarkdown } from "../../reports/matrix-markdown.ts";
import { qualifiedVerdict } from "../../reports/wording.ts";
import { resultFor, runAgainst } from "../testing/runs.ts";

const closings = [];
afterAll(() => Promise.all(closings.map((close) => close())));

async function served(faults = [], drafts = {}) {
  const changes = faultsNamed(faults).flatMap((fault) => fault.changes);
  const { target, close } = await startReference({ http: true, changes, drafts: { ...DEFAULT_DRAFTS, ...drafts } });
  closings.push(close);
  const run = (key, settings, ...only) => runAgainst({ ...target, [key]: { ...target[key], ...settings } }, { only });
  return { target, run };
}

const EXPIRED = "txn-token/replacement/expired-original";
const stranger = await generateSigningKey();
const junkLike = async (token) => [
  "PASTE-THE-TOKEN-HERE",
  token.slice(0, -9),
  token.slice(0, token.lastIndexOf(".")),
  await signJwt(decodeJwt(token).claims, stranger, decodeJwt(token).header),
];
const nobody = { email: "nobody@example.test", id: "nobody", sub: "nobody" };

// A run in which a check is blocked waits to see whether someone else is at the accounts.
describe.concurrent("junk passes no check, as", () => {
  test.each([
    ["expiredTxnToken", EXPIRED],
    ["expiredSubjectToken", "txn-token/subject/expired"],
    ["revokedSubjectToken", "txn-token/subject/revoked"],
    ["revokedSubjectToken", "txn-token/subject/revoked-under-another-type"],
    ["refreshToken", "txn-token/subject/refresh-token"],
  ])("txnToken.%s", async (setting, id) => {
    const { target, run } = await served();
    for (const junk of await junkLike(target.txnToken.expiredTxnToken)) {
      expect(resultFor(await run("txnToken", { [setting]: junk }, id), id)).toMatchObject({
        status: "blocked",
        message: expect.stringContaining(`txnToken.${setting}`),
      });
    }
  });

  test.each([
    ["txnToken", "unlistedClient", { id: "app", secret: "CHANGE-ME" }, "txn-token/workload-auth/unlisted-client"],
    ["txnToken", "unlistedClient", { id: "nobody", secret: "CHANGE-ME" }, "txn-token/workload-auth/unlisted-client"],
    ["revocation", "underprivileged", { token: "CHANGE-ME" }, "revocation/auth/underprivileged"],
    [
      "revocation",
      "underprivileged",
      { id: "app", secret: "CHANGE-ME", scope: "read" },
      "revocation/auth/underprivileged",
    ],
    ["revocation", "unrevocableUser", nobody, "revocation/errors/unrevocable-user"],
    [
      "revocation",
      "unrevocableUser",
      { ...nobody, form: { username: "x", password: "CHANGE-ME" } },
      "revocation/errors/unrevocable-user",
    ],
    [
      "revocation",
      "otherTenantUser",
      { ...nobody, form: { username: "x", password: "CHANGE-ME" } },
      "revocation/auth/other-tenant",
    ],
  ])("%s.%s %j", async (key, setting, junk, id) => {
    const { run } = await served();
    expect(resultFor(await run(key, { [setting]: junk }, id), id).status).toBe("blocked");
  });
});

describe.concurrent("a service that replaces expired Txn-Tokens fails", () => {
  const FAULT = "txn-token/expired-original-replaced";

  test.each([(token) => `Bearer ${token}\n`, (token) => `Txn-Token: "${token.replace(/.{64}/g, "$&\n")}"`])(
    "however the token was pasted",
    async (paste) => {
      const { target, run } = await served([FAULT]);
      const settings = { expiredTxnToken: paste(target.txnToken.expiredTxnToken), wait: 0 };
      expect(resultFor(await run("txnToken", settings, EXPIRED), EXPIRED).status).toBe("fail");
    },
  );

  test("and with none, where a short-lived subject gives one", async () => {
    const settings = { expiredTxnToken: undefined, leeway: 0 };
    const statuses = [];
    for (const faults of [[FAULT], []])
      statuses.push(
        resultFor(await (await served(faults, { "txn-token": "04" })).run("txnToken", settings, EXPIRED), EXPIRED)
          .status,
      );
    expect(statuses).toEqual(["fail", "pass"]);
  });
});

test("what nothing can show rests on the user's word, and is counted apart", async () => {
  const { run } = await served();
  const report = await run("txnToken", { widerScope: "CHANGE-ME" }, "txn-token/*");
  expect(report.results.filter(({ usersWord }) => usersWord)[0]).toMatchObject({
    status: "pass",
    usersWord: ["txnToken.widerScope"],
    message: expect.stringContaining("user's word"),
  });
  expect(qualifiedVerdict(report, report.suites[0])).toMatch(/ MUSTs exercised, \d more on the user's word/);
});

test("the formats that were tested and a raised settle stand wherever the verdict does", async () => {
  const { run } = await served();
  const report = await run("revocation", { formats: ["email"], settle: 60 }, "revocation/subject/*");
  for (const text of [
    qualifiedVerdict(report, report.suites[0]),
    Object.values(renderBadges(report))[0],
    matrixMarkdown(buildMatrix([report])),
  ]) {
    expect(text).toContain("formats tested: email; settle raised to 60 s");
  }
});
