import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { configure, replace } from "../../../../mocks/faults/fault.ts";
import { txnTokenFaults } from "../../../../mocks/faults/txn-token/all.ts";
import {
  editClaims,
  editForm,
  editMembers,
  editReplacement,
  editService,
  editSettings,
} from "../../../../mocks/faults/txn-token/edits.ts";
import { issuanceSteps } from "../../../../mocks/reference/txn-token/issuance.ts";
import { replacementSteps } from "../../../../mocks/reference/txn-token/replacement.ts";
import { invalidRequest } from "../../../../mocks/reference/txn-token/request.ts";
import { serviceSteps } from "../../../../mocks/reference/txn-token/service.ts";
import { startReference } from "../../../../mocks/start.ts";
import { idsWith, resultFor, runAgainst, runChanged, troubles } from "../../../testing/runs.ts";

const suites = ["txn-token"];
const at = (draft) => ({ suites, drafts: [`txn-token=${draft}`] });

function takesOnly(...names) {
  return replace(serviceSteps, (sound) => ({
    validateSubject(service, exchange) {
      if (!names.includes(exchange.subjectTokenType.split(":").at(-1))) throw invalidRequest("type not taken");
      return sound.validateSubject(service, exchange);
    },
  }));
}

const undeclared = editSettings(() => ({ subjectTypes: undefined }));

const VARIATIONS = {
  "private_key_jwt, an aud array, other spellings and a life of seconds": [
    editSettings(({ selfSigned }) => ({
      workload: { id: "gateway", key: selfSigned.key },
      expiredTxnToken: undefined,
    })),
    editClaims(({ aud }) => ({ aud: [aud].flat(), iss: "https://tts.example.test" })),

    editMembers(() => ({ token_type: "n_a" })),
    editService(() => ({ lifetime: 40 })),
  ],
  "actor_token, with a hash of the access token and no replacement": [
    editSettings(({ selfSigned }) => ({ workload: { id: "gateway", method: "actor_token", key: selfSigned.key } })),
    editClaims((_, { exchange }) => ({ ath: createHash("sha256").update(exchange.subjectToken).digest("base64url") })),
    takesOnly("access_token", "self_signed"),
    undeclared,
  ],
  "ID tokens only": [takesOnly("id_token"), undeclared],
  "self-signed JWTs only": [takesOnly("self_signed"), editSettings(() => ({ subjectTypes: ["self_signed"] }))],
  "a scope that is cut down, and has another name inside": [
    replace(issuanceSteps, (sound) => ({
      grantScopes(exchange, subject) {
        const held = subject.scopes?.map((scope) => scope.replace("orders.", ""));
        const scopes = exchange.scopes.filter((scope) => held?.includes(scope));
        return sound
          .grantScopes({ ...exchange, scopes: scopes[0] ? scopes : exchange.scopes }, { scopes: held })
          .map((scope) => `orders.${scope}`);
      },
    })),
  ],
  "demanded details, none of which is copied, and no context on a replacement": [
    editSettings(() => ({ requestDetails: { order: "7" } })),
    editForm((form) => {
      const replaces = form.get("subject_token_type")?.endsWith("txn_token");
      if (replaces ? form.has("request_context") : !form.has("request_details")) throw invalidRequest("not so");
    }),
    editClaims((_, { service }) => ({ [service.revision.detailsClaim]: { tier: "gold" } })),
  ],
};

/** These depart from a SHOULD of the older revisions. */
const WARNINGS = {
  "private_key_jwt, an aud array, other spellings and a life of seconds": [
    "warn txn-token/workload-auth/mutual-tls@02",
  ],
  "demanded details, none of which is copied, and no context on a replacement": [
    "warn txn-token/token/details-copied@04",
  ],
};

test.each(Object.keys(VARIATIONS))("a legal service passes: %s", async (name) => {
  // 02 and 04 differ in little, so they take turns.
  const older = Object.keys(VARIATIONS).indexOf(name) % 2 === 0 ? "02" : "04";
  const report = await runChanged(VARIATIONS[name], { suites, drafts: [`txn-token=${older}`, "txn-token=2026-07"] });
  expect(troubles(report).map((line) => line.split(":")[0])).toEqual(WARNINGS[name] ?? []);
  expect(report.suites.map(({ verdict }) => verdict)).toEqual(["conformant", "conformant"]);
});

