import { blocked, listed, type Proof, proves, type Reply } from "../../../../kit/index.ts";

export type Kind = "refresh token" | "access token" | "session" | "code";

/** A token, a code or a session that a user holds, with a way to see from outside whether it still works. */
export interface HeldItem {
  kind: Kind;
  /** For messages: "the refresh token". */
  label: string;
  /** Blocks the check where the answer proves neither. */
  isAlive(): Promise<boolean>;
  /** Stops short of a new grant, which on some servers would end the user's older one. */
  seemsAlive?(): Promise<boolean>;
  /** The latest try, for `proves`. */
  seen?: object;
}

export function ofKind(items: HeldItem[], kind: Kind): HeldItem[] {
  return items.filter((item) => item.kind === kind);
}

export function labelsOf(items: HeldItem[]): string {
  return listed([...new Set(items.map(({ label }) => label))]);
}

export function provesNothing(reply: Reply, what: string): never {
  blocked(
    `${reply.url.replace(/\?.*/, "")} answered ${reply.summary} when ${what} was tried. That does not show whether it still works. Look in the server's log: it has to accept a live one, and refuse a revoked one as invalid.`,
  );
}

/** `when` is as in "2 s later". */
export function provesAlive(items: HeldItem[], when = "afterwards"): Proof[] {
  return items.slice(0, 2).map(({ seen, label }) => proves(seen, `${label}, still accepted ${when}`));
}

export function provesDead(items: HeldItem[], when = "afterwards"): Proof[] {
  return items.slice(0, 1).map(({ seen, label }) => proves(seen, `${label}, refused ${when}`));
}
