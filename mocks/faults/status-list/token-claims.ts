import { CborFloat } from "../../../protocol/cbor.ts";
import { compress } from "../../../protocol/status-list/compression.ts";
import { STATUS_TRAITS } from "../../../protocol/status-list/revisions.ts";
import { type Edition, listTokenSteps } from "../../reference/status-list/list-token.ts";
import { registrySteps } from "../../reference/status-list/registry.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { withClaims, withMembers } from "./list-changes.ts";

const claims: Fault[] = [
  {
    id: "status-list/wrong-sub",
    description: "sub is the issuer, not the list's URI.",
    caughtBy: ["status-list/jwt/sub", "status-list/cwt/sub"],
    changes: [withClaims(({ iss }) => ({ sub: iss }))],
  },
  {
    id: "status-list/null-claim",
    description: "A claim that has no value, aud, is sent as null.",
    caughtBy: ["status-list/jwt/registered-types", "status-list/cwt/registered-types"],
    changes: [withClaims(() => ({ aud: null }))],
  },
  {
    id: "status-list/no-iat",
    description: "Lists have no iat.",
    caughtBy: ["status-list/jwt/iat", "status-list/cwt/iat"],
    changes: [withClaims(() => ({ iat: undefined }))],
  },
  {
    id: "status-list/iat-milliseconds",
    description: "iat is in milliseconds.",
    caughtBy: ["status-list/jwt/iat", "status-list/cwt/iat"],
    changes: [withClaims((_, { iat }) => ({ iat: iat * 1000 }))],
  },
  {
    id: "status-list/iat-of-creation",
    description: "iat stays at the day on which the list was created, however often the list is signed anew.",
    caughtBy: ["status-list/changes/new-iat"],
    changes: [withClaims(() => ({ iat: Date.UTC(2024, 0) / 1000 }))],
  },
  {
    id: "status-list/expired",
    description: "Lists are served after they have expired.",
    caughtBy: ["status-list/jwt/not-expired", "status-list/cwt/not-expired"],
    changes: [withClaims((_, { iat }) => ({ iat: iat - 7200, exp: iat - 3600 }))],
  },
  {
    id: "status-list/no-status-list",
    description: "The status_list claim has another name.",
    caughtBy: ["status-list/jwt/status-list", "status-list/cwt/status-list"],
    changes: [withClaims(({ status_list }) => ({ status_list: undefined, statuses: status_list }))],
  },
  {
    id: "status-list/no-iss",
    description: "Lists have no iss.",
    caughtBy: ["status-list/jwt/iss"],
    until: "14",
    changes: [withClaims(() => ({ iss: undefined }))],
  },
  {
    id: "status-list/other-iss",
    description: "A list's iss differs from its tokens' by a slash.",
    caughtBy: ["status-list/referenced/same-iss"],
    until: "14",
    changes: [withClaims(({ iss }) => ({ iss: `${iss}/` }))],
  },
  {
    id: "status-list/ttl-string",
    description: "ttl is a string.",
    caughtBy: ["status-list/jwt/ttl", "status-list/cwt/ttl"],
    since: "14",
    changes: [withClaims(({ ttl }) => ({ ttl: String(ttl) }))],
  },
  {
    id: "status-list/ttl-zero",
    description: "ttl is 0.",
    caughtBy: ["status-list/jwt/ttl", "status-list/cwt/ttl"],
    since: "14",
    changes: [withClaims(() => ({ ttl: 0 }))],
  },
  {
    id: "status-list/cwt-ttl-float",
    description: "A CWT's ttl is a float.",
    caughtBy: ["status-list/cwt/ttl"],
    since: "14",
    changes: [withClaims(() => ({ ttl: new CborFloat(1) }), "cwt")],
  },
  {
    id: "status-list/no-exp",
    description: "Lists have no exp.",
    caughtBy: ["status-list/jwt/exp-present", "status-list/cwt/exp-present"],
    since: "14",
    changes: [withClaims(() => ({ exp: undefined }))],
  },
  {
    id: "status-list/no-ttl",
    description: "Lists have no ttl.",
    caughtBy: ["status-list/jwt/ttl-present", "status-list/cwt/ttl-present"],
    since: "14",
    changes: [withClaims(() => ({ ttl: undefined }))],
  },
  {
    id: "status-list/cwt-text-keys",
    description: "A CWT keys its subject by the text sub, not by 2.",
    caughtBy: ["status-list/cwt/sub"],
    since: "14",
    changes: [withClaims(({ sub }) => ({ sub: undefined, '"sub"': sub }), "cwt")],
  },
];

