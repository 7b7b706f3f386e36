import type { JsonObject } from "../../../protocol/json.ts";
import { INVALID, StatusList, SUSPENDED, VALID } from "../../../protocol/status-list/list.ts";
import { type Reference, statusClaim } from "../../../protocol/status-list/reference.ts";
import { STATUS_TRAITS } from "../../../protocol/status-list/revisions.ts";
import { listTokenSteps } from "../../reference/status-list/list-token.ts";
import { referencingSteps } from "../../reference/status-list/referenced-tokens.ts";
import { openList, type Registry, registrySteps } from "../../reference/status-list/registry.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { knowingIssued } from "./issued.ts";

function referencing(edit: (registry: Registry, reference: Reference) => JsonObject): Change {
  return replace(referencingSteps, (sound) => ({
    claims: (registry, reference) => ({ ...sound.claims(registry, reference), ...edit(registry, reference) }),
  }));
}

function withReference(edit: (reference: Reference) => JsonObject): Change {
  return referencing(({ draft }, reference) => ({ status: statusClaim({ ...reference, ...edit(reference) }, draft) }));
}

/** Publishes other statuses than the issuer has, which itself goes on working. */
function publishing(edit: (statuses: StatusList) => StatusList): Change {
  return replace(listTokenSteps, (sound) => ({
    compress: (edition) => sound.compress({ ...edition, statuses: edit(edition.statuses) }),
  }));
}

/** Each entry that is not VALID is published as the entries and statuses that this gives. */
function misplacing(place: (idx: number, status: number, list: StatusList) => [number, number][]): Change {
  return publishing((statuses) => {
    const published = StatusList.empty(statuses.bits, statuses.size);
    for (const idx of statuses.differences(published, statuses.size)) {
      for (const [to, status] of place(idx, statuses.get(idx) as number, statuses)) published.set(to, status);
    }
    return published;
  });
}

/** Makes an entry VALID again, and the next to be given out. */
function release(registry: Registry, { uri, idx }: Reference): void {
  const list = registry.lists.get(uri);
  if (!list) return;
  list.statuses.set(idx, VALID);
  list.unused = Uint32Array.of(idx);
  list.signed.clear();
  registry.current = list;
}

const sequential = replace(registrySteps, {
  takeIndex(list) {
    const [idx = 0] = list.unused;
    list.unused = list.unused.subarray(1);
    return idx;
  },
});

const references: Fault[] = [
  {
    id: "status-list/other-reference-shape",
    description: "The status claim has the shape of the other revision.",
    caughtBy: ["status-list/referenced/status-claim"],
    changes: [
      referencing(({ draft }, reference) => ({
        status: STATUS_TRAITS[draft].nestedReference ? { ...reference } : { status_list: reference },
      })),
    ],
  },
  {
    id: "status-list/idx-string",
    description: "idx is a string.",
    caughtBy: ["status-list/referenced/idx"],
    changes: [withReference(({ idx }) => ({ idx: String(idx) }))],
  },
  {
    id: "status-list/relative-uri",
    description: "uri is a path, not a URI.",
    caughtBy: ["status-list/referenced/uri"],
    changes: [withReference(({ uri }) => ({ uri: new URL(uri).pathname }))],
  },
  {
    id: "status-list/referenced-zero-signature",
    description: "Credentials have a signature that is all zero.",
    caughtBy: ["status-list/referenced/signature"],
    changes: [
      replace(referencingSteps, (sound) => ({
        async issueCredential(registry) {
          const credential = await sound.issueCredential(registry);
          return {
            ...credential,
            token: String(credential.token).replace(/[^.]+$/, Buffer.alloc(64).toString("base64url")),
          };
        },
      })),
    ],
  },
  {
    id: "status-list/no-reference-for-index-zero",
    description: "A token that gets the index 0 has no status claim. The first credential gets it, and every eighth.",
    caughtBy: ["status-list/referenced/every-token"],
    changes: [
      replace(referencingSteps, (sound) => {
        let count = 0;
        return {
          issueCredential(registry) {
            if (count++ % 8 === 0) openList(registry).unused = Uint32Array.of(0);
            return sound.issueCredential(registry);
          },
        };
      }),
      referencing((_, { idx }) => (idx === 0 ? { status: undefined } : {})),
    ],
  },
  {
    id: "status-list/referenced-no-iss",
    description: "Referenced tokens have no iss.",
    caughtBy: ["status-list/referenced/iss"],
    until: "14",
    changes: [referencing(() => ({ iss: undefined }))],
  },
];

