import type { SuiteId } from "../api/index.ts";
import { describeConformance } from "../api/vitest.ts";

const { env } = process;

describeConformance("the target named in the environment", {
  target: env.OAUTH_CONFORMANCE_TARGET,
  suites: env.OAUTH_CONFORMANCE_SUITES?.split(/[\s,]+/).filter(Boolean) as SuiteId[] | undefined,
  baseline: env.OAUTH_CONFORMANCE_BASELINE || undefined,
  out: env.OAUTH_CONFORMANCE_OUT || "conformance-out",
});
