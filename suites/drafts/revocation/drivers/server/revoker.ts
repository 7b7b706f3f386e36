import { SUBJECT_FORMATS } from "../../../../../protocol/subject-identifier.ts";
import { blocked, type Context, type Revoker, type User } from "../../../../kit/index.ts";
import { settingsOf } from "../../settings.ts";
import { credentialOf } from "./credential.ts";
import { ENDPOINT, revocationEndpoint, settleSeconds } from "./endpoint.ts";
import { signedOutByOthers } from "./other-callers.ts";
import { sendRevocation } from "./request.ts";
import { subjectOf } from "./subjects.ts";

function isSetUp(context: Context): boolean {
  const { endpoint = context.issuer.metadata?.[ENDPOINT], auth } = settingsOf(context);
  return Boolean(endpoint && (auth ?? context.target.settings.idp?.key));
}

/** Signs the user out, in the first subject format that the server takes. The revocation suite judges the answer. */
async function revoke(context: Context, user: User): Promise<void> {
  const { auth = {}, formats = SUBJECT_FORMATS } = settingsOf(context);
  const endpoint = revocationEndpoint(context);
  const credential = credentialOf(context, auth, endpoint, "revocation.auth");
  let problem = "the target file names the user in no format that the server has";
  for (const format of formats.filter((one) => subjectOf(context, user, one))) {
    const reply = await sendRevocation(context, { endpoint, credential, format, member: "sub_id" }, user);
    if (reply.ok) return;
    problem = `the endpoint answered ${reply.summary}`;
    if (reply.status !== 400 && reply.status !== 404) break;
  }
  blocked(`Global revocation did not work: ${problem}. Check the revocation settings, or set hooks.setStatus.`);
}

function effects(context: Context): string[] {
  return settingsOf(context).events?.poll
    ? ["acknowledge every event in the stream, and so take it from other receivers"]
    : [];
}

export const revoker: Revoker = { effects, isSetUp, revoke, settleSeconds, signedOutByOthers };
