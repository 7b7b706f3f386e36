/** The shape of `report.json`. Every text in it is already free of secrets, and none of it is safe as markup. */

import type { coverage, exchange, report, result, suite, TypeOf } from "./schema.ts";

export type Report = TypeOf<typeof report>;
export type SuiteResult = TypeOf<typeof suite>;
export type Result = TypeOf<typeof result>;
export type Exchange = TypeOf<typeof exchange>;
export type Coverage = TypeOf<typeof coverage>;

export type Status = Result["status"];
export type Level = Result["level"];
export type Basis = NonNullable<Result["basis"]>;
export type Verdict = SuiteResult["verdict"];
export type Summary = Report["summary"];
export type Traffic = NonNullable<Report["traffic"]>;
export type Message = Pick<Exchange["request"], "headers" | "body">;
export type DecodedToken = NonNullable<Exchange["tokens"]>[number];

/**
 * - `met`, `broken`, `warned`: judged by its checks.
 * - `not-exercised`: it applies, but it has no check, or one was blocked or lacked an extra setting.
 * - `not-applicable`: the target lacks the optional feature, or is not the party that it binds.
 * - `not-selected`: the selection left out its checks.
 * - `untestable`: no outside observer can see it.
 */
export type CoverageStatus = Coverage["status"];
