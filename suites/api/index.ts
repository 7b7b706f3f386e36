export type { Drafts, SuiteId } from "../../protocol/drafts.ts";
export { InputError } from "../../protocol/errors.ts";
export { exitCodeOf } from "../../reports/exit-code.ts";
export type { Report, Result, Status, SuiteResult, Verdict } from "../../reports/report.ts";
export { writeReports } from "../../reports/write-reports.ts";
export { type Reference, type ReferenceOptions, startReference } from "./reference.ts";
export { type RunOptions, runSuites } from "./run.ts";
export type { TargetConfig } from "./target.ts";
