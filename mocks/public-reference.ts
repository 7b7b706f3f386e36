import { draftNamed, parseRevision } from "../protocol/draft.ts";
import { ALL_DRAFTS, type Drafts } from "../protocol/drafts.ts";
import { FormatError, InputError } from "../protocol/errors.ts";
import type { JsonObject } from "../protocol/json.ts";
import { isHttpUrl } from "../protocol/well-known.ts";
import type { Assembly } from "./assemble.ts";
import { faultsNamed } from "./faults/catalogue.ts";
import { type Change, changesAt } from "./faults/fault.ts";
import { draftsFor } from "./faulty-drafts.ts";
import { type OwnParties, withOwnParties } from "./own-parties.ts";
import { playUser, type ReferenceUser } from "./public-user.ts";

export interface ReferenceBehaviour extends OwnParties {
  /** Ways in which to break it, as `list faults` names them. */
  faults?: readonly string[];
  /** The revision to speak, by suite. If not given, one in which the faults are defects, or else the default. */
  drafts?: Partial<Drafts>;
}

/** What the package's users see of a reference, on a socket or under msw. */
export interface ReferenceFacts {
  issuer: string;
  /** Two URLs that need an access token. */
  resources: string[];
  drafts: Drafts;
  /** May use the code flow, refresh tokens and client credentials. */
  client: { id: string; secret: string; redirectUri: string; scope: string };
  users: ReferenceUser[];
  /** Plays a user, the first if not given, through an authorization request. Gives the URL of the redirect back. */
  authorize(request: string | URL, user?: ReferenceUser): Promise<string>;
  /** URLs that make an actor act, by name. Each takes a POST, and JSON both ways. */
  controls: Record<string, string>;
  close(): Promise<void>;
}

export function behaviourOf({ faults: ids = [], drafts: requested, ...own }: ReferenceBehaviour): {
  drafts: Drafts;
  changes: Change[];
} {
  const faults = faultsNamed(ids);
  const drafts = draftsFor(faults, parseDrafts(requested));
  return { drafts, changes: [...withOwnParties(own), ...changesAt(faults, drafts)] };
}

export function factsOf({ deployment, target, controls, close }: Assembly): ReferenceFacts & { target: JsonObject } {
  const { server, resources, drafts } = deployment;
  const { client, users } = structuredClone(target) as Pick<ReferenceFacts, "client" | "users">;
  return {
    issuer: server.issuer,
    resources: [...resources],
    drafts: { ...drafts },
    client,
    users,
    authorize: (request, user = users[0] as ReferenceUser) => playUser(deployment, request, user),
    controls,
    target,
    close,
  };
}

function parseDrafts(written: Partial<Drafts> = {}): Partial<Drafts> {
  try {
    const given = Object.entries(written).filter(([, revision]) => revision !== undefined);
    return Object.fromEntries(
      given.map(([name, revision]) => {
        const draft = draftNamed(ALL_DRAFTS, name);
        return [draft.id, parseRevision(draft, revision)];
      }),
    );
  } catch (error) {
    throw error instanceof FormatError ? new InputError(`Cannot use "drafts": ${error.message}.`) : error;
  }
}

export function parseOrigin(option: string, written: string): string {
  if (isHttpUrl(written) && new URL(written).href === `${new URL(written).origin}/`) return new URL(written).origin;
  throw new InputError(`"${option}" must be an origin with no path, such as https://as.example.test.`);
}
