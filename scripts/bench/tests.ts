import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Figure } from "./figure.ts";
import { timed } from "./processes.ts";
import { builtRelease, RELEASE } from "./release.ts";

const QUICK_SECONDS = 60;

export async function quickTestFigures(): Promise<Figure[]> {
  const { seconds } = await timed([process.env.npm_execpath ?? "", "run", "test:quick"]);
  return [
    {
      what: "npm run test:quick",
      measured: `${Math.round(seconds)} s`,
      goal: `at most ${QUICK_SECONDS} s`,
      met: seconds <= QUICK_SECONDS,
      detail: "one run, with the build",
    },
  ];
}

/** Not through `npm test`, which would install the release's dependencies over today's. */
async function testsIn(cwd: string, folder: string): Promise<{ seconds: number; failed: number; text: string }> {
  const file = join(folder, "tests.json");
  const words = ["node_modules/vitest/vitest.mjs", "run", "--reporter=json", `--outputFile=${file}`];
  const { seconds } = await timed(words, [0, 1], cwd);
  const { numTotalTests, numFailedTests: failed } = JSON.parse(readFileSync(file, "utf8"));
  return { seconds, failed, text: `${Math.round(seconds)} s for ${numTotalTests} tests (${failed} failed)` };
}

export async function testFigures(folder: string): Promise<Figure[]> {
  const [then, now] = [await testsIn(builtRelease(folder), folder), await testsIn(process.cwd(), folder)];
  return [
    {
      what: `npm test, against ${RELEASE}`,
      measured: `${(now.seconds / then.seconds).toFixed(2)} times`,
      goal: "at most 0.5 times",
      met: now.seconds <= then.seconds / 2 && now.failed === 0,
      detail: `${now.text} against ${then.text}`,
    },
  ];
}
