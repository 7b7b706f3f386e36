import type { Report, Result } from "../../../reports/report.ts";
import { loadTarget } from "../../jobs/load-target.ts";
import type { Check, Suite } from "../check.ts";
import type { Context } from "../context.ts";
import { entries } from "../ledger.ts";
import { buildReport, trafficOf } from "../run/report-builder.ts";
import { runPass } from "../run/runner.ts";
import { withTargetRun } from "../run/target-run.ts";
import { Secrets } from "../secrets/secrets.ts";
import { section } from "../target/fields.ts";
import type { Target } from "../target/target.ts";

const common = { text: "A rule.", where: { section: "1" } };
const requirements = entries("server", {
  "sample:must": { ...common, level: "MUST" },
  "sample:should": { ...common, level: "SHOULD" },
});

/** One that `races` is among the suite's checks for concurrency. One that is not `selected` is in the suite only. */
export type SampleCheck =
  Check["run"] | (Partial<Check> & Pick<Check, "run"> & { races?: boolean; selected?: boolean });

export interface SampleOptions extends Pick<Target, "out" | "screenshot" | "askPerson"> {
  signal?: AbortSignal;
  allExchanges?: boolean;
  survey?: Suite["survey"];
}

/** The report of a suite made of these checks, against a target described as a target file would. */
export async function reportOf(config: object, samples: SampleCheck[], options: SampleOptions = {}): Promise<Report> {
  const { signal = new AbortController().signal, survey = async () => ({ roles: ["server" as const] }) } = options;
  const all = samples.map((one, at) => ({
    ...{ id: `sample/check-${at}`, title: "A check", requirements: ["sample:must"], races: false, selected: true },
    // A function of its own, since the same one would be run only once.
    ...(typeof one === "function" ? { run: (context: Context) => one(context) } : one),
  }));
  const checks = all.filter(({ selected }) => selected);
  const suite: Suite = {
    ...{ id: "sample", title: "Sample", requirements, checks: all, survey, roles: {} },
    concurrencyChecks: all.filter(({ races }) => races).map(({ id }) => id),
    ...{ fullName: "draft-sample", revisions: ["06"], settings: { key: "sample", section: section("Sample.", {}) } },
    textOf: () => ({ name: "draft", url: "https://drafts.example.test/06" }),
  };
  const { allExchanges = true } = options;
  const target = {
    ...(await loadTarget({ config })),
    out: options.out,
    screenshot: options.screenshot,
    askPerson: options.askPerson,
  };
  const secrets = new Secrets();
  return withTargetRun(
    target,
    { catalogue: [suite], allExchanges, secrets, signal, generation: { seed: 1, scale: 1 } },
    async (run) => {
      const runs = await runPass(run, [{ suite, checks }], {});
      return buildReport({
        ...{ catalogue: [suite], target, runs, secrets, seed: 1, faults: [], startedAt: new Date() },
        selection: { named: [], drafts: [], only: [], suites: [{ suite, checks }] },
        invocation: { words: ["run"] },
        allExchanges,
        notes: run.network.health.notes,
        traffic: trafficOf([run.network]),
        interrupted: signal.aborted,
      });
    },
  );
}

export async function resultOfCheck(config: object, one: SampleCheck, options?: SampleOptions): Promise<Result> {
  return (await reportOf(config, [one], options)).results[0] as Result;
}

/** Settings that name an origin, and so trust it, without a request for metadata. */
export function at(origin: string, http: object = {}): object {
  return { endpoints: { token: `${origin}/token` }, http };
}
