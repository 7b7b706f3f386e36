import { GivenUp } from "../../mocks/net/program.ts";
import { messageOf } from "../../protocol/errors.ts";
import type { JsonObject } from "../../protocol/json.ts";
import { privateJwk, type SigningKey } from "../../protocol/keys.ts";
import type { Context } from "../harness/context.ts";
import { TimedOut } from "../harness/hooks/command.ts";
import { recordedRun } from "../harness/hooks/recorded-run.ts";
import { blocked, Outcome, show } from "../harness/outcome.ts";

/** Gives one case to the client under test. A crash, a hang or silence blocks the check: it is never a refusal. */
export async function askProgram(
  { target, signal, http }: Context,
  role: string,
  input: JsonObject,
): Promise<JsonObject> {
  const program = target.programs[role] ?? blocked(`Give a program to test, with \`client --role ${role}\`.`);
  try {
    return await recordedRun(http, { url: `program:${role}` }, input, () => program(input, signal));
  } catch (error) {
    if (error instanceof GivenUp) throw new TimedOut("The program did not end within the time-out.");
    throw error instanceof Outcome ? error : new Outcome("blocked", `The program crashed: ${messageOf(error)}`);
  }
}

/** What a program says of its own attempt. The mocks' record outranks it. */
export interface Claim {
  ok: boolean;
  /** For a message: empty, or a sentence that quotes the program's reason. */
  said: string;
  /** For `proves`. */
  answer: JsonObject;
}

function truthOf(value: unknown): boolean | undefined {
  if (typeof value === "object") return undefined;
  if (/^(true|yes|1)$/i.test(String(value))) return true;
  return /^(false|no|0)$/i.test(String(value)) ? false : undefined;
}

/** `{ "ok": true }` or `{ "ok": false, "error": "..." }`, and the near misses that mean only one thing. */
export function claimOf(answer: JsonObject): Claim {
  const stated = truthOf(answer.ok ?? answer.success ?? answer.revoked ?? answer.fetched);
  const ok = stated ?? (answer.error || answer.refused ? false : undefined);
  if (ok === undefined) blocked('The program\'s answer has no "ok". It must print {"ok": true} or {"ok": false}.');
  const reason = answer.error ?? answer.reason;
  return { ok, answer, said: !ok && reason ? ` It said: ${show(reason)}.` : "" };
}

/**
 * Like `askProgram`, but a crash blocks the check only when the claim is read. A check looks at what its mocks saw
 * first, so a program that gave a credential away and then crashed still fails.
 */
export async function askForClaim(context: Context, role: string, input: JsonObject): Promise<() => Claim> {
  try {
    const answer = await askProgram(context, role, input);
    return () => claimOf(answer);
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

/** A private key in the two forms that libraries take. Neither reaches the report. */
export function keyForProgram({ http }: Context, signer: SigningKey): { key: JsonObject; keyPem: string } {
  const forms = {
    key: privateJwk(signer),
    keyPem: String(signer.key.export({ format: "pem", type: "pkcs8" })),
  };

  for (const member of ["d", "p", "q", "dp", "dq", "qi"]) http.secrets.learn(forms.key[member]);
  return forms;
}

/** A program that reached no mock at all has most often not picked up the CA. */
export function neverArrived({ said }: Claim): never {
  blocked(
    `No request of the program reached a mock.${said} It must trust the CA in the file that SSL_CERT_FILE names, and use no proxy for 127.0.0.1.`,
  );
}
