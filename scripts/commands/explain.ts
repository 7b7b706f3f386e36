import { plainText } from "../../reports/plain-text.ts";
import { decisiveOf } from "../../reports/proof.ts";
import type { Exchange } from "../../reports/report.ts";
import { diagnosisOf } from "../../reports/wording.ts";
import { examplesOf, subjectOf } from "../../suites/jobs/explain.ts";
import { exchangeText } from "../terminal/exchange.ts";
import { indented, requirementLines } from "../terminal/requirement.ts";

function exchangeLines(exchanges: Exchange[]): string[] {
  return exchanges.flatMap((exchange) => [
    "",
    ...(exchange.caption ? [`# ${exchange.caption}`] : []),
    exchangeText(exchange),
  ]);
}

export async function explain(id: string, flags: { draft?: string[] }): Promise<number> {
  const subject = subjectOf(id.trim(), flags.draft);
  const { suite, draft, requirements, check, fault } = subject;
  const print = (heading: string, lines: string[]): void =>
    console.log(plainText([heading, ...indented(lines), ""].join("\n")));
  const rules = requirements.flatMap((requirement) => [
    ...requirementLines(requirement, draft),
    ...(requirement.untestable ? [`  It cannot be tested: ${requirement.untestable}`] : []),
    ...(requirement.id === id.trim() && requirement.checks ? [`  Its checks: ${requirement.checks.join(", ")}`] : []),
  ]);
  print(check ? `${check.id} (${suite} ${draft}): ${check.title}` : `${suite} ${draft}`, rules);
  if (!check) return 0;
  const { sound, faulty } = await examplesOf(subject, check);
  print(`With the sound reference: ${sound.result.status}`, [sound.result.message, ...exchangeLines(sound.exchanges)]);
  if (faulty && fault) {
    const diagnosis = diagnosisOf(faulty).map(([label, text]) => `${label}: ${text}`);
    print(`With the fault ${fault.id}: ${faulty.status}`, [
      `The fault: ${fault.description}`,
      faulty.message,
      ...diagnosis,
      ...exchangeLines(decisiveOf(faulty)),
    ]);
  }
  return 0;
}
