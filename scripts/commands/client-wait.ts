import { createSecureContext } from "node:tls";
import type { TlsIdentity } from "../../mocks/net/handler.ts";
import { parseListenAddress } from "../../mocks/net/listen-address.ts";
import { classOfHost, isLoopbackHttp } from "../../protocol/address.ts";
import { FormatError, InputError } from "../../protocol/errors.ts";
import { parseVerificationKeys } from "../../protocol/keys.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { plainLine } from "../../reports/plain-text.ts";
import { TARGET_FILE } from "../../suites/catalogue.ts";
import { awaitHostedCaller } from "../../suites/drafts/revocation/drivers/caller/hosted.ts";
import type { KeySource } from "../../suites/harness/target/key-fields.ts";
import { readTarget } from "../../suites/harness/target/target.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";
import { conduct } from "../conduct.ts";
import { interruption } from "../interruption.ts";
import type { ReportFlags, SelectionFlags } from "../options.ts";

export interface WaitFlags {
  listen?: string;
  publicUrl?: string;
  tlsCert?: string;
  tlsKey?: string;
  idpIssuer?: string;
  idpJwks?: string;
  idpClientId?: string;
  tokenFile?: string;
  ca?: string;
  count?: number;
  deadline?: number;
}

const WAIT_FLAGS: (keyof WaitFlags)[] = [
  ...(["listen", "publicUrl", "tlsCert", "tlsKey", "idpIssuer", "idpJwks"] as const),
  ...(["idpClientId", "tokenFile", "ca", "count", "deadline"] as const),
];

/** Those that were given, as on the command line. */
export function waitWords(flags: WaitFlags): string[] {
  return WAIT_FLAGS.flatMap((name) =>
    flags[name] === undefined ? [] : [`--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`, String(flags[name])],
  );
}

function tlsOf({ tlsCert, tlsKey }: WaitFlags): TlsIdentity | undefined {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw new InputError("Give --tls-cert and --tls-key together.");
  const cert = readUserFile(tlsCert, "the certificate", String);
  const key = readUserFile(tlsKey, "the TLS key", String);
  try {
    if (cert && key && createSecureContext({ cert, key })) return { cert, key };
  } catch {
    // OpenSSL's own message names neither file.
  }
  throw new InputError(`${tlsCert} and ${tlsKey} are not a certificate and its unencrypted key. Give both in PEM.`);
}

function keysOf(source: string | undefined): KeySource | undefined {
  if (source === undefined) return undefined;
  return isHttpUrl(source) ? { url: source } : { keys: readUserFile(source, "the IdP's keys", parseVerificationKeys) };
}

function parseToken(text: string): string {
  if (!/^[ -~]+$/.test(text.trim())) throw new FormatError("it must hold the credential alone, on one line");
  return text.trim();
}

function publicUrlOf({ publicUrl }: WaitFlags): string | undefined {
  const url = publicUrl?.trim();
  if (url === undefined) return undefined;
  if (!isHttpUrl(url) || /[?#@]/.test(url) || !(/^https:/i.test(url) || isLoopbackHttp(url))) {
    throw new InputError("--public-url must be an https URL with no query, such as https://tunnel.example.test.");
  }
  return new URL(url).href;
}

export async function waitForCaller(
  flags: WaitFlags & SelectionFlags & ReportFlags & { name?: string },
): Promise<number> {
  const { idpIssuer: issuer, idpClientId: clientId, tokenFile, ca, count = 2, deadline = 600 } = flags;
  const keys = keysOf(flags.idpJwks);
  if (issuer !== undefined && !keys && !isHttpUrl(issuer)) {
    throw new InputError("--idp-issuer is not a URL, so it has no metadata. Give its keys with --idp-jwks.");
  }
  const listen = { ...parseListenAddress(flags.listen ?? 0), tls: tlsOf(flags) };
  const publicUrl = publicUrlOf(flags);
  if (!listen.tls && !publicUrl && classOfHost(listen.host ?? "localhost") !== "loopback") {
    throw new InputError("Off loopback the endpoint must be https. Give --public-url, or --tls-cert and --tls-key.");
  }
  const { program, endpoint, close } = await awaitHostedCaller({
    listen,
    publicUrl,
    idp: { issuer, clientId, keys },
    token: tokenFile === undefined ? undefined : readUserFile(tokenFile, "the token file", parseToken),
    count,
    deadlineSeconds: deadline,
    stop: interruption(),
    say: (line) => console.log(plainLine(line)),
  });
  try {
    const value = {
      name: flags.name ?? `${issuer ?? "A hosted caller"} as revocation-caller`,
      // Only an issuer whose keys are wanted is called.
      ...(issuer !== undefined && !keys && { issuer }),
      ...(keys && "url" in keys && { endpoints: { jwks: keys.url } }),
      ...(ca !== undefined && { http: { ca } }),
      revocation: { endpoint },
    };
    const role = "revocation-caller";
    const target = {
      ...readTarget(TARGET_FILE, { value, name: "the options", folder: process.cwd() }),
      programs: { [role]: program },
    };
    // Ctrl-C ends the wait and not the run, and a progress line would overwrite what the wait prints.
    const job = { target, role, signal: new AbortController().signal, progress: undefined } as const;
    return await conduct(async () => job, flags, { words: ["client", "--role", role, "--wait", ...waitWords(flags)] });
  } finally {
    await close();
  }
}
