import { X509Certificate } from "node:crypto";
import { type Handler, json, type TlsIdentity } from "../../../mocks/net/handler.ts";
import { mockCa } from "../../../mocks/net/mock-ca.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { TXN_TOKEN_TYPE } from "../../../protocol/txn-token.ts";
import { tlsIdentityOf } from "../../harness/target/key-fields.ts";
import { type Context, type Fixture, skip } from "../../kit/index.ts";
import { ifPossible } from "../other-subjects.ts";
import { settingsOf } from "../setup.ts";
import { type Stage, setStage } from "./stage.ts";

/** What came to the mock service. */
export interface TokenRequest {
  method: string;
  headers: Headers;
  form: URLSearchParams;
  hasCertificate: boolean;
  /** What the mock answered with. */
  issued: string;
}

export interface Invocations {
  accessToken: string;
  /** For each of two calls: what the gateway asked the service, and what it sent downstream. */
  rounds: { requests: TokenRequest[]; calls?: Headers[]; summary: string }[];
  /** What it sent to a service with a certificate from an unknown CA, where the mock has TLS. */
  toImpostor?: TokenRequest[];
}

function mockService(stage: Stage, requests: TokenRequest[]): Handler {
  return async (request, connection) => {
    const { method, headers, url } = request;
    const form = new URLSearchParams(method === "GET" ? new URL(url).search : await request.text());
    if (method === "GET" && !form.has("subject_token")) return stage.jwks();
    const issued = await stage.issue();
    requests.push({ method, headers, form, issued, hasCertificate: connection?.clientCertificate?.() !== undefined });
    return json({ access_token: issued, issued_token_type: TXN_TOKEN_TYPE, token_type: "N_A" });
  };
}

/** A certificate with the same names, so that only its CA is wrong. */
async function impostorOf({ cert }: TlsIdentity): Promise<TlsIdentity> {
  const names = new X509Certificate(cert).subjectAltName?.match(/(?<=(?:URI|DNS|IP Address):)[^\s,"]+/g) ?? [
    "localhost",
  ];
  return (await mockCa("stranger")).issue(...names);
}

/** All calls to the gateway, in one go, because the mocks may have fixed addresses. */
export const gatewayInvocations: Fixture<Invocations> = async (context: Context) => {
  const gateway = settingsOf(context).gateway ?? skip("The target has no txnToken.gateway.");
  const { accessToken = randomToken(), listen } = gateway;
  const stage = await setStage(context, gateway);
  const headers = { authorization: `Bearer ${accessToken}` };
  const identity = tlsIdentityOf(gateway.tls);
  const requests: TokenRequest[] = [];
  let toImpostor: TokenRequest[] | undefined;
  if (identity) {
    // First, while the gateway has no connection or TLS session that it could use again.
    const impostor = await context.listen(mockService(stage, requests), { ...listen, tls: await impostorOf(identity) });
    await ifPossible(context.http.sendOnce(stage.request(headers, impostor.origin)));
    await impostor.close();
    toImpostor = requests.splice(0);
  }
  const tls = identity && { ...identity, ca: gateway.tls?.ca };
  const { origin } = await context.listen(mockService(stage, requests), { ...listen, tls });
  const rounds: Invocations["rounds"] = [];
  while (rounds.length < 2) {
    stage.calls?.splice(0);
    const reply = await context.http.send(stage.request(headers, origin));
    if (reply.ok) await stage.awaitCalls(1);
    rounds.push({ requests: requests.splice(0), calls: stage.calls?.slice(), summary: reply.summary });
  }
  return { accessToken, rounds, toImpostor };
};
