import type { Result } from "../../../reports/report.ts";

/** The rest of a result still holds secrets while the run goes on. */
export type Finished = Pick<Result, "id" | "draft" | "status" | "missing">;

export interface Progress {
  /** More checks are about to run. */
  planned(count: number): void;
  /** It has run once. Its status may yet change. */
  tried(result: Finished): void;
  /** With the status that the report has. */
  finished(result: Finished): void;
  /** Until the result is called. `what` completes "waiting for", and holds no secret. */
  waiting(what: string, atMostSeconds: number): () => void;
}
