import { Agent, request } from "undici";
import { createIdp } from "../../../mocks/actors/idp.ts";
import { sealedCodes } from "../../../mocks/actors/idp-codes.ts";
import type { Handler } from "../../../mocks/net/handler.ts";
import { listen } from "../../../mocks/net/listen.ts";
import { Router } from "../../../mocks/net/router.ts";
import { InputError } from "../../../protocol/errors.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import type { Secrets } from "../secrets/secrets.ts";
import { tlsIdentityOf } from "../target/key-fields.ts";
import type { Settings } from "../target/settings.ts";
import type { Target } from "../target/target.ts";
import type { User } from "../target/user-field.ts";

export interface ServedIdp {
  handler: Handler;
  /** Where it listens. Absent where the `idp` command does, and this process only shows the login page to itself. */
  origin?: string;
  serves(url: string): boolean;
  /** What the user types on its login page. */
  loginOf(user: User): Record<string, string>;
  close(): Promise<void>;
}

function subjectOf({ sub, email, id }: User): string {
  return sub ?? email ?? id ?? "";
}

/** On the answers of an IdP that ends with its run. */
const OF_A_RUN = "oauth-conformance-run";

/** Who holds the address, if that publishes the same metadata and keys as the handler. */
async function holderOf(
  { issuer, listen: address, tls }: NonNullable<Settings["idp"]>,
  handler: Handler,
): Promise<"a run" | "the idp command" | undefined> {
  const host = !address?.host || ["0.0.0.0", "::"].includes(address.host) ? "127.0.0.1" : address.host;
  const origin = `${tls ? "https" : "http"}://${host.includes(":") ? `[${host}]` : host}:${address?.port}`;
  // Its certificate is for its public name. Nothing is sent to it, and what it answers is only compared.
  const dispatcher = new Agent({ connect: { rejectUnauthorized: false }, maxResponseSize: 1024 * 1024 });
  let isOfRun = false;
  const isSame = async (path: string): Promise<boolean> => {
    const url = new URL(`${issuer.replace(/\/$/, "")}/${path}`);
    const { body, headers } = await request(origin + url.pathname, { dispatcher, signal: AbortSignal.timeout(5000) });
    isOfRun ||= OF_A_RUN in headers;
    return (await body.text()) === (await (await handler(new Request(url))).text());
  };
  try {
    const isAlike = (await isSame(".well-known/openid-configuration")) && (await isSame("jwks"));
    return isOfRun ? "a run" : isAlike ? "the idp command" : undefined;
  } catch {
    return undefined;
  } finally {
    await dispatcher.destroy();
  }
}

/** Its password lives for one run, because others may be able to reach it. */
export async function serveIdp(
  { settings: { idp }, accounts: everyone }: Target,
  secrets: Secrets,
  { staysUp = false } = {},
): Promise<ServedIdp | undefined> {
  if (!idp?.listen) return undefined;
  const { issuer, key, secondKey, jwksPath } = idp;
  if (!key) throw new InputError("idp.listen is set without idp.key. Add the key; `idp` or `init` makes one.");
  const password = randomToken();
  secrets.add(password);
  const accounts = everyone.map((user) => ({ sub: subjectOf(user), email: user.email, password }));
  const router = new Router();
  createIdp(router, { issuer, keys: secondKey ? [key, secondKey] : [key], accounts, jwksPath }, sealedCodes(key));
  const marked: Handler = async (incoming, connection) => {
    const answer = await router.handler(incoming, connection);
    return new Response(answer.body, { status: answer.status, headers: [...answer.headers, [OF_A_RUN, "true"]] });
  };
  const listener = await listen(staysUp ? router.handler : marked, {
    ...idp.listen,
    tls: tlsIdentityOf(idp.tls),
  }).catch(async (error: Error) => {
    if ((error.cause as NodeJS.ErrnoException | undefined)?.code !== "EADDRINUSE") throw error;
    const holder = await holderOf(idp, router.handler);
    if (holder === "the idp command") return undefined;
    if (holder) {
      const cure =
        "Wait for it to end. For runs side by side, start `oauth-conformance idp` first, and give each run users of its own.";
      throw new InputError(
        `Another run is serving the mock IdP at port ${idp.listen?.port}, and will take it down when it ends. ${cure}`,
      );
    }
    throw new InputError(
      `${error.message} If \`idp\` holds it, that has another issuer or key: start it with this file.`,
    );
  });
  return {
    handler: router.handler,
    origin: listener?.origin,
    serves: (url) => url.startsWith(`${new URL(issuer).href.replace(/\/$/, "")}/`),
    loginOf: (user) => ({ username: subjectOf(user), password }),
    close: async () => listener?.close(),
  };
}
