import { FAULTS } from "../../mocks/faults/catalogue.ts";
import { type Fault, revisionsOf, suiteOf } from "../../mocks/faults/fault.ts";
import { defaultRevision } from "../../protocol/draft.ts";
import { InputError } from "../../protocol/errors.ts";
import { nearest } from "../../protocol/nearest.ts";
import { requestText } from "../../reports/proof.ts";
import type { Exchange, Result } from "../../reports/report.ts";
import { CATALOGUE } from "../catalogue.ts";
import { parseDraftOption } from "../harness/run/selection.ts";
import { listed } from "../kit/index.ts";
import { type ListedCheck, type ListedRequirement, listChecks, listRequirements } from "./listing.ts";
import { recordCheck } from "./replay/recorder.ts";

/** What an id leads to, at one revision. */
export interface Subject {
  suite: string;
  draft: string;
  requirements: ListedRequirement[];
  /** None for a requirement that cannot be tested. */
  check?: ListedCheck;
  fault?: Fault;
}

export interface Examples {
  sound: { result: Result; exchanges: Exchange[] };
  faulty?: Result;
}

function unknownId(id: string): InputError {
  let ids = [...CATALOGUE.flatMap((suite) => [...listChecks(suite), ...listRequirements(suite)]), ...FAULTS].map(
    (one) => one.id,
  );
  const near = [1, 2, 3].flatMap(() => {
    const best = nearest(id, ids);
    ids = ids.filter((one) => one !== best);
    return best ?? [];
  });
  return new InputError(`There is no check, requirement or fault "${id}". The nearest are ${listed(near)}.`);
}

/** At the revision that is asked for; or else at the default, or the newest that has it. */
export function subjectOf(id: string, drafts: string[] = []): Subject {
  const asked = drafts.map((written) => parseDraftOption(CATALOGUE, written));
  for (const suite of CATALOGUE) {
    const [checks, requirements] = [listChecks(suite), listRequirements(suite)];
    const named = FAULTS.find((one) => one.id === id && suiteOf(one) === suite.id);
    const [own, requirement] = [checks.find((one) => one.id === id), requirements.find((one) => one.id === id)];
    const revisions: string[] | undefined =
      own?.drafts ??
      requirement?.drafts ??
      (named &&
        revisionsOf(named).filter((at) =>
          checks.some((one) => named.caughtBy.includes(one.id) && one.drafts.includes(at)),
        ));
    if (!revisions) continue;
    const other = asked.find((one) => one.suite !== suite.id);
    if (other) throw new InputError(`${id} is of the suite ${suite.id}. Write --draft ${suite.id}=REVISION.`);
    const draft =
      asked[0]?.draft ?? [...revisions, defaultRevision(suite)].findLast((one) => revisions.includes(one)) ?? "";
    if (!revisions.includes(draft))
      throw new InputError(`${id} does not hold at ${draft}. It does at ${listed(revisions)}.`);
    const ids = requirement?.checks ?? named?.caughtBy ?? [];
    const check =
      own ?? ids.flatMap((one) => checks.filter((known) => known.id === one && known.drafts.includes(draft)))[0];
    const profile = check?.profile ?? requirement?.profile;
    const faults = FAULTS.filter(
      (one) =>
        one.caughtBy.includes(check?.id ?? "") &&
        (revisionsOf(one) as string[]).includes(draft) &&
        (one.profile ?? profile) === profile,
    );
    // The plainest defect is one that fails this check first.
    const fault =
      (!own && named) || (faults.find(({ caughtBy, warns }) => caughtBy[0] === check?.id && !warns) ?? faults[0]);
    const cited = requirements.filter(
      (one) =>
        one.drafts.includes(draft) && (requirement ? one === requirement : one.checks?.includes(check?.id ?? "")),
    );
    return {
      suite: suite.id,
      draft,
      requirements: cited.filter((one) => (one.profile ?? profile) === profile),
      check,
      fault,
    };
  }
  throw unknownId(id);
}

function wordsOf({ request, tokens = [] }: Exchange): Set<string> {
  const text = JSON.stringify([request, tokens.filter(({ label }) => JSON.stringify(request).includes(label))]);
  const times = text.replace(/\b\d{10}\b/g, (time) => `in${Math.round((Number(time) - Date.now() / 1000) / 30)}`);
  return new Set(times.match(/[\w-]+/g)?.filter((word) => !/^\d+$/.test(word) && word.length < 22));
}

type Run = Awaited<ReturnType<typeof recordCheck>>;

/** For each exchange of the proof, the one of the sound run that is most like it. The two runs go alike up to the defect. */
function counterparts(faulty: Run, sound: Run): Exchange[] {
  let [from, shift] = [0, 0];
  return faulty.sightings.flatMap(({ exchange: { request }, bad }, place) => {
    const exchange = faulty.shown[place];
    if (!exchange || !faulty.proof.has(request)) return [];
    const own = wordsOf(exchange);
    const costs = sound.shown.map((other, at) => {
      if (at < from || requestText(other) !== requestText(exchange) || sound.sightings[at]?.bad !== bad)
        return Number.POSITIVE_INFINITY;
      const words = wordsOf(other);
      const common = [...own].filter((word) => words.has(word)).length;
      return own.size + words.size - 2 * common + Math.abs(place + shift - at) / 4;
    });
    const best = costs.indexOf(Math.min(...costs));
    if (!Number.isFinite(costs[best])) return [];
    [from, shift] = [best + 1, best - place];
    return sound.shown[best] ?? [];
  });
}

/** Runs the check against the embedded reference, sound and with the fault. */
export async function examplesOf(
  { suite, draft, requirements, fault }: Subject,
  { id, profile }: ListedCheck,
): Promise<Examples> {
  const profiles = [profile ?? fault?.profile ?? requirements[0]?.profile ?? []].flat();
  const job = { only: [id], drafts: [`${suite}=${draft}`], profiles, seed: 1 };
  const [sound, faulty] = await Promise.all([
    recordCheck(job, { id, draft }),
    fault && recordCheck({ ...job, faults: [fault] }, { id, draft }),
  ]);
  const alike = faulty ? counterparts(faulty, sound) : [];
  return {
    sound: { result: sound.result, exchanges: alike[0] ? alike : [...sound.proof.values()] },
    faulty: faulty?.result,
  };
}
