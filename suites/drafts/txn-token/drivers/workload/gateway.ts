import { X509Certificate } from "node:crypto";
import { type Handler, json, type TlsIdentity } from "../../../../../mocks/net/handler.ts";
import { mockCa } from "../../../../../mocks/net/mock-ca.ts";
import { randomToken } from "../../../../../protocol/oauth.ts";
import { TXN_TOKEN_TYPE } from "../../../../../protocol/txn-token.ts";
import { Gate, type HttpRequest } from "../../../../kit/http.ts";
import { atOnce, type Fixture, foundIn, orNothing, type Reply, skip } from "../../../../kit/index.ts";
import { tlsIdentityOf } from "../../../../kit/settings.ts";
import { settingsOf } from "../../settings.ts";
import { type Mocks, startMocks } from "../workload.ts";

/** What came to the mock service. */
export interface TokenRequest {
  method: string;
  headers: Headers;
  form: URLSearchParams;
  hasCertificate: boolean;
  /** What the mock answered with. */
  issued: string;
}

/** What the gateway answered, what it asked the service, and what it sent downstream. */
interface Round {
  accessTokens: string[];
  replies: Reply[];
  requests: TokenRequest[];
  calls?: Headers[];
}

export interface Invocations {
  accessToken: string;
  /** Two calls, one after the other. */
  rounds: Round[];
  /** Several calls at the same time. */
  together: Round;
  /** What it sent to a service with a certificate from an unknown CA, where the mock has TLS. */
  toImpostor?: TokenRequest[];
}

/** How long the mock service waits for the other requests of a round. A gateway may send them one by one. */
const HOLD_MS = 1000;

function mockService(mocks: Mocks, requests: TokenRequest[], beforeAnswer?: () => Promise<void>): Handler {
  return async (request, connection) => {
    const { method, headers, url } = request;
    const form = new URLSearchParams(method === "GET" ? new URL(url).search : await request.text());
    if (method === "GET" && !form.has("subject_token")) return mocks.jwks();
    const issued = await mocks.issue();
    const hasCertificate = connection?.clientCertificate?.() !== undefined;
    requests.push(foundIn(request, { method, headers, form, issued, hasCertificate }));
    await beforeAnswer?.();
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
export const gatewayInvocations: Fixture<Invocations> = async (context) => {
  const gateway = settingsOf(context).gateway ?? skip("The target has no txnToken.gateway.");
  const { accessToken = randomToken(), listen } = gateway;
  const mocks = await startMocks(context, gateway);
  const callWith = (token: string, service: string): HttpRequest =>
    mocks.request({ authorization: `Bearer ${token}` }, service);
  const identity = tlsIdentityOf(gateway.tls);
  const requests: TokenRequest[] = [];
  let toImpostor: TokenRequest[] | undefined;
  if (identity) {
    // First, while the gateway has no connection or TLS session that it could use again.
    const impostor = await context.listen(mockService(mocks, requests), { ...listen, tls: await impostorOf(identity) });
    const call = { ...callWith(accessToken, impostor.origin), expectsFailure: true, once: true };
    // A sound gateway may answer 502, as does a proxy that loses the call on its way there. So it is called twice.
    for (const _ of [1, 2]) await orNothing(context.http.send(call));
    await impostor.close();
    toImpostor = requests.splice(0);
  }
  const tls = identity && { ...identity, ca: gateway.tls?.ca };
  // It answers when all have asked, so that the gateway has their answers at the same moment.
  let gate: Gate | undefined;
  const { origin } = await context.listen(
    mockService(mocks, requests, async () => gate?.approach()()),
    { ...listen, tls },
  );
  const round = async (accessTokens: string[]): Promise<Round> => {
    gate = new Gate(accessTokens.length, HOLD_MS);
    const replies = await atOnce(context, accessTokens, (token) => context.http.send(callWith(token, origin)));
    await mocks.awaitCalls(replies.filter(({ ok }) => ok).length);
    return { accessTokens, replies, requests: requests.splice(0), calls: mocks.calls?.splice(0) };
  };
  mocks.calls?.splice(0);
  const rounds = [await round([accessToken]), await round([accessToken])];
  const together = await round(Array.from({ length: 4 }, () => gateway.accessToken ?? randomToken()));
  return { accessToken, toImpostor, rounds, together };
};
