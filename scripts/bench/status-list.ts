import { setImmediate as nextTurn } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { inflateSync } from "node:zlib";
import { decodeStatusList, encodeStatusList } from "../../protocol/status-list/codec.ts";
import { INVALID, StatusList } from "../../protocol/status-list/list.ts";
import { fromBase64url } from "../../protocol/text.ts";
import { type Figure, median } from "./figure.ts";

const ENTRIES = 10_000_000;
const ROUNDS = 21;

interface Sample {
  packedBytes: number;
  inflate(): unknown;
  /** From the claim as a JWT has it, to the status at the last index. */
  decode(): StatusList;
}

/** One bit each, with about one entry in a hundred revoked, at repeatable places. */
function sampleOf(size: number): Sample {
  const list = StatusList.empty(1, size);
  for (let count = 0, state = 1; count < size / 100; count++) {
    state = (state * 48_271) % 2_147_483_647;
    list.set(state % size, INVALID);
  }
  list.set(size - 1, INVALID);
  const claim = encodeStatusList(list, "20", "jwt", 6);
  const compressed = fromBase64url(String(claim.lst));
  return {
    packedBytes: list.bytes.length,
    inflate: () => inflateSync(compressed),
    decode() {
      const decoded = decodeStatusList(claim, "20", "jwt");
      if (decoded.get(size - 1) !== INVALID) throw new Error("the list was decoded wrongly");
      return decoded;
    },
  };
}

/** Median milliseconds of processor time for one call. Each is timed over the same number of entries, in turns. */
function medians(...works: [work: () => unknown, calls: number][]): number[] {
  const rounds = Array.from({ length: ROUNDS }, () =>
    works.map(([work, calls]) => {
      const started = process.cpuUsage();
      for (let call = 0; call < calls; call++) work();
      const { user, system } = process.cpuUsage(started);
      return (user + system) / 1000 / calls;
    }),
  );
  return works.map((_, at) => median(rounds.map((round) => round[at] ?? 0)));
}

function bytesInUse(): number {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** What a decoded list holds on to, and what is in use the moment that decoding ends. */
async function memoryOf({ decode }: Sample): Promise<{ kept: number; peak: number; list: StatusList }> {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  // Buffers are freed a turn after they are found dead.
  const settled = async (): Promise<number> => {
    for (let round = 0; round < 3; round++) await nextTurn(collect());
    return bytesInUse();
  };
  const before = await settled();
  const list = decode();
  const peak = bytesInUse() - before;
  return { kept: (await settled()) - before, peak, list };
}

function figure(what: string, part: number, whole: number, unit: "ms" | "MB", goal: number): Figure {
  const [a, b] = [part, whole].map((value) => (unit === "MB" ? value / 1e6 : value).toFixed(2));
  const ratio = part / whole;
  const detail = `${a} ${unit} against ${b} ${unit}`;
  return { what, measured: `${ratio.toFixed(1)} times`, goal: `at most ${goal} times`, met: ratio <= goal, detail };
}

export async function statusListFigures(): Promise<Figure[]> {
  const [small, large] = [sampleOf(ENTRIES), sampleOf(10 * ENTRIES)];
  const [inflating = 0, decoding = 0, decodingLarge = 0] = medians(
    [small.inflate, 10],
    [small.decode, 10],
    [large.decode, 1],
  );
  const [memory, memoryLarge] = [await memoryOf(small), await memoryOf(large)];
  return [
    figure("decoding 10 million entries and reading one, against node:zlib alone", decoding, inflating, "ms", 2),
    figure("memory of the decoded list, against its packed size", memory.kept, small.packedBytes, "MB", 1.2),
    figure("peak memory while decoding, against the packed size", memory.peak, small.packedBytes, "MB", 2.5),
    figure("time for ten times the list", decodingLarge, decoding, "ms", 10),
    figure("memory for ten times the list", memoryLarge.peak, memory.peak, "MB", 10),
  ];
}
