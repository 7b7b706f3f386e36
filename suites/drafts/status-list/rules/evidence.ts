import type { X509Certificate } from "node:crypto";
import { CborFloat, Tagged } from "../../../../protocol/cbor.ts";
import type { UnusableKey, VerificationKey } from "../../../../protocol/keys.ts";
import {
  type Format,
  revisionWith,
  type StatusDraft,
  type Traits,
} from "../../../../protocol/status-list/revisions.ts";
import type { Token } from "../../../../protocol/status-list/token.ts";
import { foundNearby, type Rule, show } from "../../../kit/index.ts";

/** What a signature may be verified against. */
export interface Trust {
  keys: readonly VerificationKey[];
  /** What their source has beside them. */
  unusable?: readonly UnusableKey[];
  anchors: readonly X509Certificate[];
  /** Whether the signer's key must be among these, as when the user named them. If not, a stranger's is no failure. */
  complete: boolean;
  /** Set where the key is no basic setting: the one that would supply it. */
  extra?: string;
  /** A sentence that says how to supply the key. */
  cure: string;
}

export const NO_TRUST: Trust = { keys: [], anchors: [], complete: false, cure: "" };

/** One decoded token, and what is known about it. A rule uses no network. */
export interface Evidence {
  draft: StatusDraft;
  token: Token;
  /** When the token was obtained, in seconds. */
  now: number;
  /** The URI that a list was fetched from. Only `inspect` may lack it. */
  uri?: string;
  trust: Trust;
  /** A sentence on the issuer's clock, where it is known to be far from ours. */
  skew?: string;
}

export type Judge = Rule<Evidence>["judge"];

/** A rule for the Status List Tokens of one format. */
export interface ListRule extends Rule<Evidence> {
  format: Format;
  /** The claim or header parameter that a report points to. */
  mark?: string;
}

/** `show`, for values that may come from CBOR. */
export function describe(value: unknown): string {
  if (value instanceof Uint8Array) return `a byte string of ${value.length} bytes`;
  if (value instanceof CborFloat) return `the floating-point number ${value.value}`;
  if (value instanceof Tagged) return `a value with CBOR tag ${value.tag}`;
  return typeof value === "number" ? String(value) : show(value);
}

/** The likely cause of a missing claim: it has a near name, stands in another place, or in a CWT is keyed by text. */
export function whyMissing({ claims, header }: Token, name: string): string | undefined {
  if (claims[name] !== undefined) return undefined;
  if (`"${name}"` in claims) return `The claim is keyed by the text "${name}"; a CWT uses its integer label.`;
  return foundNearby(name, { "the claims": claims, "the header": header });
}

/** For a cause, where a token has a trait of other revisions. */
export function asInRevision(has: (traits: Traits) => boolean): string {
  const draft = revisionWith(has);
  return `as in revision ${draft}; use --draft status-list=${draft}`;
}
