import { FormatError } from "./errors.ts";
import { isObject, isText } from "./json.ts";

/** RFC 9493 section 3.2: the members of each simple format. */
export const SUBJECT_MEMBERS = {
  email: ["email"],
  opaque: ["id"],
  iss_sub: ["iss", "sub"],
  account: ["uri"],
  phone_number: ["phone_number"],
  did: ["url"],
  uri: ["uri"],
} as const;

export type SimpleFormat = keyof typeof SUBJECT_MEMBERS;
export type SubjectFormat = SimpleFormat | "aliases";

export const SIMPLE_FORMATS = Object.keys(SUBJECT_MEMBERS) as SimpleFormat[];
export const SUBJECT_FORMATS: SubjectFormat[] = [...SIMPLE_FORMATS, "aliases"];

/** RFC 9493 section 3 allows a collision-resistant name, and Shared Signals defines the others. */
export const FOREIGN_FORMAT = /[:.]|^(jwt_id|saml_assertion_id|complex|ip-addresses)$/;

export type SimpleIdentifier = { format: SimpleFormat } & Record<string, string>;
export type SubjectIdentifier = SimpleIdentifier | { format: "aliases"; identifiers: SimpleIdentifier[] };

function parseSimple(value: unknown): SimpleIdentifier {
  if (!isObject(value)) throw new FormatError("a subject identifier is a JSON object");
  const format = SIMPLE_FORMATS.find((known) => known === value.format);
  if (!format) throw new FormatError('"format" is missing, or names no format of RFC 9493 that may stand here');
  const members: readonly string[] = SUBJECT_MEMBERS[format];
  const missing = members.find((member) => !isText(value[member]));
  if (missing) throw new FormatError(`the format "${format}" needs a non-empty string in "${missing}"`);
  if (Object.keys(value).length > members.length + 1) {
    throw new FormatError(`the format "${format}" has no members other than ${members.join(" and ")}`);
  }
  return value as SimpleIdentifier;
}

export function parseSubjectIdentifier(value: unknown): SubjectIdentifier {
  if (!isObject(value) || value.format !== "aliases") return parseSimple(value);
  if (!Array.isArray(value.identifiers) || value.identifiers.length === 0) {
    throw new FormatError('the format "aliases" needs a non-empty array in "identifiers"');
  }
  // Section 3.2.8: the recipient uses whichever it knows.
  const isUnknown = (one: unknown): boolean =>
    isObject(one) && isText(one.format) && !SUBJECT_FORMATS.some((known) => known === one.format);
  const known = value.identifiers.filter((one) => !isUnknown(one));
  return { format: "aliases", identifiers: (known[0] === undefined ? value.identifiers : known).map(parseSimple) };
}

export function simpleIdentifiers(subject: SubjectIdentifier): SimpleIdentifier[] {
  return subject.format === "aliases" ? subject.identifiers : [subject];
}

export function isSameSubject(a: SimpleIdentifier, b: SimpleIdentifier): boolean {
  if (a.format !== b.format) return false;
  // RFC 9493 section 3.2.2.1 leaves the case of an address to the recipient. Nearly every provider ignores it.
  if (a.format === "email") return a.email?.toLowerCase() === b.email?.toLowerCase();
  return SUBJECT_MEMBERS[a.format].every((member) => a[member] === b[member]);
}
