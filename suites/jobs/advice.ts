import { PROFILES } from "../catalogue.ts";
import { perform } from "../harness/run/fixtures.ts";
import type { SuiteRun } from "../harness/run/runner.ts";
import type { TargetRun } from "../harness/run/target-run.ts";

export function adviceOnRevision({ suite, draft, nearest }: SuiteRun): string[] {
  if (!nearest) return [];
  const judged = `No revision of ${suite.id} was named, so the server was held to ${draft}.`;
  if (nearest === draft) return [`${judged} That is also the one that it fits best.`];
  return [`${judged} It fits ${nearest} best: add --draft ${suite.id}=${nearest} if that is what it implements.`];
}

/** The flag that would have got a run further. */
export function adviceOn({ target, issuer }: TargetRun, runs: SuiteRun[]): string[] {
  const { client, hooks, register } = target.settings;
  if (hooks?.signIn || !runs.some(({ results }) => results.some(({ status }) => status === "blocked"))) return [];
  if (!client && !register && issuer.metadata?.registration_endpoint) {
    return ["This run had no client. The server registers clients: add --register, and the run makes its own."];
  }
  return [];
}

/** The profiles that the target seems to be meant for, and was not judged by. */
export async function adviceOnProfiles(run: TargetRun, runs: SuiteRun[]): Promise<string[]> {
  const isOpen = (id: string): boolean =>
    runs.some(({ suite, roles }) => suite.id === id && !suite.profile && roles.includes("server"));
  const advice: string[] = [];
  for (const { id, title, fits } of PROFILES.filter(({ suite }) => isOpen(suite))) {
    const completion = await perform(run, fits);
    if ("value" in completion && completion.value)
      advice.push(
        `The verdict is on the draft alone. As ${completion.value}, add --profile ${id} to judge it by ${title}.`,
      );
  }
  return advice;
}
