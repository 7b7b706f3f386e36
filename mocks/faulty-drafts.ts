import { DEFAULT_DRAFTS, type Drafts } from "../protocol/drafts.ts";
import { InputError } from "../protocol/errors.ts";
import { changesAt, type Fault, revisionsOf, suiteOf } from "./faults/fault.ts";

/** The revisions for one server: those asked for, else ones in which its faults are defects, else the defaults. */
export function draftsFor(faults: Fault[], requested: Partial<Drafts>): Drafts {
  const drafts: Drafts = { ...DEFAULT_DRAFTS };
  for (const fault of faults) {
    if (changesAt([fault], drafts).length === 0) Object.assign(drafts, { [suiteOf(fault)]: revisionsOf(fault).at(-1) });
  }
  Object.assign(drafts, requested);
  const idle = faults.find((fault) => changesAt([fault], drafts).length === 0);
  if (idle)
    throw new InputError(
      `The fault ${idle.id} belongs to revision ${revisionsOf(idle).join(" and ")}. Choose that revision, or leave it out.`,
    );
  return drafts;
}
