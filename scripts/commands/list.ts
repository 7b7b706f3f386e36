import { FAULTS } from "../../mocks/faults/catalogue.ts";
import { revisionsOf, suiteOf } from "../../mocks/faults/fault.ts";
import { revisionsIn } from "../../protocol/draft.ts";
import { InputError } from "../../protocol/errors.ts";
import { CATALOGUE, PROFILES } from "../../suites/catalogue.ts";
import type { Suite } from "../../suites/harness/check.ts";
import { parseDraftOption, suitesNamed } from "../../suites/harness/run/selection.ts";
import { levelByRevision, listChecks, listRequirements, whereHeld } from "../../suites/jobs/listing.ts";

type Entries = (suite: Suite) => { entry: { drafts?: string[]; draft?: string }; line: string }[];

const LISTS: Record<string, Entries> = {
  checks: (suite) =>
    listChecks(suite).map((entry) => ({
      entry,
      line: `${entry.id}  ${entry.level} (${whereHeld(entry)})  ${entry.title}`,
    })),
  requirements: (suite) =>
    listRequirements(suite).map((entry) => {
      const tested = entry.checks?.join(", ") ?? `untestable: ${entry.untestable}`;
      return {
        entry,
        line: `${entry.id}  ${levelByRevision(entry)} (${whereHeld(entry)})  ${entry.text}\n    ${tested}`,
      };
    }),
  faults: (suite) =>
    FAULTS.filter((fault) => suiteOf(fault) === suite.id).map((fault) => {
      const { id, description, caughtBy, profile } = fault;
      const entry = { id, suite: suite.id, profile, description, drafts: revisionsOf(fault), caughtBy };
      return { entry, line: `${id}  ${description}\n    ${caughtBy.join(", ")}` };
    }),
  profiles: (suite) =>
    PROFILES.filter((profile) => profile.suite === suite.id).map(
      ({ id, title, draft, text: { name, url }, waives, checks }) => ({
        entry: {
          id,
          title,
          suite: suite.id,
          draft,
          text: { name, url },
          waives,
          checks: checks.map((check) => check.id),
        },
        line: `${id}  ${suite.id} ${draft}  ${title}\n    ${url}`,
      }),
    ),
};

/** So that a check has the level that it has there. */
function atRevisions(suite: Suite, revisions: string[]): Suite {
  const requirements = suite.requirements.filter((one) => revisionsIn(suite, one).some((at) => revisions.includes(at)));
  return { ...suite, requirements };
}

export async function list(
  what: string,
  flags: { suite?: string[]; draft?: string[]; json?: boolean },
): Promise<number> {
  const entriesOf = Object.hasOwn(LISTS, what) ? LISTS[what] : undefined;
  if (!entriesOf) throw new InputError(`Cannot list "${what}". Name checks, requirements, faults or profiles.`);
  const chosen = (flags.draft ?? []).map((written) => parseDraftOption(CATALOGUE, written));
  const entries = suitesNamed(CATALOGUE, flags.suite ?? chosen.map(({ suite }) => suite)).flatMap((suite) => {
    const wanted = chosen.filter((one) => one.suite === suite.id).map(({ draft }) => draft);
    return entriesOf(wanted[0] ? atRevisions(suite, wanted) : suite).filter(
      ({ entry: { draft = "", drafts = [draft] } }) => !wanted[0] || drafts.some((one) => wanted.includes(one)),
    );
  });
  console.log(
    flags.json
      ? JSON.stringify(
          entries.map(({ entry }) => entry),
          null,
          2,
        )
      : entries.map(({ line }) => line).join("\n"),
  );
  return 0;
}
