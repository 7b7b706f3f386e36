import { deflateSync, gzipSync, type ZlibOptions } from "node:zlib";
import { encodeLst } from "../../../../../protocol/status-list/codec.ts";
import { VALID } from "../../../../../protocol/status-list/list.ts";
import { STATUS_TRAITS } from "../../../../../protocol/status-list/revisions.ts";
import { broken, type Check, TimedOut } from "../../../../kit/index.ts";
import { SIZE } from "../../drivers/status-verifier/tokens.ts";
import { type BadLookup, controlOf, expectValid, lookUp, refuses, type Setup } from "../../drivers/status-verifier.ts";

/** With the control's level 9, these give each of the four usual ZLIB headers, and one that does not start with 78. */
const STREAMS: Record<string, ZlibOptions> = {
  "level 0": { level: 0 },
  "level 3": { level: 3 },
  "level 6": { level: 6 },
  "a window of 1 KiB": { level: 9, windowBits: 10 },
};

function compressed(options: ZlibOptions, damage = (stream: Buffer): Buffer => stream): Setup {
  return {
    list({ draft, formats }) {
      const pack = STATUS_TRAITS[draft].compression === "gzip" ? gzipSync : deflateSync;
      const lst = encodeLst(damage(pack(new Uint8Array(SIZE / 8), options)), formats.list);
      return { claims: { status_list: { bits: 1, lst } } };
    },
  };
}

/** At level 0 the entry lies in the part that is left, so a program that takes what it can get says VALID. */
const DAMAGED: BadLookup[] = [
  { what: "a stream that is cut short", ...compressed({ level: 0 }, (stream) => stream.subarray(0, -40)) },
  { what: "a stream that fails its checksum", ...compressed({ level: 0 }, (stream) => stream.fill(1, 20, 21)) },
];

export const compressionChecks: Check[] = [
  {
    id: "status-list/verifier/list/any-compression-level",
    title: "A list is read whatever its level of compression",
    requirements: ["status-list:verifier-decompresses"],
    async run(context) {
      const { formats } = await controlOf(context);
      const cause = "It reads level 9, so it may compare the stream's header with fixed bytes.";
      for (const [name, options] of Object.entries(STREAMS)) {
        expectValid(await lookUp(context, formats, compressed(options)), `a list compressed with ${name}`, cause);
      }
      return "The program read levels 0, 3, 6 and 9, and a small window.";
    },
  },
  {
    id: "status-list/verifier/list/damaged-stream",
    title: "A list that does not inflate is refused",
    requirements: ["status-list:verifier-checks-claims", "status-list:verifier-states-no-status"],
    async run(context) {
      const { formats } = await controlOf(context);
      try {
        return await refuses(context, DAMAGED);
      } catch (error) {
        if (!(error instanceof TimedOut)) throw error;
        // Inflating a few hundred bytes waits for nothing, so only a slow machine could excuse the silence.
        if ((await lookUp(context, formats)).status !== VALID) throw error;
        broken("The program hangs on a damaged stream.", {
          expected: "a refusal",
          actual: "no answer within the time-out, although sound lists were answered before and after",
          cause: "It may call its inflater in a loop until the stream ends, which this one never does.",
        });
      }
    },
  },
];
