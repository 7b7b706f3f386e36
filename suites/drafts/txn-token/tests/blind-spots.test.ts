import { expect, test } from "vitest";
import { configure, replace } from "../../../../mocks/faults/fault.ts";
import { txnTokenFaults } from "../../../../mocks/faults/txn-token/all.ts";
import { editForm, editSettings } from "../../../../mocks/faults/txn-token/edits.ts";
import { Refusal } from "../../../../mocks/net/handler.ts";
import { issuanceSteps } from "../../../../mocks/reference/txn-token/issuance.ts";
import { replacementSteps } from "../../../../mocks/reference/txn-token/replacement.ts";
import { invalidRequest } from "../../../../mocks/reference/txn-token/request.ts";
import { decodeJwt } from "../../../../protocol/jwt.ts";
import { runChanged } from "../../../testing/runs.ts";

const changesOf = (name) => txnTokenFaults.find(({ id }) => id === `txn-token/${name}`).changes;

async function resultOf(check, changes, draft = "2026-07") {
  const report = await runChanged(changes, { only: [`txn-token/${check}`], drafts: [`txn-token=${draft}`] });
  return report.results[0];
}

test("a service that refuses our details, and passes over unreadable ones, is asked for the setting", async () => {
  const choosy = editForm((form) => {
    if (form.get("request_details")?.startsWith('{"action"')) throw invalidRequest("unknown details");
    form.delete("request_details");
  });
  expect(await resultOf("request/encoding", [choosy])).toMatchObject({
    status: "skip",
    missing: "txnToken.requestDetails",
  });
});

test("a service that knows a Txn-Token's scope only by its inner name has its replacements judged", async () => {
  const innerNames = replace(issuanceSteps, (sound) => ({
    grantScopes: (exchange, subject) =>
      sound.grantScopes(exchange, subject).map((scope) => (subject.original ? scope : `orders.${scope}`)),
  }));
  expect((await resultOf("replacement/wider-scope", [innerNames])).status).toBe("pass");
  expect((await resultOf("replacement/keeps-txn", [innerNames, ...changesOf("replacement-changes-txn")])).status).toBe(
    "fail",
  );
});

test("a replacement may keep a scope that the original was given unasked", async () => {
  expect((await resultOf("replacement/wider-scope", changesOf("subject-scope-copied"))).status).toBe("pass");
});

test("a 500 for a Txn-Token as subject does not count as offering no replacement", async () => {
  const crashes = replace(replacementSteps, {
    txnToken: () => Promise.reject(new Refusal(500, "server_error", "it broke")),
  });
  const undeclared = editSettings(() => ({ subjectTypes: undefined }));
  expect((await resultOf("replacement/keeps-sub", [crashes, undeclared])).status).toBe("blocked");
});

test("revision 02 has no scope in the response, even where less was granted than asked for", async () => {
  const saysWhenCut = [
    editForm((form) => form.get("scope")?.includes(" ") && form.set("scope", "write")),
    replace(issuanceSteps, (sound) => ({
      grantScopes: ({ scopes }) => scopes,
      members: (token) => ({
        ...sound.members(token),
        scope: decodeJwt(token).claims.purp === "read" ? undefined : "write",
      }),
    })),
  ];
  expect((await resultOf("response/no-expires-in-or-scope", saysWhenCut, "02")).status).toBe("fail");
});

test("with no other client to try, a service that lets any client ask does not pass", async () => {
  const noOtherClient = configure((target) => {
    const workload = { id: target.client.id, secret: target.client.secret };
    Object.assign(target.txnToken, { workload, unlistedClient: undefined });
  });
  const result = await resultOf("workload-auth/unlisted-client", [noOtherClient, ...changesOf("any-client-may-ask")]);
  expect(result).toMatchObject({ status: "skip", missing: "txnToken.unlistedClient" });
});

test("where self-signed JWTs are the only subjects, req_wl is not compared with itself", async () => {
  const onlySelfSigned = editSettings(() => ({ subjectTypes: ["self_signed"] }));
  const misnamed = replace(issuanceSteps, (sound) => ({
    claims: (...given) => ({ ...sound.claims(...given), req_wl: "somebody-else" }),
  }));
  expect((await resultOf("self-signed/iss-used", [onlySelfSigned], "02")).status).toBe("pass");
  expect((await resultOf("self-signed/iss-used", [onlySelfSigned, misnamed], "02")).status).toBe("skip");
});
