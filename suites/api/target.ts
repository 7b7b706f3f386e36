import type { SigningKey } from "../../protocol/keys.ts";
import type { settingsOf as discovery } from "../drafts/discovery/settings.ts";
import type { settingsOf as revocation } from "../drafts/revocation/settings.ts";
import type { settingsOf as statusList } from "../drafts/status-list/settings.ts";
import type { settingsOf as txnToken } from "../drafts/txn-token/settings.ts";
import type { KeySource } from "../harness/target/key-fields.ts";
import type { Settings } from "../harness/target/settings.ts";
import type { TotpSettings } from "../harness/target/totp-field.ts";
import type { User } from "../harness/target/user-field.ts";

/** A setting as it is written, from the same setting as it has been read. */
type Written<T> = unknown extends T
  ? unknown
  : T extends string | number | boolean | undefined
    ? T
    : T extends SigningKey | KeySource | TotpSettings
      ? string | object
      : T extends (infer Item)[]
        ? readonly Written<Item>[]
        : [keyof T] extends ["host" | "port"]
          ? string | number
          : { [K in keyof T]: Written<T[K]> };

type Returning<T> = T | Promise<T>;
type HookOf<Call> = string | readonly string[] | Call;
type ReferencedToken = ({ token: string } | { uri: string; idx: number }) & { handle?: unknown };
type ForUser = { user: User; scope?: string };

interface Hooks {
  signIn?: HookOf<
    (
      input: ForUser & { resource?: string },
    ) => Returning<{ accessToken?: string; refreshToken?: string; idToken?: string; cookie?: string; scope?: string }>
  >;
  referencedToken?: HookOf<() => Returning<ReferencedToken>>;
  setStatus?: HookOf<
    (input: { token?: string; uri?: string; idx?: number; handle?: unknown; status: number }) => unknown
  >;
  subjectToken?: HookOf<(input: ForUser) => Returning<{ token: string; type?: string; scope?: string }>>;
}

interface Sections {
  revocation?: ReturnType<typeof revocation>;
  statusList?: ReturnType<typeof statusList>;
  txnToken?: ReturnType<typeof txnToken>;
  discovery?: ReturnType<typeof discovery>;
}

/** The content of a target file. Paths start from the working directory, and a hook may be a function. */
export type TargetConfig = Written<Omit<Settings, "hooks" | "register"> & Sections> & {
  hooks?: Hooks;
  register?: boolean | Written<Settings["register"]>;
};
