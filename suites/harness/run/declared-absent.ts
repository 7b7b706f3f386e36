import type { Check, Suite } from "../check.ts";
import type { Context } from "../context.ts";
import type { Judgement } from "../judgement.ts";
import { provesMetadata } from "../oauth/issuer.ts";
import { FEATURES, type Feature } from "../target/features.ts";
import type { Target } from "../target/target.ts";

type Declared = Feature & { name: string; extras: string[]; shownBy: string };

/** What the target file says that the server lacks, as far as it bears on this suite. */
export function declaredAbsent({ features = {} }: Suite, { settings }: Target): Declared[] {
  return [...new Set(settings.lacks)].flatMap((name) => {
    const inSuite = features[name];
    return inSuite ? [{ name, ...FEATURES[name], ...inSuite }] : [];
  });
}

/** A check does not apply where it waits for an extra that cannot exist. It fails where the wire shows that it can. */
export function underDeclarations(
  { target, issuer }: Pick<Context, "target" | "issuer">,
  { suite, check }: { suite: Suite; check: Check },
  judgement: Judgement,
): Judgement {
  const declared = declaredAbsent(suite, target);
  const { status, missing = "" } = judgement;
  for (const { name, words, advertisedBy } of declared.filter(({ shownBy }) => shownBy === check.id)) {
    const member = advertisedBy?.(issuer.metadata ?? {});
    if (status === "fail" || !(member || status === "pass" || status === "warn")) continue;
    return {
      status: "fail",
      message: `The server has what the target file says that it lacks. Take "${name}" out of lacks.`,
      expected: `no ${words}, as declared`,
      actual: member ? `${member} in the issuer's metadata` : judgement.message,
      ...(member && { proof: [provesMetadata(issuer, member)] }),
    };
  }
  const excuse = declared.find(({ extras }) => extras.includes(missing));
  if (excuse) return { status: "skip", message: `It does not apply: no ${excuse.words}, as declared in lacks.` };
  const [feature] = Object.entries(suite.features ?? {}).find(([, { extras }]) => extras.includes(missing)) ?? [];
  return feature
    ? { ...judgement, message: `${judgement.message} If the server has none, put "${feature}" in "lacks".` }
    : judgement;
}
