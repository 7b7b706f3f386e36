import { randomToken } from "../../protocol/oauth.ts";
import { blocked, isOutcome } from "../kit/index.ts";
import { bearer } from "./drivers/server/credential.ts";
import { nobody } from "./drivers/server/subjects.ts";
import type { Trial } from "./drivers/server.ts";

/** A defect that has a check of its own, and would fail many others with it. */
interface WiderDefect {
  check: string;
  what: string;
  shows(trial: Trial): Promise<boolean>;
}

export const anyToken: WiderDefect = {
  check: "revocation/auth/wrong-credential",
  what: "acts on any token",
  async shows(trial) {
    const probes = await trial.signIn();
    const reply = await trial.send({ prove: async () => bearer(randomToken()) });
    return (await trial.casualties(probes)).length > 0 || reply.ok;
  },
};

export const anyFormat: WiderDefect = {
  check: "revocation/errors/unsupported-format",
  what: "reports success for any format",
  async shows(trial) {
    const format = `x-${trial.context.random.word()}`;
    return (await trial.send({ subject: { format, [format]: nobody(trial.context).email } })).ok;
  },
};

/** One defect, one failure. The wider defect is looked for only when the work has found something broken. */
export async function apartFrom<T>(defect: WiderDefect, trial: Trial, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!isOutcome(error, "broken") || !(await defect.shows(trial))) throw error;
    return blocked(`The server ${defect.what}, as ${defect.check} shows. Put that right first.`);
  }
}
