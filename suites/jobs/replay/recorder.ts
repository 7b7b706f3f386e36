import { decisiveOf } from "../../../reports/proof.ts";
import type { Exchange, Result } from "../../../reports/report.ts";
import { keyOf } from "../../../reports/suite.ts";
import type { Sighting } from "../../harness/http/observer.ts";
import { buildReport } from "../../harness/run/report-builder.ts";
import { Redaction } from "../../harness/secrets/redaction.ts";
import { Variables } from "../../harness/secrets/variables.ts";
import { gatherEvidence, type Job } from "../run.ts";
import type { Recording } from "./script.ts";

/**
 * Runs a job of one check, a request at a time, and keeps every exchange. `tell` hears of each as it happens. Both it
 * and `shown` have them without secrets.
 */
export async function recordCheck(
  job: Job,
  check: Pick<Result, "id" | "draft">,
  tell?: (exchange: Exchange) => void,
): Promise<Recording & { shown: Exchange[] }> {
  const [sightings, shown]: [Sighting[], Exchange[]] = [[], []];
  let hasServed = false;
  const evidence = await gatherEvidence({
    ...job,
    isSerial: true,
    observe(target, secrets) {
      const [redaction, variables] = [new Redaction(secrets, target.shown), new Variables(secrets, target)];
      return {
        exchanged(sighting) {
          const exchange = variables.addedTo(redaction.exchange(sighting.exchange), sighting.exchange, (text) =>
            redaction.text(text),
          );
          sightings.push(sighting);
          shown.push(exchange);
          tell?.(exchange);
        },
        serves() {
          hasServed = true;
        },
      };
    },
  });
  const [found, result] = [
    evidence.runs.flatMap(({ results }) => results),
    buildReport({ ...evidence, allExchanges: true }).results,
  ].map((results) => results.find((one) => keyOf(one) === keyOf(check)) as Result) as [Result, Result];
  const proofOf = (one: Result): Exchange[] => (one.decisive ? decisiveOf(one) : one.exchanges);
  const proof = new Map(proofOf(found).map(({ request }, at) => [request, proofOf(result)[at] as Exchange]));
  return { target: evidence.target, sightings, shown, hasServed, result, proof };
}
