import { levelText, sectionName } from "../../reports/wording.ts";
import type { ListedRequirement } from "../../suites/jobs/listing.ts";

/** The rule, and where it stands in that revision. */
export function requirementLines({ id, level, text, sections }: ListedRequirement, revision: string): string[] {
  const place = sections.find(({ draft }) => draft === revision);
  return [
    `${id}  ${levelText({ level, basis: place?.basis })}`,
    `  ${text}`,
    ...(place ? [`  ${sectionName(place.section)} ${place.url}`] : []),
  ];
}

export function indented(lines: string[]): string[] {
  return lines.flatMap((text) => text.split("\n")).map((line) => line && `  ${line}`);
}
