import { constants, unzipSync } from "node:zlib";
import type { JsonObject } from "../../../../protocol/json.ts";
import { decodeLst } from "../../../../protocol/status-list/codec.ts";
import { compress } from "../../../../protocol/status-list/compression.ts";
import { isBits, StatusList, VALID } from "../../../../protocol/status-list/list.ts";
import { STATUS_TRAITS } from "../../../../protocol/status-list/revisions.ts";
import type { Token } from "../../../../protocol/status-list/token.ts";
import { Rejection } from "../../../actors/status-verifier.ts";
import { GivenUp } from "../../../net/program.ts";
import { verifierSteps } from "../../../reference/status-list/program.ts";
import { type Fault, replace } from "../../fault.ts";

const { list, outcome, setup } = verifierSteps;

function claimOf({ claims }: Token): JsonObject {
  return claims.status_list as JsonObject;
}

function streamOf(token: Token): Buffer {
  return Buffer.from(decodeLst(claimOf(token).lst, token.format));
}

export const readingFaults: Fault[] = [
  {
    id: "status-list/verifier-never-fetches",
    description: "The verifier says VALID without a look at the list.",
    caughtBy: ["status-list/verifier/jwt/reads-status", "status-list/verifier/cwt/reads-status"],
    changes: [replace(setup, { create: () => ({ statusOf: async () => VALID }) })],
  },
  {
    id: "status-list/verifier-ignores-entry",
    description: "The verifier fetches and validates the list, and says VALID whatever it holds.",
    caughtBy: ["status-list/verifier/jwt/reads-status", "status-list/verifier/cwt/reads-status"],
    changes: [replace(list, { read: () => VALID })],
  },
  {
    id: "status-list/verifier-reads-from-wrong-end",
    description: "The verifier counts the entries of a byte from its most significant end.",
    caughtBy: ["status-list/verifier/entry/position"],
    changes: [replace(list, (sound) => ({ read: (statuses, idx) => sound.read(statuses, statuses.mirrorOf(idx)) }))],
  },
  {
    id: "status-list/verifier-compares-unshifted-bit",
    description:
      "The verifier masks a one-bit entry and compares it with 1 unshifted, so it sees only the first of each byte.",
    caughtBy: ["status-list/verifier/entry/position"],
    changes: [
      replace(list, (sound) => ({
        read: (statuses, idx) => sound.read(statuses, idx) * Number(statuses.bits > 1 || idx % 8 === 0),
      })),
    ],
  },
  {
    id: "status-list/verifier-truncates-idx",
    description: "The verifier keeps an index in 16 bits.",
    caughtBy: ["status-list/verifier/entry/position"],
    changes: [replace(list, (sound) => ({ read: (statuses, idx) => sound.read(statuses, idx & 0xffff) }))],
  },
  {
    id: "status-list/verifier-reads-one-bit",
    description: "The verifier reads only the lowest bit of an entry, so that SUSPENDED is VALID.",
    caughtBy: ["status-list/verifier/entry/whole-value"],
    changes: [replace(list, (sound) => ({ read: (statuses, idx) => sound.read(statuses, idx) & 1 }))],
  },
  {
    id: "status-list/verifier-out-of-range-is-valid",
    description: "The verifier says VALID for an index outside the list.",
    caughtBy: ["status-list/verifier/entry/out-of-range"],
    changes: [replace(list, { read: (statuses, idx) => statuses.get(idx) ?? VALID })],
  },
  {
    id: "status-list/verifier-takes-any-bits",
    description: "The verifier reads a list with an illegal bits as if it had one bit for each entry.",
    caughtBy: ["status-list/verifier/list/bad-bits"],
    changes: [
      replace(list, (sound) => ({
        decode(token, draft) {
          if (!isBits(claimOf(token).bits)) claimOf(token).bits = 1;
          return sound.decode(token, draft);
        },
      })),
    ],
  },
  {
    id: "status-list/verifier-one-stream-header",
    description: "The verifier knows only the header that the highest level of compression gives.",
    caughtBy: ["status-list/verifier/list/any-compression-level"],
    changes: [
      replace(list, (sound) => ({
        decode(token, draft) {
          const { compression } = STATUS_TRAITS[draft];
          const header = compress(new Uint8Array(), compression).subarray(0, compression === "gzip" ? 10 : 2);
          if (streamOf(token).indexOf(header) !== 0) throw new Rejection("lst has an unknown header");
          return sound.decode(token, draft);
        },
      })),
    ],
  },
  {
    id: "status-list/verifier-reads-partial-stream",
    description: "The verifier uses what it could inflate of a stream that is cut short.",
    caughtBy: ["status-list/verifier/list/damaged-stream"],
    changes: [
      replace(list, (sound) => ({
        decode(token, draft) {
          const { bits } = claimOf(token);
          if (!isBits(bits)) return sound.decode(token, draft);
          return new StatusList(bits, unzipSync(streamOf(token), { finishFlush: constants.Z_SYNC_FLUSH }));
        },
      })),
    ],
  },
  {
    id: "status-list/verifier-hangs-on-damaged-stream",
    description: "The verifier never answers for a stream that is cut short.",
    caughtBy: ["status-list/verifier/list/damaged-stream"],
    changes: [
      replace(outcome, (sound) => ({
        onFailure(error) {
          if (String(error).includes("unexpected end of file")) throw new GivenUp();
          return sound.onFailure(error);
        },
      })),
    ],
  },
];
