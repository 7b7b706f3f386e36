import { CborFloat, Tagged } from "../../../protocol/cbor.ts";
import { isObject } from "../../../protocol/json.ts";
import { Redaction } from "../../harness/secrets/redaction.ts";
import type { Secrets } from "../../harness/secrets/secrets.ts";
import type { Inspection } from "./inspection.ts";

const SHOWN_BYTES = 32;

/** What JSON has no form for is written as in CBOR's diagnostic notation. */
function asJson(value: unknown): unknown {
  if (value instanceof Uint8Array) {
    const hex = Buffer.from(value.subarray(0, SHOWN_BYTES)).toString("hex");
    return value.length > SHOWN_BYTES ? `h'${hex}…' (${value.length} bytes)` : `h'${hex}'`;
  }
  if (value instanceof CborFloat) return asJson(value.value);
  if (value instanceof Tagged) return { tag: value.tag, value: asJson(value.value) };
  if (value instanceof Map) return [...value].map(asJson);
  if (Array.isArray(value)) return value.map(asJson);
  if (isObject(value)) return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, asJson(item)]));
  return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;
}

/** As plain JSON, with any credential that the token carries taken out of its claims and of the findings. */
export function withoutSecrets({ findings, ...rest }: Inspection, secrets: Secrets): Inspection {
  const facts = asJson(rest) as typeof rest;
  const request = { method: "", url: "", headers: {}, body: JSON.stringify([facts.header, facts.claims]) };
  secrets.learnFrom({ direction: "received", request, durationMs: 0 });
  const redaction = new Redaction(secrets);
  const clean = (text?: string): string | undefined => text && redaction.text(text);
  return {
    ...facts,
    wrappings: redaction.value(facts.wrappings),
    header: redaction.value(facts.header),
    unprotected: redaction.value(facts.unprotected),
    claims: redaction.value(facts.claims),
    uri: clean(facts.uri),
    findings: findings.map((finding) => ({
      ...finding,
      message: redaction.text(finding.message),
      ...{ expected: clean(finding.expected), actual: clean(finding.actual), cause: clean(finding.cause) },
    })),
  };
}
