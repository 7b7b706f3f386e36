import { type RevisionRange, revisionsIn } from "../../protocol/draft.ts";
import { DRAFTS, type Drafts, type Revision } from "../../protocol/drafts.ts";
import type { JsonObject } from "../../protocol/json.ts";
import type { Handler } from "../net/handler.ts";
import type { Steps } from "../net/steps.ts";
import type { Deployment } from "../reference/deployment.ts";

/** One difference from the sound reference. */
export type Change =
  | { group: object; replace(sound: never): object }
  | { wrap(next: Handler, deployment: Deployment): Handler }
  | { configure(target: JsonObject, deployment: Deployment): void };

/** Its range is the revisions of its suite in which it is a defect. */
export interface Fault extends RevisionRange<Revision> {
  /** `SUITE/words`. */
  id: string;
  description: string;
  /** Each of these checks must fail; one of level SHOULD must warn. */
  caughtBy: string[];
  /** The profile under which it is a defect, where the draft alone allows it. */
  profile?: string;
  /** The behaviour is legal but harmful, so its checks warn whatever their level: at every revision, or at some. */
  warns?: boolean | RevisionRange<Revision>;

  changes: Change[];
}

/** Puts other steps in place of some of a group's. A function gets the steps as they were, to build on them. */
export function replace<G extends object>(group: G, steps: Partial<G> | ((sound: G) => Partial<G>)): Change {
  return { group, replace: typeof steps === "function" ? steps : () => steps };
}

/** Stands in front of every handler of a deployment. It is called once for each deployment. */
export function wrap(wrapper: (next: Handler, deployment: Deployment) => Handler): Change {
  return { wrap: wrapper };
}

/** Edits the deployment once it is built, and the target file that describes it. */
export function configure(edit: (target: JsonObject, deployment: Deployment) => void): Change {
  return { configure: edit };
}

/** A fault's id starts with its suite's. */
export function suiteOf({ id }: Fault): keyof Drafts {
  return id.slice(0, id.indexOf("/")) as keyof Drafts;
}

export function revisionsOf(fault: Fault): Revision[] {
  return revisionsIn<Revision>(DRAFTS[suiteOf(fault)], fault);
}

export function changesAt(faults: Fault[], drafts: Drafts): Change[] {
  const holds = (fault: Fault): boolean =>
    !(fault.since ?? fault.until ?? fault.except) || revisionsOf(fault).includes(drafts[suiteOf(fault)]);
  return faults.filter(holds).flatMap(({ changes }) => changes);
}

export function stepsWith(changes: Change[]): Steps {
  const changed = new Map<object, object>();
  for (const change of changes) {
    if (!("group" in change)) continue;
    const current = changed.get(change.group) ?? change.group;
    changed.set(change.group, { ...current, ...change.replace(current as never) });
  }
  return <G extends object>(group: G) => (changed.get(group) as G | undefined) ?? group;
}

/** For the faults that are defects only under a profile. */
export function ofProfile(profile: string, since: Revision, faults: Fault[]): Fault[] {
  return faults.map((fault) => ({ profile, since, ...fault }));
}
