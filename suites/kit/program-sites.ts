import { nearbySites } from "../../mocks/actors/nearby-sites.ts";
import type { Handler } from "../../mocks/net/handler.ts";
import type { ListenOptions } from "../../mocks/net/listen.ts";
import { loopbackIdentity, mockCa } from "../../mocks/net/mock-ca.ts";
import type { Context } from "../harness/context.ts";
import { recorded } from "../harness/run/recorded-mock.ts";

/** The ways in which a mock presents itself to a program. Each key completes "a server with ...". */
const SECURITY = {
  "a good certificate": () => loopbackIdentity(),
  "a certificate for another host": async () => (await mockCa()).issue("other.example.test"),
  "a certificate from an unknown CA": async () => (await mockCa("stranger")).issue("localhost", "127.0.0.1"),
  "nothing newer than TLS 1.1": async () => ({
    ...(await loopbackIdentity()),
    ...{ minVersion: "TLSv1", maxVersion: "TLSv1.1", ciphers: "DEFAULT@SECLEVEL=0" },
  }),
  "no TLS": async () => undefined,
} satisfies Record<string, () => Promise<ListenOptions["tls"]>>;

export type Security = keyof typeof SECURITY;

export const BAD_CERTIFICATES: Security[] = ["a certificate for another host", "a certificate from an unknown CA"];

/** Serves a mock on a loopback origin of its own until the check ends, and records what it receives. */
export async function serveForProgram(
  context: Context,
  handler: Handler,
  security: Security = "a good certificate",
  { asksForCertificate = false } = {},
): Promise<string> {
  const identity = await SECURITY[security]();
  const ca = asksForCertificate ? (await mockCa()).cert : undefined;
  const { origin } = await context.listen(handler, { tls: identity && { ...identity, ca } });
  if (security === "a good certificate") nearbySites.set(origin, recorded(handler, context.http));
  context.defer(() => nearbySites.delete(origin));
  return origin;
}