const allocation: Fault[] = [
  {
    id: "status-list/index-out-of-range",
    description: "Tokens have indices beyond the end of the list that is published.",
    caughtBy: ["status-list/allocation/index-in-range"],
    changes: [
      replace(registrySteps, (sound) => ({
        newStatuses: (bits, size) => sound.newStatuses(bits, 2 * size),
        takeIndex: (list) => list.statuses.size / 2 + sound.takeIndex(list),
      })),
      publishing(({ bits, bytes }) => new StatusList(bits, bytes.subarray(0, bytes.length / 2))),
    ],
  },
  {
    id: "status-list/one-index-for-all",
    description: "Every token is given the index 0.",
    caughtBy: ["status-list/allocation/distinct-entries"],
    changes: [withReference(() => ({ idx: 0 }))],
  },
  {
    id: "status-list/sequential-indices",
    description: "Indices are given out in order.",
    caughtBy: ["status-list/allocation/random-indices"],
    changes: [sequential],
  },
  {
    id: "status-list/list-for-each-token",
    description: "Each token is given a list of its own.",
    caughtBy: ["status-list/allocation/herd-privacy"],
    changes: [
      replace(registrySteps, (sound) => ({
        takeIndex(list) {
          const idx = sound.takeIndex(list);
          list.unused = new Uint32Array();
          return idx;
        },
      })),
    ],
  },
  {
    id: "status-list/refresh-keeps-entry",
    description: "An access token from a refresh has the entry of the one before it.",
    caughtBy: ["status-list/allocation/fresh-on-refresh"],
    since: "14",
    changes: [
      replace(referencingSteps, (sound) => {
        const ofGrant = new WeakMap<object, Reference>();
        return {
          entryOfAccessToken(registry, token) {
            const reference = ofGrant.get(token.grant) ?? sound.entryOfAccessToken(registry, token);
            ofGrant.set(token.grant, reference);
            return reference;
          },
        };
      }),
    ],
  },
];

const changes: Fault[] = [
  {
    id: "status-list/one-means-valid",
    description: "A valid token reads 1, and a revoked one 0.",
    caughtBy: ["status-list/changes/new-token-valid"],
    changes: [
      publishing(
        ({ bits, bytes }) =>
          new StatusList(
            bits,
            bytes.map((byte) => byte ^ 0b01010101),
          ),
      ),
    ],
  },
  {
    id: "status-list/never-updated",
    description: "The list stays all VALID.",
    caughtBy: ["status-list/changes/revocation"],
    changes: [misplacing(() => [])],
  },
  {
    id: "status-list/reversed-bit-order",
    description: "Each byte is filled from its most significant end.",
    caughtBy: ["status-list/changes/revocation"],
    changes: [misplacing((idx, status, list) => [[list.mirrorOf(idx), status]])],
  },
  {
    id: "status-list/revoked-as-suspended",
    description: "A revoked token reads SUSPENDED.",
    caughtBy: ["status-list/changes/revocation"],
    changes: [misplacing((idx) => [[idx, SUSPENDED]])],
  },
  {
    id: "status-list/revokes-every-credential",
    description: "A change to one credential is made to every credential that has been issued.",
    caughtBy: ["status-list/changes/revocation"],
    changes: [
      knowingIssued(
        (issued, sound) => (registry, reference, status) =>
          [...issued.splice(0), reference].map((one) => sound(registry, one, status)).at(-1) === true,
      ),
    ],
  },
  {
    id: "status-list/revokes-neighbour",
    description: "Revoking a token also revokes the entry beside it.",
    caughtBy: ["status-list/changes/no-other-entry"],
    changes: [
      // Only even indices are given out, so that no bystander is hit by chance.
      replace(registrySteps, (sound) => ({
        newStatuses: (bits, size) => sound.newStatuses(bits, 2 * size),
        takeIndex: (list) => 2 * sound.takeIndex(list),
        write(list, idx, status) {
          for (const entry of [idx, idx + 1]) sound.write(list, entry, status);
        },
      })),
    ],
  },
  {
    id: "status-list/oauth-revocation-not-listed",
    description: "An access token that is revoked through OAuth stays VALID in the list.",
    caughtBy: ["status-list/changes/revoked-access-token"],
    changes: [replace(referencingSteps, { onRevoked: () => undefined })],
  },
  {
    id: "status-list/suspended-as-invalid",
    description: "A suspended token reads INVALID.",
    caughtBy: ["status-list/changes/suspension"],
    changes: [misplacing((idx) => [[idx, INVALID]])],
  },
  {
    id: "status-list/suspension-never-lifted",
    description: "A suspended token never reads VALID again.",
    caughtBy: ["status-list/changes/suspension"],
    changes: [
      replace(registrySteps, (sound) => ({
        write: (list, idx, status) => (status === VALID ? undefined : sound.write(list, idx, status)),
      })),
    ],
  },
  {
    id: "status-list/old-bits-kept",
    description: "Revoking a suspended token sets a bit without clearing the other, so that it reads 3.",
    caughtBy: ["status-list/changes/random-sequences"],
    changes: [
      replace(registrySteps, (sound) => ({
        write: (list, idx, status) => sound.write(list, idx, status && status | (list.statuses.get(idx) ?? 0)),
      })),
    ],
  },
  {
    id: "status-list/reuses-revoked-entry",
    description: "Once a second credential has been revoked, the entry of the first is given to a new one.",
    caughtBy: ["status-list/changes/stays-invalid"],
    changes: [
      replace(referencingSteps, (sound) => {
        const revoked: Reference[] = [];
        let reused = false;
        return {
          onRequest(registry, reference, status) {
            if (status === INVALID) revoked.push(reference);
            return sound.onRequest(registry, reference, status);
          },
          issueCredential(registry) {
            if (!reused && revoked.length > 1) release(registry, revoked[0] as Reference);
            reused = revoked.length > 1;
            return sound.issueCredential(registry);
          },
        };
      }),
    ],
  },
];

export const entryFaults: Fault[] = [...references, ...allocation, ...changes];
