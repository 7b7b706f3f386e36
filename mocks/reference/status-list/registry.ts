import { randomInt } from "node:crypto";
import type { SigningKey } from "../../../protocol/keys.ts";
import { type Bits, INVALID, StatusList, VALID } from "../../../protocol/status-list/list.ts";
import type { Reference } from "../../../protocol/status-list/reference.ts";
import type { Format, StatusDraft } from "../../../protocol/status-list/revisions.ts";
import type { EncodedToken } from "../../../protocol/status-list/token.ts";
import type { Steps } from "../../net/steps.ts";
import type { Deployment } from "../deployment.ts";

/** Lists kept. The server forgets a token, and so revokes it, long before its list is retired. */
export const MAX_LISTS = 32;
/** Changes remembered for `?time=`, per list. */
const MAX_HISTORY = 1000;

export interface HostedList {
  uri: string;
  statuses: StatusList;
  /** The indices that no token has yet. */
  unused: Uint32Array;
  /** Oldest first, each with the status that it replaced. */
  changes: { at: number; idx: number; before: number }[];
  /** The earliest time whose statuses can still be told. */
  knownSince: number;
  /** The latest tokens. A change drops them. */
  signed: Map<Format, { iat: number; token: Promise<EncodedToken> }>;
}

/** The Status Issuer's state. */
export interface Registry {
  draft: StatusDraft;
  issuer: string;
  key: SigningKey;
  /** The certificate chain of the key, without the trust anchor. */
  chain(): Promise<string[]>;
  steps: Steps;
  /** Where the aggregation is. Each list is one segment below. */
  url: string;
  /** By URI, oldest first. */
  lists: Map<string, HostedList>;
  /** The list that new tokens go to. */
  current?: HostedList;
  created: number;
}

export const registrySteps = {
  /** Section 12.6: another party could host the lists. These stay with their issuer. */
  location: async (_deployment: Deployment, ownUrl: string): Promise<string> => ownUrl,

  /** Two bits, as SUSPENDED needs (section 7). */
  shape: (): { bits: Bits; size: number } => ({ bits: 2, size: 8192 }),

  /** Section 13.3: a new list is all VALID, so issuing a token changes nothing that an observer can see. */
  newStatuses: (bits: Bits, size: number): StatusList => StatusList.empty(bits, size),

  /** Section 12.5.1: a random one. Section 13.3: it is never given out again. */
  takeIndex(list: HostedList): number {
    const { unused } = list;
    const at = randomInt(unused.length);
    const idx = unused[at] as number;
    unused[at] = unused[0] as number;
    list.unused = unused.subarray(1);
    return idx;
  },

  /** INVALID is final. */
  mayChange: (from: number, _to: number): boolean => from !== INVALID,

  write(list: HostedList, idx: number, status: number): void {
    list.statuses.set(idx, status);
  },
};

export function openList(registry: Registry): HostedList {
  const steps = registry.steps(registrySteps);
  const { bits, size } = steps.shape();
  const list: HostedList = {
    uri: `${registry.url}/${++registry.created}`,
    statuses: steps.newStatuses(bits, size),
    unused: new Uint32Array(size).map((_, idx) => idx),
    changes: [],
    knownSince: Math.floor(Date.now() / 1000),
    signed: new Map(),
  };
  registry.lists.set(list.uri, list);
  // The first list stays, because the target file names it.
  const [, oldest = ""] = registry.lists.keys();
  if (registry.lists.size > MAX_LISTS) registry.lists.delete(oldest);
  registry.current = list;
  return list;
}

/** A full list rolls over to a new one. */
export function allocate(registry: Registry): Reference {
  const list = registry.current?.unused.length ? registry.current : openList(registry);
  return { uri: list.uri, idx: registry.steps(registrySteps).takeIndex(list) };
}

function statusAt(registry: Registry, { uri, idx }: Reference): number | undefined {
  return registry.lists.get(uri)?.statuses.get(idx);
}

/** False where there is no such entry, or it may not change. */
export function setStatus(registry: Registry, { uri, idx }: Reference, status: number): boolean {
  const steps = registry.steps(registrySteps);
  const list = registry.lists.get(uri);
  const before = list?.statuses.get(idx);
  if (!list || before === undefined) return false;
  if (before === status) return true;
  if (!steps.mayChange(before, status)) return false;
  steps.write(list, idx, status);
  list.signed.clear();
  list.changes.push({ at: Math.floor(Date.now() / 1000), idx, before });
  if (list.changes.length > MAX_HISTORY) list.knownSince = list.changes.shift()?.at ?? list.knownSince;
  return true;
}

/** Section 8.4: the statuses at the end of a past second. */
export function statusesAt({ statuses, changes }: HostedList, time: number): StatusList {
  const then = new StatusList(statuses.bits, statuses.bytes.slice());
  for (const { at, idx, before } of changes.toReversed()) if (at > time) then.set(idx, before);
  return then;
}

export function isInForce(registry: Registry, reference: Reference | undefined): boolean {
  return reference === undefined || (statusAt(registry, reference) ?? VALID) === VALID;
}
