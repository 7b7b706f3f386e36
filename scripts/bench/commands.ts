import { type Figure, median } from "./figure.ts";
import { CLI, REPORT_MEMORY, timed } from "./processes.ts";
import { reportIn } from "./served.ts";

/** The medians of a bare Node start and of a command, taken in turns so that both meet the same machine. */
async function besideNode(words: string[], rounds: number): Promise<{ bare: number; own: number }> {
  const [bare, own]: [number[], number[]] = [[], []];
  for (let round = 0; round < rounds; round++) {
    for (let again = 0; again < 3; again++) bare.push((await timed(["-e", "0"])).seconds);
    own.push((await timed([CLI, ...words])).seconds);
  }
  return { bare: median(bare), own: median(own) };
}

export async function helpFigures(): Promise<Figure[]> {
  const { bare, own } = await besideNode(["--help"], 11);
  const detail = `${Math.round(own * 1000)} ms against ${Math.round(bare * 1000)} ms`;
  return [
    {
      what: "--help, in bare Node starts",
      measured: (own / bare).toFixed(1),
      goal: "at most 3",
      met: own <= 3 * bare,
      detail,
    },
  ];
}

export async function embeddedFigures(folder: string): Promise<Figure[]> {
  const { bare, own } = await besideNode(["run", "--out", folder], 5);
  const { summary } = reportIn(folder);
  const { mebibytes } = await timed([...REPORT_MEMORY, CLI, "run", "--out", folder]);
  const rate = (summary.pass * bare) / own;
  const detail = `${summary.pass} passing results in ${own.toFixed(1)} s; node -e 0 takes ${Math.round(bare * 1000)} ms`;
  return [
    {
      what: "embedded run, passing checks per bare Node start",
      measured: rate.toFixed(1),
      goal: "at least 12",
      met: rate >= 12,
      detail,
    },
    {
      what: "embedded run, peak memory",
      measured: `${Math.round(mebibytes)} MiB`,
      goal: "under 300 MiB",
      met: mebibytes < 300,
      detail: "one run",
    },
  ];
}

export async function selftestFigures(): Promise<Figure[]> {
  const { seconds } = await timed([CLI, "selftest"]);
  return [
    {
      what: "selftest",
      measured: `${seconds.toFixed(1)} s`,
      goal: "at most 45 s",
      met: seconds <= 45,
      detail: "one run",
    },
  ];
}

export async function caseFigures(folder: string): Promise<Figure[]> {
  const run = (cases: string): ReturnType<typeof timed> =>
    timed([...REPORT_MEMORY, CLI, "run", "--seed", "1", "--cases", cases, "--out", folder]);
  const [few, many] = [await run("1"), await run("10")];
  const [time, memory] = [many.seconds / few.seconds, many.mebibytes / few.mebibytes];
  return [
    {
      what: "ten times the generated cases, time and memory",
      measured: `${time.toFixed(1)} and ${memory.toFixed(1)} times`,
      goal: "at most 10 times",
      met: time <= 10 && memory <= 10,
      detail: `${few.seconds.toFixed(1)} s and ${Math.round(few.mebibytes)} MiB, then ${many.seconds.toFixed(1)} s and ${Math.round(many.mebibytes)} MiB`,
    },
  ];
}