function compressing(pack: (bytes: Uint8Array, sound: Uint8Array, edition: Edition) => Uint8Array): Change {
  return replace(listTokenSteps, (sound) => ({
    compress: (edition) => pack(edition.statuses.bytes, sound.compress(edition), edition),
  }));
}

/** Stored blocks give a length that does not depend on the statuses, and that needs padding. */
const paddedLst = withMembers((_, { registry, statuses }) => {
  const stored = compress(statuses.bytes, STATUS_TRAITS[registry.draft].compression, 0).toString("base64");
  return { lst: stored.replaceAll("+", "-").replaceAll("/", "_") };
}, "jwt");

const encoding: Fault[] = [
  {
    id: "status-list/compressed-twice",
    description: "lst is compressed a second time.",
    caughtBy: ["status-list/jwt/compression", "status-list/cwt/compression"],
    changes: [
      replace(listTokenSteps, (sound) => ({
        compress: (edition) => compress(sound.compress(edition), STATUS_TRAITS[edition.registry.draft].compression),
      })),
    ],
  },
  {
    id: "status-list/bits-string",
    description: "bits is a string.",
    caughtBy: ["status-list/jwt/bits", "status-list/cwt/bits"],
    changes: [withMembers(({ bits }) => ({ bits: String(bits) }))],
  },
  {
    id: "status-list/bits-three",
    description: "bits is 3.",
    caughtBy: ["status-list/jwt/bits", "status-list/cwt/bits"],
    changes: [withMembers(() => ({ bits: 3 }))],
  },
  {
    id: "status-list/padded-lst",
    description: "lst has base64 padding.",
    caughtBy: ["status-list/jwt/lst-encoding"],
    changes: [paddedLst],
  },
  {
    id: "status-list/stored-lst",
    description: "lst is a ZLIB stream at level 0.",
    caughtBy: ["status-list/jwt/highest-compression", "status-list/cwt/highest-compression"],
    since: "14",
    changes: [compressing((bytes) => compress(bytes, "zlib", 0))],
  },
  {
    id: "status-list/raw-deflate",
    description: "lst is raw deflate, with no header or checksum.",
    caughtBy: ["status-list/jwt/compression", "status-list/cwt/compression"],
    changes: [compressing((bytes) => compress(bytes, "raw deflate"))],
  },
  {
    id: "status-list/truncated-lst",
    description: "lst lacks the end of its stream.",
    caughtBy: ["status-list/jwt/compression", "status-list/cwt/compression"],
    changes: [compressing((_, sound) => sound.subarray(0, -4))],
  },
  {
    id: "status-list/zlib-for-gzip",
    description: "lst is zlib, as in revision 20.",
    caughtBy: ["status-list/jwt/compression"],
    until: "14",
    changes: [compressing((bytes) => compress(bytes, "zlib"))],
  },
  {
    id: "status-list/gzip-for-zlib",
    description: "lst is gzip, as in revision 00.",
    caughtBy: ["status-list/jwt/compression", "status-list/cwt/compression"],
    since: "14",
    changes: [compressing((bytes) => compress(bytes, "gzip"))],
  },
  {
    id: "status-list/cwt-lst-text",
    description: "A CWT's lst is base64url text.",
    caughtBy: ["status-list/cwt/lst-encoding"],
    since: "14",
    changes: [withMembers(({ lst }) => ({ lst: Buffer.from(lst as Uint8Array).toString("base64url") }), "cwt")],
  },
  {
    id: "status-list/cwt-never-updated",
    description: "The CWT of a list stays all VALID, while its JWT changes.",
    caughtBy: ["status-list/formats/agree"],
    since: "14",
    changes: [
      compressing((bytes, sound, { format }) =>
        format === "cwt" ? compress(new Uint8Array(bytes.length), "zlib") : sound,
      ),
    ],
  },
  {
    id: "status-list/reserved-status",
    description: "A spare entry has the status 11, which is reserved.",
    caughtBy: ["status-list/jwt/status-values", "status-list/cwt/status-values"],
    since: "14",
    changes: [
      replace(registrySteps, (sound) => ({
        shape: () => ({ ...sound.shape(), bits: 4 }),
        newStatuses(bits, size) {
          const statuses = sound.newStatuses(bits, size + 2);
          statuses.set(size, 11);
          return statuses;
        },
      })),
    ],
  },
  {
    id: "status-list/relative-aggregation-uri",
    description: "aggregation_uri is a path, not a URI.",
    caughtBy: ["status-list/jwt/aggregation-uri", "status-list/cwt/aggregation-uri"],
    since: "14",
    changes: [withMembers((_, { registry }) => ({ aggregation_uri: new URL(registry.url).pathname }))],
  },
];

export const contentFaults: Fault[] = [...claims, ...encoding];
