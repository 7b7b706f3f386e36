import { createHash } from "node:crypto";
import { isLoopbackHttp } from "../../../protocol/address.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type {
  Coverage,
  Exchange,
  Report,
  Result,
  SuiteResult,
  Summary,
  Traffic,
  Verdict,
} from "../../../reports/report.ts";
import { roleOf, type Suite } from "../check.ts";
import type { Network } from "../http/client.ts";
import type { Fingerprints } from "../http/fingerprints.ts";
import { Redaction } from "../secrets/redaction.ts";
import type { Secrets } from "../secrets/secrets.ts";
import { Variables } from "../secrets/variables.ts";
import { hookDescriptions } from "../target/settings.ts";
import type { Target } from "../target/target.ts";
import { coverageOf } from "./coverage.ts";
import { declaredAbsent } from "./declared-absent.ts";
import { inBrief } from "./kept-exchanges.ts";
import { type Invocation, rerunOf } from "./rerun.ts";
import type { SuiteRun } from "./runner.ts";
import type { Selection } from "./selection.ts";
import { COMMIT, VERSION } from "./version.ts";

export interface Evidence {
  catalogue: Suite[];
  selection: Selection;
  role?: string;
  target: Target;
  runs: SuiteRun[];
  notes: string[];
  traffic?: Traffic;
  fingerprints?: Fingerprints;
  /** It replaces the target file's. */
  productVersion?: string;
  faults: string[];
  secrets: Secrets;
  seed: number;
  cases?: number;
  invocation: Invocation;
  allExchanges?: boolean;
  strict?: boolean;
  startedAt: Date;
  interrupted: boolean;
}

export function trafficOf(networks: Network[]): Traffic {
  const sum = (count: (network: Network) => number): number =>
    networks.reduce((total, network) => total + count(network), 0);
  return {
    requests: sum(({ traffic }) => traffic.requests),
    signIns: sum(({ signIns }) => signIns.count),
    resent: sum(({ traffic }) => traffic.resent),
    restarted: sum(({ traffic }) => traffic.restarted),
    received: sum(({ traffic }) => traffic.received),
    programRuns: sum(({ traffic }) => traffic.programRuns),
  };
}

function summaryOf(results: Result[]): Summary {
  const summary: Summary = { pass: 0, fail: 0, warn: 0, skip: 0, blocked: 0 };
  for (const { status } of results) summary[status]++;
  return summary;
}

function verdictOf({ roles, results }: SuiteRun): Verdict {
  if (roles.length === 0) return "unsupported";
  if (results.some(({ status }) => status === "fail")) return "nonconformant";
  if (results.some(({ status, level }) => status === "blocked" && level === "MUST")) return "incomplete";
  // Nought out of nought is no evidence.
  return results.some(({ status }) => status === "pass" || status === "warn") ? "conformant" : "incomplete";
}

function suiteResultOf(run: SuiteRun, coverage: Coverage[], target: Target): SuiteResult {
  const { suite, draft, roles, results } = run;
  const { profile } = suite;
  const narrowedBy = [
    ...(profile && profile.draft !== draft ? [`at ${draft} as named, where the profile pins ${profile.draft}`] : []),
    ...(run.suite.narrowedBy?.({ target }, run.results) ?? []),
    ...declaredAbsent(run.suite, target).map(({ words }) => `no ${words}, as declared`),
  ];
  const { name, url } = suite.textOf(draft);
  const gaps = coverage.filter(({ level, status }) => level === "MUST" && status === "not-exercised");
  return {
    id: suite.id,
    draft,
    ...(profile && { profile: profile.id }),
    title: suite.title,
    text: { name, url },
    verdict: verdictOf(run),
    roles,
    summary: summaryOf(results),
    notExercised: gaps.map(({ id }) => id),
    ...(roles[0] && narrowedBy[0] && { narrowedBy }),
  };
}

function digestOf(catalogue: Suite[]): Report["catalogue"] {
  const checks = catalogue.flatMap((suite) => suite.checks);
  const described = [
    checks.map((check) => [check.id, check.title, roleOf(check), check.since, check.until, check.requirements]),
    catalogue.map(({ revisions, textOf, requirements }) => [revisions.map(textOf), requirements]),
  ];
  return {
    digest: `sha256:${createHash("sha256").update(JSON.stringify(described)).digest("hex")}`,
    checks: checks.length,
  };
}

