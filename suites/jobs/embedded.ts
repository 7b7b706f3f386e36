import type { Change } from "../../mocks/faults/fault.ts";
import { startReference } from "../../mocks/start.ts";
import type { Drafts } from "../../protocol/drafts.ts";
import { TARGET_FILE } from "../catalogue.ts";
import { readTarget, type Target } from "../harness/target/target.ts";

/** Starts the reference and the actors on loopback, over TLS, for as long as the work takes. */
export async function withEmbedded<T>(
  drafts: Drafts,
  changes: Change[],
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const reference = await startReference({ drafts, changes, embedded: true });
  try {
    const source = { value: reference.target, name: "the reference's target", folder: process.cwd() };
    const target = readTarget(TARGET_FILE, source);
    return await work({ ...target, programs: reference.programs, embedded: true });
  } finally {
    await reference.close();
  }
}
