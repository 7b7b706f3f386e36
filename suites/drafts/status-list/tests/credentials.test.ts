import { describe, expect, onTestFinished, test } from "vitest";
import { demanding } from "../../../../mocks/demands.ts";
import { faultsNamed } from "../../../../mocks/faults/catalogue.ts";
import { replace, wrap } from "../../../../mocks/faults/fault.ts";
import { json, Refusal } from "../../../../mocks/net/handler.ts";
import { issuerSteps } from "../../../../mocks/reference/status-list/credential-issuer.ts";
import { startReference } from "../../../../mocks/start.ts";
import { PRE_AUTHORIZED_GRANT } from "../../../../protocol/openid4vci.ts";
import { idsWith, resultFor, runAgainst, troubles } from "../../../testing/runs.ts";
import { PROVIDER_CHECKS } from "../testing/provider.ts";

const SOME = ["status-list/referenced/*", "status-list/allocation/distinct-entries", "status-list/changes/revocation"];

/** The reference with no hook that issues. `settingsFor` gets the URL of its offers. */
async function judge(settingsFor, changes = [], only = SOME) {
  const { target, close } = await startReference({ http: true, embedded: true, changes });
  onTestFinished(close);
  const { issuer, client, users, hooks, statusList } = target;
  const credential = await settingsFor(statusList.credential.offer);
  return runAgainst(
    { issuer, client, users, hooks: { setStatus: hooks.setStatus }, statusList: { settle: 1, credential } },
    { only },
  );
}

const byValue = async (url) =>
  `openid-credential-offer://?credential_offer=${encodeURIComponent(await (await fetch(url)).text())}`;
const changed = (name, change) =>
  replace(issuerSteps, (sound) => ({ [name]: (...given) => change(() => sound[name](...given), ...given) }));

test.each([
  ["a URL that makes offers", (offer) => ({ offer })],
  ["the code flow", () => ({})],
])("the whole provider is judged by %s", async (_, settingsFor) => {
  const report = await judge(settingsFor, [], PROVIDER_CHECKS);
  expect(troubles(report)).toEqual([]);
  expect(idsWith(report, "pass")).toEqual(
    expect.arrayContaining(["status-list/changes/revocation", "status-list/changes/many-tokens"]),
  );
});

describe("credentials come", () => {
  const withTxCode = [
    changed("offer", (sound) => {
      const offer = sound();
      offer.grants[PRE_AUTHORIZED_GRANT].tx_code = { length: 6 };
      return offer;
    }),
    changed("redeem", (sound, _, form) =>
      form.get("tx_code") === "012345" ? sound() : Promise.reject(new Refusal(400, "invalid_grant", "no")),
    ),
  ];
  const byIdentifier = [
    changed("redeem", async (sound) => ({
      ...(await sound()),
      authorization_details: [{ credential_configuration_id: "membership", credential_identifiers: ["card-1"] }],
    })),
    replace(issuerSteps, (sound) => ({
      async credential(issuer, request) {
        const { credential_identifier, proofs } = await request.json();
        const body = JSON.stringify({
          credential_configuration_id: credential_identifier === "card-1" && "membership",
          proofs,
        });
        return sound.credential(issuer, new Request(request.url, { method: "POST", headers: request.headers, body }));
      },
    })),
  ];
  const deferred = [
    changed("metadata", (sound, { server }) => ({ ...sound(), deferred_credential_endpoint: server.url("deferred") })),
    wrap((next) => {
      const waiting = [];
      return async (request, connection) => {
        if (request.url.endsWith("/deferred")) return waiting[Number((await request.json()).transaction_id)];
        const response = await next(request, connection);
        return request.url.endsWith("/credential")
          ? json({ transaction_id: String(waiting.push(response) - 1), interval: 0.01 }, 202)
          : response;
      };
    }),
  ];
  const asLink = wrap((next) => async (request, connection) => {
    const response = await next(request, connection);
    if (!request.url.includes("/offers/")) return response;
    return json({ uri: `openid-credential-offer://?credential_offer=${encodeURIComponent(await response.text())}` });
  });

  test.each([
    ["from one offer", async (url) => ({ offer: await byValue(url) }), []],
    [
      "from one offer by reference",
      (url) => ({ offer: `haip-vci://?credential_offer_uri=${encodeURIComponent(url)}` }),
      [],
    ],
    ["from a URL that gives links to offers", (offer) => ({ offer }), [asLink]],
    ["as mdocs alone", (offer) => ({ offer, configurations: ["membership-mdoc"] }), []],
    ["with a transaction code", (offer) => ({ offer, txCode: "012345" }), withTxCode],
    ["by credential_identifier", (offer) => ({ offer, configurations: ["membership"] }), byIdentifier],
    ["deferred", (offer) => ({ offer }), deferred],
    ["with pushed requests and DPoP", () => ({}), demanding(["par", "dpop-nonce"])],
  ])("%s", async (_, settingsFor, changes) => {
    const report = await judge(settingsFor, changes);
    expect(troubles(report)).toEqual([]);
    expect(resultFor(report, "status-list/changes/revocation").status).toBe("pass");
  });

  test.each([
    [(offer) => ({ offer }), withTxCode, "Set statusList.credential.txCode"],
    [(offer) => ({ offer, configurations: ["passport"] }), [], '["membership","membership-mdoc"]'],
    [(offer) => ({ offer: `${offer}x` }), [], "Check statusList.credential.offer"],
  ])("or the checks are blocked with the cure, %#", async (settingsFor, changes, cure) => {
    expect(resultFor(await judge(settingsFor, changes), "status-list/referenced/idx")).toMatchObject({
      status: "blocked",
      message: expect.stringContaining(cure),
    });
  });
});

test("a defect shows in credentials as in a hook's tokens", async () => {
  const [{ changes, caughtBy }] = faultsNamed(["status-list/idx-string"]);
  expect(idsWith(await judge((offer) => ({ offer }), changes), "fail")).toEqual(caughtBy);
});

test("neither an offer nor its code is in the report", async () => {
  const secrets = [];
  const noted = changed("redeem", (sound, _, form) => secrets.push(form.get("pre-authorized_code")) && sound());
  const byUrl = await judge((offer) => secrets.push(offer.split("/").at(-1)) && { offer }, [noted]);
  const once = await judge(async (url) => ({ offer: await byValue(url) }), [noted]);
  const written = JSON.stringify([byUrl, once]);
  expect(written).toContain("pre-authorized_code");
  expect(secrets.filter((secret) => written.includes(secret))).toEqual([]);
});
