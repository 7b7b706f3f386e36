import { isText, type JsonObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import { randomToken } from "../../../../../protocol/oauth.ts";
import { type BadRequest, blocked, type Context } from "../../../../kit/index.ts";
import { type Account, effectiveRevocation } from "../server.ts";
import { bearer, type Credential } from "./credential.ts";
import { sendRevocation, subjectIn } from "./request.ts";
import { nobody } from "./subjects.ts";

/** Junk is refused too. Each of these blocks the check where a setting is not what it says, and names it where that stays open. */
type Shown = Pick<BadRequest, "onTrust">;

/** A credential is valid where the server has issued it, or refuses it otherwise than one that is made up. */
export async function showCredential(context: Context, credential: Credential, setting: string): Promise<Shown> {
  if (credential.method === "client_credentials") return {};
  const { good } = await effectiveRevocation(context);
  const statusFor = async (authenticate: Credential["authenticate"]): Promise<number> =>
    (await sendRevocation(context, good, nobody(context), { authenticate })).status;
  const own = await statusFor(credential.authenticate);
  if (own !== (await statusFor(async () => bearer(randomToken())))) return {};
  if (own !== 401) return { onTrust: setting };
  return blocked(
    `The server answers ${setting} with 401, as it does a credential that is made up, so nothing shows that it is valid. Correct it. If it is valid, make the server answer 403.`,
  );
}

/** Whether the account that signed in is the one that the user's identifiers name. */
export function showNamed(context: Context, { user, signedIn, first }: Account, setting: string): Shown {
  const claims = [signedIn.idToken, signedIn.accessToken].map((token) => decodeIfJwt(token)?.claims ?? {});
  const typed = Object.values(user.form ?? {});
  const known = [...typed, ...claims.flatMap(({ sub, email }) => [sub, email])]
    .filter(isText)
    .map((one) => one.toLowerCase());
  const { format: _, iss: __, ...named } = subjectIn(context, first.good, user) as JsonObject;
  if (Object.values(named).some((value) => isText(value) && known.includes(value.toLowerCase()))) return {};
  const [email] = claims.map((one) => one.email).filter(isText);
  if (email && first.good.format === "email") {
    blocked(
      `${setting} signs in as ${email}, and not as ${user.email}, so a refusal would prove nothing. Correct its "email".`,
    );
  }
  return { onTrust: setting };
}
