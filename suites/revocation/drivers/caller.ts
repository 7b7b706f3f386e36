import type { Program } from "../../../mocks/net/program.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { verificationKey } from "../../../protocol/keys.ts";
import type { KeySource } from "../../harness/target/key-fields.ts";
import { blocked, broken, type Claim, type Context, type Fixture, neverArrived, Outcome } from "../../kit/index.ts";
import { type Attempt, type Scene, setScene } from "./caller/mock-server.ts";
import type { Call } from "./caller/receiver.ts";

/** The requests that a caller sent to a sound server, and what is known of the caller. */
export interface Hearing {
  calls: Call[];
  endpoint: string;
  idp: { issuer?: string; clientId?: string; keys?: KeySource; signIdTokens: boolean };
  token?: string;
  /** Known only of a program that the harness started. */
  started?: { at: number; user: Scene["user"]; claims: Claim[] };
}

const hosted = new WeakMap<Program, Fixture<Hearing>>();

/** Stands in a program's place for a caller that cannot be started, whose requests `wait` collects. */
export function hostedCaller(wait: Fixture<Hearing>): Program {
  const program: Program = async () => needsCommand();
  hosted.set(program, wait);
  return program;
}

export function needsCommand(): never {
  const message = "Only a caller that is run as a command can be given this case. Put its command after --.";
  throw new Outcome("skip", message, { missing: "COMMAND" });
}

/** Ends the check unless the endpoint was called. `circumstance` completes "The endpoint was not called". */
export function expectCall({ calls, others, claim }: Attempt, circumstance = "", cause?: string): void {
  const { ok, said } = claim();
  if (calls[0]) return;
  if (!ok && !others[0]) neverArrived(claim());
  broken(`The endpoint was not called${circumstance}${ok ? ", yet the program reported success" : ""}.${said}`, {
    expected: "a request to the global_token_revocation_endpoint of the issuer's metadata",
    actual: others.join(", ") || "no request",
    cause,
  });
}

/** Two runs with the same input, so that a `jti` which is derived from it shows. */
export async function twoRuns(context: Context): Promise<Hearing | Attempt> {
  const at = nowInSeconds();
  const { attempt, endpoint, user, idp, token } = await setScene(context);
  const attempts: Attempt[] = [];
  while (attempts.length < 2) {
    const latest = await attempt();
    latest.claim();
    if (!latest.calls[0]) return latest;
    attempts.push(latest);
  }
  return {
    calls: attempts.flatMap(({ calls }) => calls),
    endpoint,
    idp: { ...idp, keys: { keys: [verificationKey(idp.key)] }, signIdTokens: true },
    token,
    started: { at, user, claims: attempts.map(({ claim }) => claim()) },
  };
}

export function waitingFor({ target }: Context): Fixture<Hearing> | undefined {
  const program = target.programs["revocation-caller"];
  return program && hosted.get(program);
}

export async function hearing(context: Context): Promise<Hearing> {
  const heard = await context.use<Hearing | Attempt>(waitingFor(context) ?? twoRuns);
  if ("endpoint" in heard) return heard;
  blocked("The program did not call the endpoint of a sound server. See revocation/caller/calls-endpoint.");
}

/** The control of every case of its own: the program calls a sound server. */
export async function started(context: Context): Promise<NonNullable<Hearing["started"]>> {
  if (waitingFor(context)) needsCommand();
  return (await hearing(context)).started ?? needsCommand();
}
