import { asList, isObject, type JsonObject } from "../../../../../protocol/json.ts";
import { statusName } from "../../../../../protocol/status-list/list.ts";
import { blocked, show } from "../../../../kit/index.ts";

/** What a program said about one token. */
export interface ProgramOutput {
  /** Absent where it refused the token. */
  status?: number;
  reason?: string;
  /** The optional parts of the protocol that it declares. */
  features: string[];
}

const NAMES = new Map(Object.entries({ valid: 0, invalid: 1, revoked: 1, suspended: 2 }));
const FORM = 'It must print {"status": NUMBER}, or {"error": "REASON"} to refuse.';

function statusIn(value: unknown): number | undefined {
  const text = typeof value === "string" || typeof value === "number" ? String(value).trim().toLowerCase() : "";
  return /^(\d{1,9}|0x[\da-f]{1,2})$/.test(text) ? Number(text) : NAMES.get(text);
}

function reasonIn(error: unknown): string | undefined {
  if (typeof error === "string") return error.trim() || undefined;
  if (isObject(error) && typeof error.message === "string") return error.message;
  return error ? show(error) : undefined;
}

/** Takes any plain spelling. An answer that says nothing, or says both things, is never a refusal. */
export function readAnswer(printed: JsonObject): ProgramOutput {
  const [status, reason] = [statusIn(printed.status), reasonIn(printed.error)];
  const features = asList(printed.features).flatMap((name) => (typeof name === "string" ? name.toLowerCase() : []));
  if (status === undefined && reason === undefined) blocked(`The program gave neither a status nor an error. ${FORM}`);
  if (status === 0 && reason !== undefined) blocked(`The program gave both the status VALID and an error. ${FORM}`);
  return reason === undefined ? { status, features } : { reason, features };
}

export function describeStatus(status: number): string {
  return `status ${status} (${statusName(status)})`;
}

export function describeAnswer({ status, reason }: ProgramOutput): string {
  return status === undefined ? `a refusal: ${show(reason)}` : describeStatus(status);
}
