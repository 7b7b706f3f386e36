import {
  SIMPLE_FORMATS,
  type SimpleFormat,
  type SimpleIdentifier,
  SUBJECT_MEMBERS,
  type SubjectFormat,
  type SubjectIdentifier,
} from "../../../../../protocol/subject-identifier.ts";
import type { Context, User } from "../../../../kit/index.ts";
import { settingsOf } from "../../settings.ts";

/** The key of a user that each format needs. */
export const USER_KEYS = {
  email: "email",
  opaque: "id",
  iss_sub: "sub",
  account: "account",
  phone_number: "phone",
  did: "did",
  uri: "uri",
} as const satisfies Record<SimpleFormat, keyof User>;

function identifier(format: SimpleFormat, value: string, iss: string | undefined): SimpleIdentifier | undefined {
  if (format === "iss_sub") return iss === undefined ? undefined : { format, iss, sub: value };
  const [member] = SUBJECT_MEMBERS[format];
  return { format, [member]: value };
}

export function identifiersOf({ target }: Context, user: User): SimpleIdentifier[] {
  return SIMPLE_FORMATS.flatMap((format) => {
    const value = user[USER_KEYS[format]];
    return (value && identifier(format, value, user.iss ?? target.settings.idp?.issuer)) || [];
  });
}

/** `undefined` where the target file lacks what the format needs. Aliases are those in formats that the server has. */
export function subjectOf(context: Context, user: User, format: SubjectFormat): SubjectIdentifier | undefined {
  const all = identifiersOf(context, user);
  if (format !== "aliases") return all.find((one) => one.format === format);
  const supported = all.filter((one) => settingsOf(context).formats?.includes(one.format));
  const identifiers = supported[0] ? supported : all;
  return identifiers[0] && { format, identifiers };
}

/** A user that no server has. Every value is under a name or in a range that is reserved for examples. */
export function nobody({ random }: Context, word = random.word()): User {
  const name = `nobody-${word}`;
  return {
    email: `${name}@example.test`,
    id: `${name}.example.test`,
    sub: `${name}.example.test`,
    account: `acct:${name}@example.test`,
    phone: "+12025550199",
    did: `did:example:${name}`,
    uri: `https://example.test/${name}`,
  };
}
