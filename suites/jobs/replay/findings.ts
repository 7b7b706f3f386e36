import { faultsNamed } from "../../../mocks/faults/catalogue.ts";
import { InputError } from "../../../protocol/errors.ts";
import { nearest } from "../../../protocol/nearest.ts";
import type { Report, Result } from "../../../reports/report.ts";
import { keyOf } from "../../../reports/suite.ts";
import { CATALOGUE, CHECK_IDS } from "../../catalogue.ts";
import { isFinding } from "../../harness/run/overlap.ts";
import { parseDraftOption } from "../../harness/run/selection.ts";
import type { Target } from "../../harness/target/target.ts";
import type { Job } from "../run.ts";

/** The report's findings; or the one check, where it has a finding or else where it applied. */
export function toReplay({ results }: Report, id: string | undefined, drafts: string[] = []): Result[] {
  const chosen = drafts.map((written) => parseDraftOption(CATALOGUE, written));
  const atDrafts = results.filter(
    ({ suite, draft }) => !chosen[0] || chosen.some((one) => one.suite === suite && one.draft === draft),
  );
  const own = atDrafts.filter((result) => id === result.id || id === keyOf(result));
  if (id !== undefined && !own[0]) {
    const near = nearest(
      id,
      atDrafts.map((result) => result.id),
    );
    throw new InputError(
      `The report has no check "${id}"${chosen[0] ? " at that revision" : ""}.${near ? ` The nearest is ${near}.` : ""}`,
    );
  }
  const one = own.findLast(isFinding) ?? own.findLast(({ requirements }) => requirements[0]) ?? own[0];
  const wanted = one ? [one] : atDrafts.filter(isFinding);
  const unknown = wanted.find((result) => !CHECK_IDS.includes(result.id));
  if (unknown) throw new InputError(`This release has no check ${unknown.id}. Use the release that wrote the report.`);
  return wanted;
}

function originsIn(settings: unknown): string[] {
  return [...new Set(JSON.stringify(settings).match(/https?:\/\/[^/"?#]+/g))];
}

/** A finding that does not show at another server says nothing of the first. The embedded reference stands for any. */
export function requireSameTarget(report: Report, { settings, shown }: Target): void {
  const [then, now] =
    report.target.issuer && settings.issuer
      ? [[report.target.issuer], [settings.issuer]]
      : [originsIn(report.settings), originsIn(shown)];
  const real = (origins: string[]): string[] =>
    origins.filter(
      (one) => !one.endsWith(".example.test") || origins.every((other) => other.endsWith(".example.test")),
    );
  if (report.run.embedded || !then[0] || real(then).some((one) => now.includes(one))) return;
  throw new InputError(
    `The report was made for ${real(then)[0]}, and the target is ${real(now)[0] ?? "another"}. Give the target that it was made for, or use \`run\`.`,
  );
}

/** The job that repeats these results: their checks and those that asked for their exchanges, or else their whole suites. */
export function jobFor(report: Report, results: Result[], extent: "checks" | "suites", isEmbedded: boolean): Job {
  const suites = report.suites.filter((suite) =>
    results.some((result) => keyOf({ id: result.suite, draft: result.draft }) === keyOf(suite)),
  );
  const isKnown = (id: string): boolean => CHECK_IDS.includes(id);
  return {
    seed: report.seed,
    cases: report.run.cases,
    suites: [...new Set(suites.map(({ id }) => id))],
    drafts: suites.map(({ id, draft }) => `${id}=${draft}`),
    profiles: suites.flatMap(({ profile }) => profile ?? []),
    only: extent === "checks" ? results.flatMap(({ id, madeBy = [] }) => [id, ...madeBy.filter(isKnown)]) : [],
    faults: isEmbedded ? faultsNamed(report.run.faults) : [],
  };
}

/** Whether it showed among the requests of other checks, so that it may not show without them. */
export function mayNeedSuite({ rerun = "" }: Result): boolean {
  return rerun.includes(" --suite ");
}
