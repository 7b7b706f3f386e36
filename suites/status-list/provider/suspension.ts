import { messageOf } from "../../../protocol/errors.ts";
import { SUSPENDED, VALID } from "../../../protocol/status-list/list.ts";
import { isRefusal } from "../../harness/http/client.ts";
import { broken, type Context, given, needsExtra, skip } from "../../kit/index.ts";
import { settingsOf } from "../settings.ts";
import { needsSetStatus, setByHook } from "./changing.ts";
import { issueReferenced, type Referenced, tokenSource } from "./issuing.ts";
import { expectValid, once, roundTrip } from "./round-trip.ts";
import { expectStatus } from "./watching.ts";

/** Unless the settings say that the hook can suspend, its refusal means that it cannot. */
async function suspend(context: Context, subject: Referenced, declared?: boolean): Promise<void> {
  try {
    await setByHook(context, subject, SUSPENDED);
  } catch (error) {
    if (declared || !isRefusal(error)) throw error;
    skip(`The hook does not offer suspension. ${messageOf(error)}`);
  }
}

export const suspensionTrip = once(async (context) => {
  const { hooks } = context.target.settings;
  const declared = settingsOf(context).suspension;
  if (declared === false) skip("The target does not suspend tokens.");
  if (!hooks?.setStatus && declared) needsSetStatus();
  if (!hooks?.setStatus) skip("Suspension is optional, and only hooks.setStatus could ask for it.");
  await given(() => roundTrip(context));
  const subject = await issueReferenced(await tokenSource(context, 1));
  const { reference } = subject;
  const before = await given(() => expectValid(context, subject));
  if (before.statuses.bits === 1) {
    if (!declared) skip("The list has one bit for each token, so it has no SUSPENDED.");
    broken("The target suspends tokens, but one bit cannot say so.", { expected: "bits of 2 or more", actual: "1" });
  }
  await suspend(context, subject, declared);
  const ifUnchanged = async (): Promise<void> => {
    if (declared) return;
    needsExtra("statusList.suspension", "true or false: hooks.setStatus took the status 2, and nothing changed");
  };
  const during = await expectStatus(context, {
    reference,
    status: SUSPENDED,
    after: "suspension",
    before,
    ifUnchanged,
  });
  await setByHook(context, subject, VALID);
  await expectStatus(context, { reference, status: VALID, after: "the suspension was lifted", before: during });
  return `Entry ${reference.idx} went from VALID to SUSPENDED and back.`;
});
