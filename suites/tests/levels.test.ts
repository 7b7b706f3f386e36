import { expect, test } from "vitest";
import { FAULTS } from "../../mocks/faults/catalogue.ts";
import { replace } from "../../mocks/faults/fault.ts";
import { withClaims, withHeader } from "../../mocks/faults/status-list/list-changes.ts";
import { editClaims, editHeader, editSettings } from "../../mocks/faults/txn-token/edits.ts";
import { revocationSteps } from "../../mocks/reference/revocation/endpoint.ts";
import { listEndpointSteps } from "../../mocks/reference/status-list/endpoint.ts";
import { listTokenSteps } from "../../mocks/reference/status-list/list-token.ts";
import { verifierSteps } from "../../mocks/reference/status-list/program.ts";
import { relyingSteps } from "../../mocks/reference/status-list/relying-parties.ts";
import { decodeJwt, signJwt } from "../../protocol/jwt.ts";
import { generateSigningKey } from "../../protocol/keys.ts";
import { renderMarkdown } from "../../reports/markdown.ts";
import { credentials, settings } from "../drafts/status-list/testing/changes.ts";
import { resultFor, runChanged } from "../testing/runs.ts";

async function resultOf(changes, id, draft) {
  return resultFor(await runChanged(changes, { only: [id], drafts: [`${id.split("/")[0]}=${draft}`] }), id);
}

const faultOf = (id) => FAULTS.find(({ caughtBy }) => caughtBy.includes(id)).changes;

test.concurrent.each([
  ["txn-token/subject/revoked-under-another-type", "2026-07", "warn"],
  ["txn-token/receiver/repeated-header", "2026-07", "warn"],
  ["txn-token/receiver/in-authorization", "2026-07", "warn"],
  ["status-list/verifier/jwt/wrong-typ", "20", "warn"],
  ["status-list/verifier/cwt/wrong-typ", "20", "warn"],
  ["status-list/allocation/distinct-entries", "00", "warn"],
  ["status-list/allocation/distinct-entries", "20", "fail"],
  ["status-list/allocation/parallel-issuance", "00", "warn"],
  ["status-list/allocation/fresh-on-refresh", "20", "warn"],
  ["status-list/http/accept-both", "00", "warn"],
  ["discovery/token/in-query", "01", "warn"],
  ["discovery/token/in-body", "01", "warn"],
  ["status-list/verifier/token/validated-first", "20", "fail"],
  ["status-list/verifier/list/bad-ttl", "20", "fail"],
])("the defect that %s looks for is, at %s, a %s", async (id, draft, status) => {
  expect((await resultOf(faultOf(id), id, draft)).status).toBe(status);
});

const admitsWithoutList = replace(relyingSteps, {
  objection: async (verifier, token) => ((await verifier.statusOf(token).catch(() => 0)) ? "not valid" : undefined),
});
const keepsForADay = replace(verifierSteps.cache, { freshUntil: ({ fetchedAt }) => fetchedAt + 86_400 });
const publishesSeldom = [
  replace(listTokenSteps, (sound) => {
    const first = new Map();
    return {
      sign(edition, claims, header) {
        const key = `${edition.uri} ${edition.format}`;
        if (!first.has(key)) first.set(key, sound.sign(edition, claims, header));
        return first.get(key);
      },
    };
  }),
  withClaims(() => ({ exp: undefined, ttl: undefined })),
  replace(listEndpointSteps, { caching: () => ({}) }),
  settings({ settle: 0.2 }),
];
const infersFormat = replace(revocationSteps, (sound) => ({
  readSubject: ({ sub_id }) =>
    sound.readSubject({ sub_id: sub_id?.email && !sub_id.format ? { ...sub_id, format: "email" } : sub_id }),
}));
const readsSubject = replace(revocationSteps, (sound) => ({
  readSubject: ({ subject }) => sound.readSubject({ sub_id: subject }),
}));
const knowsUsersByEmail = [
  editSettings(({ subjectIssuer }) => ({
    subjectTypes: ["jwt"],
    subjectIssuer: { ...subjectIssuer, claims: { email: "one@example.test" } },
  })),
  editClaims((_, { exchange }) => ({ sub: decodeJwt(exchange.subjectToken).claims.email })),
];

test.concurrent.each([
  ["lets tokens in without a list", "status-list/resource-server/forged-list", "20", "warn", [admitsWithoutList]],
  ["lets tokens in without a list", "status-list/resource-server/other-list", "20", "warn", [admitsWithoutList]],
  ["lets tokens in without a list", "status-list/resource-server/expired-list", "20", "warn", [admitsWithoutList]],
  ["reads no HTTP header", "status-list/verifier/cache/ttl-over-http", "20", "skip", [keepsForADay]],
  ["publishes seldom", "status-list/changes/revocation", "20", "blocked", publishesSeldom],
  ["has the long typ", "status-list/jwt/typ", "20", "warn", [withHeader({ typ: "application/statuslist+jwt" }, "jwt")]],
  ["has the long typ", "txn-token/token/typ", "04", "warn", [editHeader({ typ: "application/TxnToken+JWT" })]],
  ["knows users by a fixed claim", "txn-token/token/sub-unique", "04", "skip", knowsUsersByEmail],
  ["infers a missing format", "revocation/errors/malformed-subject", "06", "warn", [infersFormat]],
  ["reads subject", "revocation/request/accepted", "03", "warn", [readsSubject]],
  ["reads subject", "revocation/request/accepted", "06", "fail", [readsSubject]],
])("for a party that %s, %s at %s is %s", async (_, id, draft, status, changes) => {
  expect((await resultOf(changes, id, draft)).status).toBe(status);
});

test("a referenced token that another key has signed fails", async () => {
  const stranger = await generateSigningKey();
  const resigned = credentials(async ({ token, handle }) => ({
    token: await signJwt(decodeJwt(token).claims, stranger, decodeJwt(token).header),
    handle,
  }));
  expect((await resultOf([resigned], "status-list/referenced/signature", "20")).status).toBe("fail");
});

test("a failure cites the text that has the rule", async () => {
  const sections = async (id, draft) => (await resultOf([], id, draft)).requirements.map(({ section }) => section);
  expect(await sections("revocation/jwt/unknown-issuer", "06")).toContain("RFC 7523 3");
  expect(await sections("discovery/audience/other-resource", "rfc9728")).toContain("RFC 9700 2.3");
});

test("a report says whether a level is a keyword or our reading", async () => {
  const only = ["revocation/response/no-content", "revocation/effects/refresh-tokens"];
  const report = await runChanged(faultOf(only[0]), { only, drafts: ["revocation=06"] });
  expect(only.map((id) => resultFor(report, id).basis)).toEqual(["reading", "keyword"]);
  expect(renderMarkdown(report)).toContain("MUST by our reading");
});
