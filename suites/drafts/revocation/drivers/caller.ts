import type { Program } from "../../../../mocks/net/program.ts";
import { type Jwt, nowInSeconds } from "../../../../protocol/jwt.ts";
import { verificationKey } from "../../../../protocol/keys.ts";
import {
  type BadRequest,
  blocked,
  blockedBy,
  broken,
  type Claim,
  type Context,
  expectRefused,
  type Fixture,
  neverArrived,
  Outcome,
  type Party,
  type Proof,
  proves,
  skip,
} from "../../../kit/index.ts";
import type { KeySource } from "../../../kit/settings.ts";
import { type Difference, type MockServer, type ProgramRun, serveMockServer } from "./caller/mock-server.ts";
import type { Call } from "./caller/receiver.ts";

/** The requests that a caller sent to a sound server, and what is known of the caller. */
export interface Received {
  calls: Call[];
  endpoint: string;
  idp: { issuer?: string; clientId?: string; keys?: KeySource; signIdTokens: boolean };
  token?: string;
  /** Known only of a program that the harness started. */
  started?: { at: number; user: MockServer["user"]; claims: Claim[] };
}

/** Stands in a program's place for a caller that cannot be started, whose requests `wait` collects. */
export function hostedCaller(wait: Fixture<Received>): Program {
  return Object.assign(async () => needsCommand(), { wait });
}

function needsCommand(): never {
  const message = "Only a caller that is run as a command can be given this case. Put its command after --.";
  throw new Outcome("skip", message, { missing: "COMMAND" });
}

/** Ends the check unless the endpoint was called. `circumstance` completes "The endpoint was not called". */
export function expectCall({ calls, others, claim, lastOther }: ProgramRun, circumstance = "", cause?: string): void {
  const { ok, said } = claim();
  if (calls[0]) return;
  if (!ok && !others[0]) neverArrived(claim());
  broken(`The endpoint was not called${circumstance}${ok ? ", yet the program reported success" : ""}.${said}`, {
    expected: "a request to the global_token_revocation_endpoint of the issuer's metadata",
    actual: others.join(", ") || "no request",
    cause,
    proof: [proves(lastOther, "the caller's last request"), proves(claim().answer, "what the program reported")],
  });
}

/** Two runs with the same input, so that a `jti` which is derived from it shows. */
export async function twoRuns(context: Context): Promise<Received | ProgramRun> {
  const at = nowInSeconds();
  const { run, endpoint, user, idp, token } = await serveMockServer(context);
  const runs: ProgramRun[] = [];
  while (runs.length < 2) {
    const latest = await run();
    latest.claim();
    if (!latest.calls[0]) return latest;
    runs.push(latest);
  }
  return {
    calls: runs.flatMap(({ calls }) => calls),
    endpoint,
    idp: { ...idp, keys: { keys: [verificationKey(idp.key)] }, signIdTokens: true },
    token,
    started: { at, user, claims: runs.map(({ claim }) => claim()) },
  };
}

export function waitingFor({ target }: Context): Fixture<Received> | undefined {
  return (target.programs["revocation-caller"] as { wait?: Fixture<Received> } | undefined)?.wait;
}

export async function received(context: Context): Promise<Received> {
  const seen = await context.use<Received | ProgramRun>(waitingFor(context) ?? twoRuns);
  if ("endpoint" in seen) return seen;
  blockedBy("revocation/caller/calls-endpoint", "The program did not call the endpoint of a sound server.");
}

/** The control of every case of its own: the program calls a sound server. */
export async function started(context: Context): Promise<NonNullable<Received["started"]>> {
  if (waitingFor(context)) needsCommand();
  return (await received(context)).started ?? needsCommand();
}

export const NO_KEYS = "No JWT can be verified. Give --idp-jwks, or an --idp-issuer that publishes its keys.";

export type JwtCall = Call & { jwt: Jwt };

/** An access token may be a JWT too, but it is not the JWT of section 3.5. */
export function hasOwnJwt(call: Call, token?: string): call is JwtCall {
  return call.jwt !== undefined && call.jwt.compact !== token;
}

export async function receivedJwts(context: Context): Promise<Omit<Received, "calls"> & { calls: JwtCall[] }> {
  const seen = await received(context);
  const calls = seen.calls.filter((call) => hasOwnJwt(call, seen.token));
  return calls[0] ? { ...seen, calls } : skip("The caller does not authenticate with a JWT.");
}

/** Runs the program once, against a server that differs so from the one of the control. */
export async function runWith(context: Context, difference: Difference): Promise<ProgramRun> {
  await started(context);
  return (await serveMockServer(context, difference)).run();
}

export function provesCall(call: Call | undefined, ...marks: string[]): Proof[] {
  return [proves(call, "the caller's revocation request", ...marks)];
}

/** Servers to which a caller must send no revocation request. `control` is for those that need more than a plain one. */
export function expectNoCall(
  context: Context,
  servers: (BadRequest & Difference)[],
  control?: Fixture<void>,
): Promise<string> {
  const party: Party<BadRequest & Difference> = {
    name: "The caller",
    expected: "no request to the endpoint",
    async send(_, difference) {
      const { calls, readMetadata, claim } = await runWith(context, difference);
      if (calls[0]) return { accepted: true, actual: "with a revocation request", seen: calls[0] };
      // Sending nothing counts only where the program read the metadata and then said that it had failed.
      const { ok, said } = claim();
      if (!readMetadata) blocked(`The program stopped before it read the metadata.${said}`);
      if (ok) blockedBy("revocation/caller/failure-reported", "The program sent no request, but reported success.");
      return { accepted: false, actual: "no request" };
    },
    control: () => (control ? context.use(control) : started(context)),
  };
  return expectRefused(context, party, servers);
}
