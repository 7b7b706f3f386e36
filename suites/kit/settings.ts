import type { Draft } from "../../protocol/draft.ts";
import type { Context } from "../harness/context.ts";
import { type Members, revision, type Section, section } from "../harness/target/fields.ts";
import type { SuiteSettings } from "../harness/target/suite-settings.ts";

export { AUTH_METHODS, type Credentials, credentialMembers, requireCredential } from "../harness/target/credentials.ts";
export * from "../harness/target/fields.ts";
export * from "../harness/target/key-fields.ts";
export type { Client } from "../harness/target/settings.ts";
export { nameOf, user } from "../harness/target/user-field.ts";

interface Declaration<M, R extends string, W> extends Omit<SuiteSettings, "section"> {
  /** What differs on the wire, by revision. */
  traits: Record<R, W>;
  description: string;
  /** Beside `draft`, which every suite has. */
  members: M;
}

export interface Declared<T, R, W> {
  /** For the suite's declaration. */
  settings: SuiteSettings<T>;
  /** Empty where the target file lacks the section. */
  settingsOf(context: Pick<Context, "target">): T;
  isConfigured(context: Pick<Context, "target">): boolean;
  /** The revision that the target is held to. */
  revisionOf(context: Pick<Context, "drafts">): R;
  traitsOf(context: Pick<Context, "drafts">): W;
}

/** Declares a suite's section of the target file, and gives the typed ways to read it. */
export function declareSettings<M extends Members, R extends string, W>(
  draft: Draft<R>,
  { key, description, members, hooks, traits }: Declaration<M, R, W>,
): Declared<Section<M> & { draft?: R }, R, W> {
  type Value = Section<M> & { draft?: R };
  const given = ({ target }: Pick<Context, "target">): Value | undefined =>
    (target.settings as Record<string, Value | undefined>)[key];
  const field = section(description, { draft: revision(draft), ...members });
  return {
    settings: { key, hooks, traits, section: field as SuiteSettings<Value>["section"] },
    settingsOf: (context) => given(context) ?? ({} as Value),
    isConfigured: (context) => given(context) !== undefined,
    revisionOf: ({ drafts }) => drafts[draft.id] as R,
    traitsOf: ({ drafts }) => traits[drafts[draft.id] as R],
  };
}
