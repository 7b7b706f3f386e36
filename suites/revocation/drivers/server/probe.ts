import { blocked, type Reply } from "../../../kit/index.ts";

export type Kind = "refresh token" | "access token" | "session";

/** Shows from outside whether something that a user holds still works. */
export interface Probe {
  kind: Kind;
  /** For messages: "the refresh token". */
  label: string;
  /** Blocks the check where the answer proves neither. */
  isAlive(): Promise<boolean>;
  /** A look that stops short of a new grant, which on some servers would end the user's older one. */
  glance?(): Promise<boolean>;
}

export function provesNothing(reply: Reply, what: string): never {
  blocked(
    `${reply.url.replace(/\?.*/, "")} answered ${reply.summary} when ${what} was tried, which does not show whether it is alive. Make it refuse a dead one as invalid.`,
  );
}

export function listed(probes: { label: string }[]): string {
  return new Intl.ListFormat("en").format(new Set(probes.map(({ label }) => label)));
}
