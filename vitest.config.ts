import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

/** The examples import the package by name, as users do. Here that means the source, and not an earlier build. */
const ENTRY_POINTS = { "": "suites/api/index.ts", "/vitest": "suites/api/vitest.ts", "/msw": "mocks/msw.ts" };

// A variable that is set but empty must fail for want of a target, and not pass as this project's own tests.
const hasTarget = process.env.OAUTH_CONFORMANCE_TARGET !== undefined;

/** `npm run test:quick`: the wire formats, the reports, the harness, and one run of the sound reference. */
const QUICK = [
  "{protocol,mocks}/**/*.test.ts",
  "reports/*.test.ts",
  "suites/{kit,jobs/inspect}/*.test.ts",
  "suites/harness/{run,secrets,target,hooks}/*.test.ts",
  "suites/drafts/*/tests/{rules,vectors}.test.ts",
  "scripts/embedded.test.ts",
];

const BY_MODE: Record<string, string[]> = { quick: QUICK, faults: ["suites/drafts/*/tests/faults.test.ts"] };

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: Object.entries(ENTRY_POINTS).map(([subpath, source]) => ({
      find: new RegExp(`^oauth-conformance${subpath}$`),
      replacement: fileURLToPath(new URL(source, import.meta.url)),
    })),
  },
  test: {
    include: hasTarget ? ["suites/testing/named-target.ts"] : (BY_MODE[mode] ?? ["**/*.test.ts"]),
    provide: { everyFault: mode === "faults" },
    exclude: ["**/node_modules/**", "dist/**"],
    // Many tests only wait, so two cores do for three workers. Vitest would keep one core for itself.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    // No test leaves loopback, and reading a system's CAs is two thirds of a bare start of Node.
    env: { NODE_EXTRA_CA_CERTS: "" },
    coverage: {
      include: ["{protocol,mocks,suites,reports,scripts}/**/*.ts"],
      exclude: ["**/testing/**"],
      reporter: ["text-summary", "html"],
      reportsDirectory: "conformance-out/coverage",
    },
    // Loading the suites anew for each file would take a third of the time.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
