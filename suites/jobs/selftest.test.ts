import { expect, test } from "vitest";
import { FAULTS, faultsNamed } from "../../mocks/faults/catalogue.ts";
import { wrap } from "../../mocks/faults/fault.ts";
import { CATALOGUE } from "../catalogue.ts";
import { catalogueProblems, faultProblems } from "./selftest.ts";

const [suite] = CATALOGUE;
const [fault] = FAULTS;

test("a check without a fault is a problem", () => {
  const others = FAULTS.filter(({ caughtBy }) => !caughtBy.includes("revocation/jwt/expired"));
  expect(catalogueProblems(CATALOGUE, others)).toEqual(["revocation/jwt/expired has no fault"]);
});

test("so is a MUST that is proven only to warn", () => {
  const mild = FAULTS.map((one) => (one.caughtBy.includes("revocation/jwt/expired") ? { ...one, warns: true } : one));
  expect(catalogueProblems(CATALOGUE, mild)).toEqual(["revocation/jwt/expired is a MUST, and no fault makes it fail"]);
});

test("so is a requirement with neither a check nor a reason, and a fault that names no real check", () => {
  const orphan = { id: "revocation:orphan", level: "MUST", role: "server", text: "", section: "1", since: "06" };
  const suites = [{ ...suite, requirements: [...suite.requirements, orphan] }, ...CATALOGUE.slice(1)];
  expect(
    catalogueProblems(suites, [...FAULTS, { ...fault, id: "revocation/stray", caughtBy: ["revocation/nothing"] }]),
  ).toEqual([
    "the fault revocation/stray names revocation/nothing, which is no check",
    "revocation:orphan at 06 has neither a check nor a reason why it is untestable",
  ]);
});

test("so is a fault that changes nothing", async () => {
  expect(await faultProblems({ ...fault, changes: [] })).toEqual([
    expect.stringContaining("at 03 is pass"),
    expect.stringContaining("at 06 is pass"),
  ]);
});

test.each([
  ["event-before-revocation", 500],
  ["whole-second-cut-off", 2100],
])("%s is caught on a machine that stands still for %i ms after each revocation request", async (id, ms) => {
  let due = false;
  const stalls = wrap((next) => (request, connection) => {
    if (due) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
    due = request.url.includes("global-token-revocation");
    return next(request, connection);
  });
  const [timed] = faultsNamed([`revocation/${id}`]);
  expect(await faultProblems({ ...timed, since: "06", changes: [...timed.changes, stalls] })).toEqual([]);
});
