import { expect, test } from "vitest";
import { faultsNamed } from "../../mocks/faults/catalogue.ts";
import { replace, wrap } from "../../mocks/faults/fault.ts";
import { tokenSteps } from "../../mocks/reference/server/tokens.ts";
import { resultFor, runChanged, troubles } from "../testing/runs.ts";

const MANY_GRANTS = "revocation/effects/many-grants";
const inVolume = (changes, id, draft) =>
  runChanged(changes, { many: undefined, only: [id], drafts: [`${id.split("/")[0]}=${draft}`] });

const limitedTo = (most) =>
  wrap((next) => {
    let count = 0;
    return (request, connection) =>
      request.url.endsWith("/token") && ++count > most && count < most + 8
        ? new Response(null, { status: 429, headers: { "retry-after": "0" } })
        : next(request, connection);
  });

test.concurrent.each([
  [MANY_GRANTS, "06"],
  ["txn-token/varied/many-requests", "2026-07"],
  ["discovery/varied/many-tokens", "rfc9728"],
])("%s stops at a rate limit, and says so", async (id, draft) => {
  const report = await inVolume([limitedTo(70)], id, draft);
  expect(troubles(report)).toEqual([]);
  expect(resultFor(report, id).message).toMatch(/rate limit|limits the rate/);
});

test("a server that keeps only a user's newest twenty refresh tokens passes", async () => {
  const capped = replace(tokenSteps, (sound) => {
    const issued = new Map();
    return {
      issueRefreshToken(server, grant) {
        const own = [...(issued.get(grant.account) ?? []), sound.issueRefreshToken(server, grant)];
        issued.set(grant.account, own);
        if (own.length > 20) server.refreshTokens.delete(own.at(-21));
        return own.at(-1);
      },
    };
  });
  expect(resultFor(await inVolume([capped], MANY_GRANTS, "06"), MANY_GRANTS)).toMatchObject({
    status: "pass",
    message: expect.stringContaining("131 grants"),
  });
});

test.concurrent.each([
  ["revocation/lower-case-scheme-refused", "06", "request with the scheme in lower case, which"],
  ["revocation/large-body-dropped", "06", "with 4097 characters of padding"],
  ["txn-token/empty-token-without-requested-type", "04", "requested_token_type (200 and an empty access_token)."],
])("the finding for %s names just what matters", async (name, draft, words) => {
  const [{ changes, caughtBy }] = faultsNamed([name]);
  expect(resultFor(await inVolume(changes, caughtBy[0], draft), caughtBy[0]).message).toContain(words);
});
