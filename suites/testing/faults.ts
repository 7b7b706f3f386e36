import { createHash } from "node:crypto";
import { expect, inject, test } from "vitest";
import { FAULTS } from "../../mocks/faults/catalogue.ts";
import { revisionsOf, suiteOf } from "../../mocks/faults/fault.ts";
import { runJob } from "../jobs/run.ts";
import { FEW, troubles } from "./runs.ts";

const SEED = 1;
const SAMPLE = 2;

/** These differ from another revision in a few levels alone, which the selftest covers. */
const LIKE = { "status-list=14": "20", "txn-token=11": "2026-07" };

const OF_VOLUME = /first-(page|fifty)|hundred|after-many|count-from-one|counter-wraps/;
/** Their servers also break a SHOULD, or answer other bad requests with the same wrong status. */
const ALSO_WARN = [
  "discovery/bad-token-crashes",
  "discovery/mcp-no-audience",
  "revocation/acts-before-authentication",
  "revocation/caller-sends-wrong-token",
  "revocation/caller-unauthenticated",
  "revocation/malformed-json-is-500",
  "revocation/mistyped-member-is-500",
  "revocation/okta-window-too-long",
  "status-list/accept-both-404",
  "status-list/expired",
  "status-list/padded-lst",
  "txn-token/any-known-scope-granted",
  "txn-token/assertion-for-any-audience",
  "txn-token/bad-subject-gets-500",
  "txn-token/details-silently-dropped",
  "txn-token/empty-secret-accepted",
  "txn-token/gateway-caches-token",
  "txn-token/gateway-makes-own-subject",
  "txn-token/revocation-ignored",
  "txn-token/revoked-until-next-exchange",
  "txn-token/revoked-until-next-sign-in",
  "txn-token/scope-added-unasked",
  "txn-token/wider-scope-granted",
];

/** `npm run test:faults` tries every fault at each of its distinct revisions, and `npm test` a seeded sample at the newest. */
export function testFaultsOf(suite: string) {
  const isWhole = inject("everyFault");
  const place = ({ id }) => createHash("sha256").update(`${SEED} ${id}`).digest("hex");
  const all = FAULTS.filter((fault) => suiteOf(fault) === suite);
  const faults = isWhole ? all : all.toSorted((a, b) => place(a).localeCompare(place(b))).slice(0, SAMPLE);

  test.concurrent.each(faults.map((fault) => [fault.id, fault]))(
    "%s fails the checks that it names, and no other",
    async (id, fault) => {
      const distinct = revisionsOf(fault).filter((one, _, all) => !all.includes(LIKE[`${suite}=${one}`]));
      const revisions = isWhole ? distinct : distinct.slice(-1);
      const drafts = revisions.map((revision) => `${suite}=${revision}`);
      const many = OF_VOLUME.test(id) ? undefined : FEW;
      const report = await runJob({ seed: SEED, many, suites: [suite], drafts, faults: [fault] });
      const isStray = ({ status }) => status === "fail" || (status === "warn" && !ALSO_WARN.includes(id));
      const isMissed = ({ status }) => status === "pass" || status === "blocked";
      const wrong = report.results.filter((result) =>
        (fault.caughtBy.includes(result.id) ? isMissed : isStray)(result),
      );
      expect(wrong.map((result) => `${result.status} ${result.id}@${result.draft}: ${result.message}`)).toEqual([]);
      expect(troubles(report).join("\n")).not.toMatch(/broke down|\bundefined\b|\[object/);
    },
  );
}