test("txn may be N_A in revision 02", async () => {
  const report = await runChanged([editClaims(() => ({ txn: "N_A" }))], {
    ...at("02"),
    only: ["txn-token/token/txn*"],
  });
  expect(idsWith(report, "pass")).toEqual(["txn-token/token/txn", "txn-token/token/txn-unique"]);
});

test("the later revision lets the chain be kept in req_wl, and warns where it cannot be read", async () => {
  const job = { ...at("2026-07"), only: ["txn-token/replacement/keeps-chain"] };
  const joined = editReplacement(({ req_wl_chain }) => ({ req_wl: req_wl_chain.join(","), req_wl_chain: undefined }));
  expect((await runChanged([joined], job)).results[0].status).toBe("pass");
  const sealed = editReplacement(() => ({ req_wl_chain: undefined, chain_ref: "8f3a" }));
  expect((await runChanged([sealed], job)).results[0].status).toBe("warn");
});

test("req_wl may name a workload by a URI, and the chain by its client id", async () => {
  const byUri = replace(issuanceSteps, (sound) => ({
    claims: (service, exchange, subject) => ({
      ...sound.claims(service, exchange, subject),
      req_wl: `spiffe://trust.example.test/${exchange.workload.id}`,
    }),
  }));
  const only = ["txn-token/replacement/keeps-chain"];
  expect(idsWith(await runChanged([byUri], { ...at("2026-07"), only }), "pass")).toEqual(only);
});

test("a service may replace the token of a transaction only once", async () => {
  const replaced = new Set();
  const once = replace(replacementSteps, (sound) => ({
    claims(service, exchange, original) {
      if (replaced.has(original.txn)) throw invalidRequest("replaced before");
      replaced.add(original.txn);
      return sound.claims(service, exchange, original);
    },
  }));
  const report = await runChanged([once], { ...at("2026-07"), only: ["txn-token/replacement/*"] });
  expect(troubles(report)).toEqual([]);
  expect(resultFor(report, "txn-token/replacement/wider-scope").status).toBe("pass");
});

test("a workload that is lost at the second replacement is missed", async () => {
  const firstAndLast = replace(replacementSteps, (sound) => ({
    chain: (original, exchange) => [sound.chain(original, exchange)[0], exchange.workload.id],
  }));
  const report = await runChanged([firstAndLast], { only: ["txn-token/replacement/keeps-chain"] });
  expect(report.results.map(({ status }) => status)).toEqual(Array(4).fill("fail"));
});

test("the basic settings, with two users and a secret, reach conformant", async () => {
  const basic = configure((target, { server }) => {
    const { draft, endpoint, jwks, trustDomain, scope } = target.txnToken;
    const workload = { id: "batch", secret: server.clients.get("batch").secret };
    Object.assign(target, {
      txnToken: { draft, endpoint, jwks, trustDomain, scope, workload },
      users: target.users.slice(0, 2),
    });
  });
  const report = await runChanged([basic], { suites });
  expect(troubles(report)).toEqual(
    ["no-shared-secret@02", "mutual-tls@02", "no-shared-secret@04"].map((id) =>
      expect.stringContaining(`warn txn-token/workload-auth/${id}`),
    ),
  );
  expect(report.suites.map(({ verdict }) => verdict)).toEqual(Array(4).fill("conformant"));
});

test("the suite passes over mutual TLS from the target file that serve writes", async () => {
  const reference = await startReference();
  const report = await runAgainst(reference.target, { suites }).finally(reference.close);
  expect(reference.target.txnToken.workload).toEqual({
    id: "gateway",
    cert: expect.any(String),
    key: expect.any(String),
  });
  expect(troubles(report)).toEqual([]);
  expect(resultFor(report, "txn-token/workload-auth/wrong-credentials").message).toContain(
    "unknown CA (401 invalid_client)",
  );
});

test.each([
  "hyphenated-urn",
  "other-revisions-encoding",
  "other-revisions-purpose-claim",
  "other-revisions-details-claim",
  "other-revisions-req-wl",
  "token-in-another-member",
  "typ-txn-token",
])("one wrong name or encoding leaves every other check judged: %s", async (name) => {
  const fault = txnTokenFaults.find(({ id }) => id === `txn-token/${name}`);
  const report = await runChanged(fault.changes, at("2026-07"));
  expect(["fail", "warn", "blocked"].flatMap((status) => idsWith(report, status))).toEqual(fault.caughtBy);
  expect(report.results.filter(({ status, requirements }) => status === "skip" && requirements.length > 0)).toEqual([]);
});
