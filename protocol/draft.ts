import { FormatError } from "./errors.ts";

export interface Draft<R extends string = string> {
  /** That of its suite. */
  id: string;
  /** A pattern for its name without a revision. */
  fullName: string;
  /** Oldest first. */
  revisions: readonly R[];
  /** The last if not given. */
  default?: R;
}

export function defaultRevision<R extends string>(draft: Draft<R>): R {
  return draft.default ?? (draft.revisions.at(-1) as R);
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
  if (revision) return revision;
  const choices = new Intl.ListFormat("en-GB", { type: "disjunction" }).format(revisions);
  throw new FormatError(`${id} has no revision "${written}"; use ${choices}`);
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

/** The revisions in which something holds. One that is added later holds whatever the one before it does. */
export interface RevisionRange<R extends string = string> {
  /** The first that has it. The oldest if not given. */
  since?: R;
  /** The first that no longer has it. */
  until?: R;
  /** One between them that lacks it. */
  except?: R;
}

export function revisionsIn<R extends string>({ revisions }: Draft<R>, { since, until, except }: RevisionRange): R[] {
  return revisions
    .slice(since ? revisions.indexOf(since as R) : 0, until ? revisions.indexOf(until as R) : undefined)
    .filter((revision) => revision !== except);
}

/** For what is so at every revision, at none, or in a range. */
export function isSoAt(draft: Draft, when: boolean | RevisionRange | undefined, revision: string): boolean {
  return typeof when === "object" ? revisionsIn(draft, when).includes(revision) : Boolean(when);
}

/** A draft's table of what differs on the wire: the oldest revision's traits, and what each later one changes. */
export function traitsByRevision<R extends string, T>(
  { revisions }: Draft<R>,
  oldest: T,
  changes: { [revision in R]?: Partial<T> },
): Record<R, T> {
  let traits = oldest;
  const table = {} as Record<R, T>;
  for (const revision of revisions) table[revision] = traits = { ...traits, ...changes[revision] };
  return table;
}

/** The newest revision of which this is true, or else the default. */
export function newestWith<R extends string>(draft: Draft<R>, has: (revision: R) => boolean): R {
  return draft.revisions.findLast(has) ?? defaultRevision(draft);
}
