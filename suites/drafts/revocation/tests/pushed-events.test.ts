import { expect, test } from "vitest";
import { replace } from "../../../../mocks/faults/fault.ts";
import { transmitterSteps } from "../../../../mocks/reference/revocation/transmitter.ts";
import { rawServer } from "../../../harness/testing/servers.ts";
import { idsWith, troubles } from "../../../testing/runs.ts";
import { edit, runRevocation } from "../testing/run.ts";

/** A transmitter that gives up for good once nobody listens. `change` gets the number of the event. */
async function pushing(change) {
  const vacant = await rawServer(() => undefined);
  vacant.stop();
  let [count, hasGivenUp] = [0, false];
  const announce = async ({ server }, account) => {
    const { claims, ...init } = change(count++);
    const body = await transmitterSteps.sign(server, { ...transmitterSteps.claims(server, account), ...claims });
    const request = { method: "POST", headers: { "content-type": "application/secevent+jwt" }, body, ...init };
    if (!hasGivenUp)
      hasGivenUp = await fetch(vacant.origin, request).then(
        () => false,
        () => true,
      );
  };
  const settings = edit((target) => Object.assign(target.revocation, { events: { push: vacant.port } }));
  return runRevocation([settings, replace(transmitterSteps, { announce })], {
    only: ["revocation/events/*", "revocation/subject/*"],
  });
}

test("a transmitter that backs off is heard throughout", async () => {
  const report = await pushing(() => ({}));
  expect([troubles(report), idsWith(report, "skip")]).toEqual([[], []]);
});

test.each([
  ["exp in its first event alone", (at) => ({ claims: at === 0 && { exp: 4e9 } })],
  ["another iss", () => ({ claims: { iss: "https://other.example.test" } })],
  ["PUT", () => ({ method: "PUT" })],
  ["application/json", () => ({ headers: { "content-type": "application/json" } })],
])("one that sends %s fails", async (_, change) => {
  expect(idsWith(await pushing(change), "fail")).toEqual(["revocation/events/well-formed"]);
});
