import { fork } from "node:child_process";
import type { Answer, Order } from "./server.ts";

/** Seconds without a sign of life, after which a mutant is taken to be in an endless loop. */
const SILENCE = 10;
const START_SECONDS = 30;

export interface ServerProcess {
  ask(order: Order): Promise<Answer>;
  /** Aborted, with the reason, when the process has been killed. */
  killed: AbortSignal;
  hasEnded(): boolean;
  kill(reason: string): void;
}

/** Works with the program of `server.ts`, with the mutant of that key switched on, or none. */
export async function withServer<T>(
  program: string,
  key: string | undefined,
  work: (server: ServerProcess) => Promise<T>,
): Promise<T> {
  const child = fork(program, {
    // Reading a system's CAs is two thirds of a bare start of Node.
    env: { ...process.env, __STRYKER_ACTIVE_MUTANT__: key, NODE_EXTRA_CA_CERTS: "" },
    execArgv: ["--max-old-space-size=512"],
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  const killer = new AbortController();
  const kill = (reason: string): void => {
    killer.abort(reason);
    child.kill("SIGKILL");
  };
  let complaints = "";
  child.stderr?.on("data", (chunk: Buffer) => {
    complaints = (complaints + chunk).slice(-4000);
  });
  const ended = new Promise<Answer>((resolve) =>
    child.on("close", () =>
      resolve({ error: killer.signal.reason ?? /^\w*Error.*/m.exec(complaints)?.[0] ?? "It ended." }),
    ),
  );
  // Counted in ticks, so that a stall of this process is not blamed on the other.
  let silent = 0;
  const watch = setInterval(() => ++silent > SILENCE && kill("It hung."), 1000);
  let hear: ((answer: Answer) => void) | undefined;
  child.on("message", (message: Answer | "alive") => {
    silent = 0;
    if (message !== "alive") hear?.(message);
  });
  const ask = (order: Order): Promise<Answer> => {
    const deadline = setTimeout(kill, START_SECONDS * 1000, "It was never ready.");
    const answer = new Promise<Answer>((resolve) => {
      hear = resolve;
    });
    // If it cannot be sent, the process has ended.
    child.send(order, () => undefined);
    return Promise.race([answer, ended]).finally(() => clearTimeout(deadline));
  };
  try {
    return await work({ ask, kill, killed: killer.signal, hasEnded: () => !child.connected || child.killed });
  } finally {
    clearInterval(watch);
    kill("Its work is done.");
    await ended;
  }
}
