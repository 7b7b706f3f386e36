import type { Figure } from "./figure.ts";
import { timed } from "./processes.ts";

async function timeOf(script: string, mostSeconds: number): Promise<Figure[]> {
  const { seconds } = await timed([process.env.npm_execpath ?? "", "run", script]);
  const [measured, goal] = [`${Math.round(seconds)} s`, `at most ${mostSeconds} s`];
  return [
    { what: `npm run ${script}`, measured, goal, met: seconds <= mostSeconds, detail: "one run, with the build" },
  ];
}

export function quickTestFigures(): Promise<Figure[]> {
  return timeOf("test:quick", 60);
}

export function testFigures(): Promise<Figure[]> {
  return timeOf("test", 510);
}
