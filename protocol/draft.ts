import { FormatError } from "./errors.ts";

export interface Draft<R extends string = string> {
  /** That of its suite. */
  id: string;
  /** A pattern for its name without a revision. */
  fullName: string;
  /** Oldest first. The last is the default. */
  revisions: readonly R[];
}

export function defaultRevision<R extends string>({ revisions }: Draft<R>): R {
  return revisions.at(-1) as R;
}

export function draftNamed<D extends Draft>(known: readonly D[], text: string): D {
  const draft = known.find(({ id }) => id === text.trim().toLowerCase());
  if (draft) return draft;
  throw new FormatError(`there is no suite "${text}"; use one of ${known.map(({ id }) => id).join(", ")}`);
}

/** A revision as people write it: `6`, `"06"`, `"-06"`, `"RFC 9728"` or the draft's full name. */
export function parseRevision<R extends string>({ id, fullName, revisions }: Draft<R>, written: string | number): R {
  const short = String(written)
    .toLowerCase()
    .replace(/\s/g, "")
    .replace(/[\u2010-\u2015\u2212]/g, "-")
    .replace(new RegExp(`^(?:${fullName}|draft)?-?`), "")
    .replace(/^(?:rfc-?)?(?=\d{4}$)/, "rfc");
  const revision = short === "" ? undefined : revisions.find((known) => known === short.padStart(2, "0"));
  if (!revision) throw new FormatError(`${id} has no revision "${written}"; use ${revisions.join(" or ")}`);
  return revision;
}

/** As `--draft` takes it. */
export function parseDraftAndRevision<D extends Draft>(known: readonly D[], written: string): [D, string] {
  const [name = "", revision] = written.split("=");
  if (revision === undefined) {
    const example = known[0] ? `, as in ${known[0].id}=${defaultRevision(known[0])}` : "";
    throw new FormatError(`write it as SUITE=REVISION${example}`);
  }
  const draft = draftNamed(known, name);
  return [draft, parseRevision(draft, revision)];
}
