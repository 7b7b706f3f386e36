import { NetworkError } from "../harness/http/transport.ts";
import { blocked, broken, type Check, type Context, type Fixture, needsExtra } from "../kit/index.ts";
import { type Answer, type Ask, exchange, granted } from "./exchange.ts";
import { ifPossible } from "./other-subjects.ts";
import { type Service, tokenService } from "./service.ts";

/** A request with one thing wrong in it. */
export interface Attempt extends Ask {
  /** For messages: "a request without scope". */
  what: string;
  /** The same request with that thing put right. The usual request if not given. */
  control?: Ask;
  /** The error codes that fit. `invalid_request` if not given. */
  codes?: string[];
  /** Whether a token that came back is legal after all, such as one without the scope that was too wide. */
  isHarmless?(answer: Answer): boolean;
  /** Why accepting it may be legal, which makes that a warning. */
  doubt?: string;
  /** The likely cause of accepting it. */
  cause?: string;
  /** Set where a refusal proves little: the extra that would give a better attempt. */
  wants?: [setting: string, what: string];
}

export interface Trial {
  attempt: Attempt;
  /** `undefined` where the connection was refused for its certificate. */
  answer?: Answer;
}

export interface RefusalCheck extends Check {
  trials: Fixture<Trial[]>;
}

interface Declaration extends Omit<Check, "run"> {
  attempts(context: Context, service: Service): Attempt[] | Promise<Attempt[]>;
  /** Checks whose failure would explain this one's. */
  follows?: RefusalCheck | RefusalCheck[];
}

const USUAL: Ask = {};

async function send(context: Context, service: Service, attempt: Attempt): Promise<Trial> {
  try {
    return { attempt, answer: await exchange(context, service, attempt) };
  } catch (error) {
    const cutOff = error instanceof NetworkError && ["tls", "connection"].includes(error.failure);
    if (cutOff && attempt.identity !== undefined) return { attempt };
    throw error;
  }
}

function wasAccepted({ attempt, answer }: Trial): boolean {
  return answer?.issued !== undefined && !attempt.isHarmless?.(answer);
}

function isDefect(trial: Trial): boolean {
  return wasAccepted(trial) && !trial.attempt.doubt;
}

function crashed({ answer }: Trial): boolean {
  return answer !== undefined && answer.reply.status >= 500;
}

/** Controls come last: a subject token or a service that went bad meanwhile then shows. */
async function runTrials(context: Context, service: Service, attempts: Attempt[]): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const attempt of attempts) trials.push(await send(context, service, attempt));
  if (trials.some(isDefect)) return trials;
  for (const control of new Set(attempts.map(({ control }) => control ?? USUAL)))
    await granted(context, service, control);
  // One failure may be chance. The same failure on both sides of a good control is the service's answer.
  for (const [at, trial] of trials.entries()) {
    if (crashed(trial) || !trial.answer) trials[at] = await send(context, service, trial.attempt);
  }
  return trials;
}

function describe({ attempt, answer }: Trial): string {
  const outcome = answer?.issued ? "a token within bounds" : (answer?.reply.summary ?? "no connection");
  return `${attempt.what} (${outcome})`;
}

/** Blocks a check that could only report the other one's defect again. */
export async function requireSound(context: Context, other: RefusalCheck): Promise<void> {
  if ((await ifPossible(context.use(other.trials)))?.some(isDefect)) {
    blocked(`This cannot be judged apart from ${other.id}, which fails. Repair that first.`);
  }
}

/** A check that some requests get no token, while their controls do. How the errors look is judged apart. */
export function refusalCheck({ attempts, follows = [], ...declaration }: Declaration): RefusalCheck {
  const trials: Fixture<Trial[]> = async (context) => {
    const service = await context.use(tokenService);
    return runTrials(context, service, await attempts(context, service));
  };
  return {
    ...declaration,
    trials,
    async run(context) {
      const all = await context.use(trials);
      const accepted = all.filter(wasAccepted);
      const certain = all.filter(isDefect);
      if (certain[0]) {
        for (const other of [follows].flat()) await requireSound(context, other);
        broken(`The service issued a token for ${certain.map(({ attempt }) => attempt.what).join(", and for ")}.`, {
          expected: "an error, and no token",
          actual: `${certain[0].answer?.reply.summary} with a token`,
          cause: certain[0].attempt.cause,
        });
      }
      const wants = all[0]?.attempt.wants;
      if (wants && accepted.length === 0 && all.every(({ attempt }) => attempt.wants)) needsExtra(...wants);
      for (const { attempt } of accepted)
        context.warn(`The service issued a token for ${attempt.what}. ${attempt.doubt}`);
      for (const trial of all.filter(crashed))
        context.warn(`The service fails, and does not refuse, on ${describe(trial)}.`);
      return `Tried ${all.map(describe).join("; ")}. The control got a Txn-Token.`;
    },
  };
}