function hooksOf(catalogue: Suite[], results: Result[]): NonNullable<Report["hooks"]> {
  return hookDescriptions(catalogue.map(({ settings }) => settings))
    .map(([name, does]) => ({
      name: `hooks.${name}`,
      does,
      checks: results.filter(({ hooks }) => hooks?.includes(`hooks.${name}`)).length,
    }))
    .filter(({ checks }) => checks > 0);
}

/** Whether a part of the target, and not merely a hook, was reached without TLS. */
function isDevelopment({ urls, settings }: Target): boolean {
  const hooks: unknown[] = Object.values(settings.hooks ?? {});
  return urls.home.some((url) => !hooks.includes(url) && isLoopbackHttp(url));
}

export function buildReport(evidence: Evidence): Report {
  const { selection, target, runs, startedAt, interrupted, faults } = evidence;
  const { name, issuer } = target.settings;
  const redaction = new Redaction(evidence.secrets, [
    target.shown,
    evidence.catalogue.map(({ requirements }) => requirements),
  ]);
  const coverage = runs.map(coverageOf);
  const invocation = {
    ...evidence.invocation,
    words: evidence.invocation.words.map((word) => (isHttpUrl(word) ? redaction.text(word) : word)),
  };
  const profileOf = (id: string): string | undefined =>
    evidence.catalogue.find((suite) => suite.id === id)?.profile?.id;
  const profiles = [...new Set(runs.flatMap(({ suite }) => suite.profile?.id ?? []))];
  const variables = new Variables(evidence.secrets, target);
  const published = (found: Result): Result => {
    const { rerun: _, ...result } = redaction.result(found);
    if (result.decisive) {
      const exchanges = result.exchanges.map((exchange, at) =>
        result.decisive?.includes(at)
          ? variables.addedTo(exchange, found.exchanges[at] as Exchange, (text) => redaction.text(text))
          : exchange,
      );
      return {
        ...result,
        exchanges,
        rerun: rerunOf(found, invocation, evidence.seed, evidence.cases, profileOf(found.suite)),
      };
    }
    return result.status === "pass" && !evidence.allExchanges
      ? { ...result, exchanges: result.exchanges.map(inBrief) }
      : result;
  };
  const results = runs.flatMap((run) => run.results).map(published);
  const [home] = target.urls.home;
  const version = evidence.productVersion ?? target.settings.version;
  const { certificates = [], documents = [] } = evidence.fingerprints ?? {};
  const hooks = hooksOf(evidence.catalogue, results);
  return {
    schemaVersion: 1,
    tool: { name: "oauth-conformance", version: VERSION, ...(COMMIT && { commit: COMMIT }) },
    target: {
      name: redaction.text(name ?? issuer ?? (home ? new URL(home).origin : "unnamed")),
      ...(issuer && { issuer: redaction.text(issuer) }),
      ...(version && { version: redaction.text(version) }),
      ...(certificates[0] && {
        certificates: certificates.map((one) => ({ ...one, subject: redaction.text(one.subject, 200) })),
      }),
      ...(documents[0] && { documents: documents.map((one) => ({ ...one, url: redaction.text(one.url) })) }),
    },
    startedAt: startedAt.toISOString(),
    durationMs: Date.now() - startedAt.getTime(),
    seed: evidence.seed,
    run: {
      partial: interrupted || selection.only.length > 0,
      interrupted,
      development: isDevelopment(target),
      embedded: target.embedded,
      faults,
      ...(evidence.strict && { strict: true }),
      ...((evidence.cases ?? 1) > 1 && { cases: evidence.cases }),
    },
    selection: {
      suites: selection.named,
      drafts: selection.drafts.map(({ suite, draft }) => `${suite}=${draft}`),
      only: selection.only,
      ...(profiles[0] && { profiles }),
      ...(evidence.role && { role: evidence.role }),
    },
    catalogue: digestOf(evidence.catalogue),
    settings: redaction.value(target.shown),
    notes: [...new Set(evidence.notes)].map((note) => redaction.text(note)),
    ...(evidence.traffic && { traffic: evidence.traffic }),
    ...(hooks[0] && { hooks }),
    summary: summaryOf(results),
    suites: runs.map((run, at) => suiteResultOf(run, coverage[at] ?? [], target)),
    results,
    coverage: coverage.flat(),
  };
}
