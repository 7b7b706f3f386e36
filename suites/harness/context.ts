import type { Handler } from "../../mocks/net/handler.ts";
import type { Listener, ListenOptions } from "../../mocks/net/listen.ts";
import type { Http } from "./http/client.ts";
import type { ProfileTerms } from "./ledger.ts";
import type { ClientDocuments } from "./oauth/client-documents.ts";
import type { Issuer } from "./oauth/issuer-metadata.ts";
import type { RegistrationRefused } from "./oauth/registration-refused.ts";
import type { ServedIdp } from "./oauth/served-idp.ts";
import type { Detail } from "./outcome.ts";
import type { Proof } from "./proof.ts";
import type { Random } from "./run/random.ts";
import type { Client, Registration } from "./target/settings.ts";
import type { Target } from "./target/target.ts";
import type { User } from "./target/user-field.ts";

/** A way to end all of a user's tokens, for a suite that judges only what follows from that. */
export interface Revoker {
  isSetUp(context: Context): boolean;
  revoke(context: Context, user: User): Promise<void>;
  /** How long it may take to show. */
  settleSeconds(context: Context): number;
  /** What else comes with its revocations, in whichever suite. See `Suite.effects`. */
  effects(context: Context): string[];
  /** Signs the users in, and gives one whose tokens then end while the run sends nothing. */
  signedOutByOthers(context: Context): Promise<User | undefined>;
}

/** Work that several checks share. It runs once, and its exchanges are shown with each of them. */
export type Fixture<T> = (context: Context) => Promise<T>;

/** A fixture that keeps its users and its mocks for as long as checks use it, and until others need the users. */
export interface SharedLease<T> {
  open: Fixture<T>;
  /** No check that shared the lease has passed unless this does. */
  close?(context: Context, opened: T): Promise<void>;
}

export interface Context {
  readonly target: Target;
  /** The revision of each draft that the target is held to. */
  readonly drafts: Record<string, string>;
  /** The profiles that it is judged by. */
  readonly profiles: readonly ProfileTerms[];
  readonly http: Http;
  readonly issuer: Issuer;
  /** The mock IdP, where the harness serves it. */
  readonly idp?: ServedIdp;
  /** Serves Client ID Metadata Documents. */
  readonly clientDocuments: ClientDocuments;
  /** Where the run may register clients. Each is deleted at its end. */
  readonly registerClient?: (context: Context, wanted: Registration) => Promise<Client | RegistrationRefused>;
  /** The ids of the suites that the user has asked for: by name, or by a section in the target file. */
  readonly configuredSuites: string[];
  readonly revoker?: Revoker;
  /** False where requests are to go one by one: with `http.concurrency` 1, and while a failure is confirmed. */
  readonly parallel: boolean;
  /** False while a result is confirmed. */
  readonly isFirstTry: boolean;
  /** Seeded by the run's seed and the check's id. */
  readonly random: Random;
  /** The run's seed, the factor on the number of generated cases, and any number that is to count as many. */
  readonly generation: { seed: number; scale: number; many?: number };
  /** Aborted when the run is interrupted. */
  readonly signal: AbortSignal;
  /** Holds users alone until the check ends. It takes them in one call, and then uses no fixture that takes any. */
  lease(count: 1): Promise<[User]>;
  lease(count: 2): Promise<[User, User]>;
  lease(users: number | User[]): Promise<User[]>;
  /** Joins the lease, and opens it if it is not open. When it closes, the fixtures that used it are dropped. */
  share<T>(lease: SharedLease<T>): Promise<T>;
  /** A fixture that finds a requirement broken blocks those who use it, so that one defect is not many failures. */
  use<T>(fixture: Fixture<T>): Promise<T>;
  /** Notes behaviour that is legal but harms interoperability. The check goes on, and ends as `warn` at best. */
  warn(message: string, detail?: Detail): void;
  /** Notes that a pass proves something only if this setting holds what it says, which nothing could show. */
  takesOnTrust(setting: string): void;
  /** Names the exchanges that a pass keeps. Without it, a pass keeps its last. */
  passesBy(proof: Proof[]): void;
  /** Serves a mock until the check ends, and records what it receives. */
  listen(handler: Handler, options?: ListenOptions): Promise<Listener>;
  /** Tells the user what the run is waiting for, until the result is called. */
  waiting(seconds: number, what?: string): () => void;
  /** Runs when the check ends, however it ends. */
  defer(cleanUp: () => unknown): void;
}
