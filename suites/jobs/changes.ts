import { isDeepStrictEqual } from "node:util";
import { objectOrEmpty } from "../../protocol/json.ts";
import type { Suite } from "../harness/check.ts";
import { checksOf, type ListedCheck, type ListedRequirement, listRequirements } from "./listing.ts";

type Pair = [before: ListedRequirement, after: ListedRequirement];

export interface Changes {
  came: ListedRequirement[];
  went: ListedRequirement[];
  levels: Pair[];
  wire: { trait: string; before: unknown; after: unknown }[];
  checks: { came: ListedCheck[]; went: ListedCheck[] };
}

function onlyIn<T extends { drafts: string[] }>(all: T[], one: string, other: string): T[] {
  return all.filter(({ drafts }) => drafts.includes(one) && !drafts.includes(other));
}

/** A rule whose level changes is two entries of the ledger, of which one check tests both. */
function isOtherLevelOf(before: ListedRequirement, after: ListedRequirement): boolean {
  const [mine = [], theirs = []] = [before.checks, after.checks];
  const isCovered = mine.every((id) => theirs.includes(id)) || theirs.every((id) => mine.includes(id));
  const isSameRule = mine[0] && theirs[0] ? isCovered : before.text === after.text;
  return before.level !== after.level && isSameRule;
}

export function changesOf(suite: Suite, from: string, to: string): Changes {
  const requirements = listRequirements(suite).filter(({ profile }) => !profile);
  const [went, came] = [onlyIn(requirements, from, to), onlyIn(requirements, to, from)];
  const levels = went.flatMap((before) =>
    came.filter((after) => isOtherLevelOf(before, after)).map((after): Pair => [before, after]),
  );
  const isAlone = (requirement: ListedRequirement): boolean => !levels.flat().includes(requirement);
  const [before = {}, after = {}] = [from, to].map((revision) => objectOrEmpty(suite.settings.traits?.[revision]));
  const traits = Object.keys({ ...before, ...after }).filter((name) => !isDeepStrictEqual(before[name], after[name]));
  return {
    came: came.filter(isAlone),
    went: went.filter(isAlone),
    levels,
    wire: traits.map((trait) => ({ trait, before: before[trait], after: after[trait] })),
    checks: { came: onlyIn(checksOf(suite), to, from), went: onlyIn(checksOf(suite), from, to) },
  };
}
