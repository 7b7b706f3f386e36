import { createIdp } from "../../../mocks/actors/idp.ts";
import type { Handler } from "../../../mocks/net/handler.ts";
import { listen } from "../../../mocks/net/listen.ts";
import { Router } from "../../../mocks/net/router.ts";
import { InputError } from "../../../protocol/errors.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import type { Secrets } from "../secrets/secrets.ts";
import { tlsIdentityOf } from "../target/key-fields.ts";
import type { Target } from "../target/target.ts";
import type { User } from "../target/user-field.ts";

export interface ServedIdp {
  handler: Handler;
  serves(url: string): boolean;
  /** What the user types on its login page. */
  loginOf(user: User): Record<string, string>;
  close(): Promise<void>;
}

function subjectOf({ sub, email, id }: User): string {
  return sub ?? email ?? id ?? "";
}

/** Its password lives for one run, because others may be able to reach it. */
export async function serveIdp(
  { settings: { idp }, accounts: everyone }: Target,
  secrets: Secrets,
): Promise<ServedIdp | undefined> {
  if (!idp?.listen) return undefined;
  const { issuer, key, secondKey } = idp;
  if (!key) throw new InputError("idp.listen is set without idp.key. Add the key; `init` makes one.");
  const password = randomToken();
  secrets.add(password);
  const accounts = everyone.map((user) => ({ sub: subjectOf(user), email: user.email, password }));
  const router = new Router();
  createIdp(router, { issuer, keys: secondKey ? [key, secondKey] : [key], accounts });
  const listener = await listen(router.handler, { ...idp.listen, tls: tlsIdentityOf(idp.tls) });
  return {
    handler: router.handler,
    serves: (url) => url.startsWith(`${new URL(issuer).href.replace(/\/$/, "")}/`),
    loginOf: (user) => ({ username: subjectOf(user), password }),
    close: listener.close,
  };
}
