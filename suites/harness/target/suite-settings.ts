import type { Field } from "./fields.ts";

/** A suite's part of the target file. */
export interface SuiteSettings<T = unknown> {
  /** The name of its section. */
  key: string;
  section: Field<T>;
  /** The hooks that it calls, each with what it does. */
  hooks?: Record<string, string>;
  /** What differs on the wire, by revision. */
  traits?: Record<string, unknown>;
}
