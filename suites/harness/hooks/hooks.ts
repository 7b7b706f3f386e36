import { messageOf } from "../../../protocol/errors.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import type { Context } from "../context.ts";
import { DEFAULT_TIMEOUT_SECONDS } from "../http/limits.ts";
import { blocked, Outcome } from "../outcome.ts";
import { foundIn } from "../proof.ts";
import type { Hook, HookFunction } from "../target/hook-field.ts";
import { runCommand, TimedOut } from "./command.ts";
import { recordedRun } from "./recorded-run.ts";

async function callFunction(
  hook: HookFunction,
  name: string,
  input: JsonObject,
  seconds: number,
  signal: AbortSignal,
): Promise<JsonObject> {
  let stop = (): void => undefined;
  const givenUp = new Promise<never>((_, reject) => {
    stop = () =>
      reject(
        new TimedOut(
          `${name} did not return within the time-out of ${seconds} s. If it is only slow, raise http.timeout.`,
        ),
      );
  });
  const timer = setTimeout(stop, seconds * 1000);
  signal.addEventListener("abort", stop);
  try {
    const answer = (await Promise.race([hook(structuredClone(input)), givenUp])) ?? {};
    return isObject(answer) ? answer : blocked(`${name} must return an object.`);
  } catch (error) {
    throw error instanceof Outcome ? error : new Outcome("blocked", `${name} threw: ${messageOf(error)}`);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
  }
}

async function callUrl({ http }: Context, url: string, name: string, input: JsonObject): Promise<JsonObject> {
  const reply = await http.send({ url, hook: name, json: input, headers: { accept: "application/json" } });
  if (!reply.ok) blocked(`${name} answered ${reply.summary}. It must answer 200, with a JSON object.`);
  return reply.body.length === 0
    ? {}
    : foundIn(reply, reply.json ?? blocked(`The answer of ${name} is ${reply.whyNotJson}. It must be a JSON object.`));
}

function call(context: Context, hook: Hook, name: string, input: JsonObject): Promise<JsonObject> {
  const { target, signal } = context;
  const timeoutSeconds = target.settings.http?.timeout ?? DEFAULT_TIMEOUT_SECONDS;
  signal.throwIfAborted();
  if (typeof hook === "string") return callUrl(context, hook, name, input);
  if (typeof hook === "function") return callFunction(hook, name, input, timeoutSeconds, signal);
  return runCommand(hook, input, { name, timeoutSeconds, timeoutSetting: "http.timeout", signal, cwd: target.folder });
}

/** Calls a hook of the target file. One that is absent, fails or hangs blocks the check. */
export async function callHook(context: Context, hookName: string, input: JsonObject): Promise<JsonObject> {
  const { target, http } = context;
  const name = `hooks.${hookName}`;
  const hook = target.settings.hooks?.[hookName] ?? blocked(`Set ${name}.`);

  const callUnlessHung = async (): Promise<JsonObject> => {
    http.breaker.blockIfGivenUp(name);
    const answer = await call(context, hook, name, input).catch((error: unknown) => {
      throw error instanceof TimedOut ? http.breaker.failed(name, error) : error;
    });
    for (const [member, value] of Object.entries(answer)) {
      if (/token$/i.test(member)) http.secrets.learn(value, `the answer of ${name}`);
      else if (member === "cookie" && typeof value === "string")
        http.secrets.learnCookies("cookie", value, `the answer of ${name}`);
    }
    return answer;
  };
  // A URL takes its turn as any request does.
  const answer = await (typeof hook === "string"
    ? callUnlessHung()
    : recordedRun(http, { url: `hook:${hookName}`, hook: name }, input, callUnlessHung));
  http.breaker.worked(name);
  return answer;
}
