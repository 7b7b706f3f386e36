import { X509Certificate } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { mockCa } from "../../../../mocks/net/mock-ca.ts";
import { isLoopbackHttp } from "../../../../protocol/address.ts";
import type { JsonObject } from "../../../../protocol/json.ts";
import { decodeJwt, signJwt } from "../../../../protocol/jwt.ts";
import type { SigningKey } from "../../../../protocol/keys.ts";
import { JWT_BEARER_ASSERTION } from "../../../../protocol/oauth.ts";
import { requestersOf, TXN_TOKEN_HEADER } from "../../../../protocol/txn-token.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import {
  blockedBy,
  broken,
  type Check,
  type Context,
  damaged,
  forgeriesFor,
  JWT_FORGERIES,
  needsExtra,
  proves,
  skip,
} from "../../../kit/index.ts";
import { type Ask, exchange, granted, proofOf, type ServiceResponse } from "../drivers/server/exchange.ts";
import { expiredTimes } from "../drivers/server/expiry.ts";
import { showClient } from "../drivers/server/given-values.ts";
import { type Service, usualExchange } from "../drivers/server/negotiation.ts";
import { actorTokenOf, asWorkload, endpointOf, methodOf, workloadOf, workloadsOf } from "../drivers/server/setup.ts";
import { anonymous, type BadExchange, CLIENT_ERRORS, refuses } from "../drivers/server.ts";
import { settingsOf, type Workload } from "../settings.ts";

const codes = CLIENT_ERRORS;

/** Each is made from a JWT of its own, since a `jti` that comes twice would be reason enough to refuse it. */
async function forgedCredentials(fresh: () => Promise<string>): Promise<[how: string, token: string][]> {
  const forgeries = forgeriesFor(await fresh(), JWT_FORGERIES);
  return Promise.all(
    forgeries.map(async ([how, forge]): Promise<[string, string]> => [how, await forge(await fresh())]),
  );
}

/** RFC 7523 section 3, beside the signature. */
async function wrongAssertions(context: Context, workload: Workload, key: SigningKey): Promise<BadExchange[]> {
  const fresh = async (): Promise<string> =>
    String((await asWorkload(context, workload, { url: endpointOf(context) })).form?.client_assertion);
  const withClaims = async (claims: JsonObject): Promise<string> =>
    signJwt({ ...decodeJwt(await fresh()).claims, ...claims }, key);
  const assertions = await forgedCredentials(fresh);
  assertions.push(["for another audience", await withClaims({ aud: "https://other.example.test" })]);
  if (!context.http.skew) assertions.push(["that expired minutes ago", await withClaims(expiredTimes(context))]);
  return assertions.map(([how, client_assertion]) => ({
    what: `an assertion ${how}`,
    workload,
    form: { client_assertion },
  }));
}

async function wrongCredential(context: Context, workload: Workload): Promise<BadExchange[]> {
  const method = methodOf(context, workload);
  if (method === "private_key_jwt" && workload.key) return wrongAssertions(context, workload, workload.key);
  if (method.startsWith("client_secret")) {
    return [
      { what: "a wrong secret", workload: { ...workload, secret: damaged(workload.secret ?? "") } },
      ...(workload.secret ? [{ what: "an empty secret", workload: { ...workload, secret: "" } }] : []),
    ];
  }
  if (method === "actor_token") {
    const forgeries = await forgedCredentials(async () => (await actorTokenOf(context, workload)) ?? "");
    // Only a token that the harness signs can be made to have expired.
    if (workload.key && !workload.actorToken && !context.http.skew) {
      const { claims } = decodeJwt((await actorTokenOf(context, workload)) ?? "");
      forgeries.push([
        "that expired minutes ago",
        await signJwt({ ...claims, ...expiredTimes(context) }, workload.key),
      ]);
    }
    return forgeries.map(([how, actor_token]) => ({ what: `an actor token ${how}`, workload, form: { actor_token } }));
  }
  const cert = workload.cert ?? context.target.settings.http?.cert;
  if (!cert) return [];
  const names = new X509Certificate(cert).subjectAltName?.match(/(?<=(?:URI|DNS):)[^\s,"]+/g) ?? [
    "stranger.example.test",
  ];
  const identity = await (await mockCa("stranger")).issue(...names);
  return [{ what: "a certificate with the workload's names from an unknown CA", workload, identity }];
}

/** The second workload may be allowed only to replace tokens, and then has no control here. */
async function askingWorkloads(context: Context, service: Service): Promise<Workload[]> {
  const [first, second] = workloadsOf(context) as [Workload, Workload?];
  return second && (await exchange(context, service, { workload: second })).token ? [first, second] : [first];
}

async function otherClient(context: Context): Promise<BadExchange[]> {
  const { unlistedClient } = settingsOf(context);
  if (unlistedClient)
    return [
      {
        what: "txnToken.unlistedClient",
        workload: unlistedClient,
        codes,
        ...(await showClient(context, unlistedClient)),
      },
    ];
  const { client } = context.target.settings;
  if (!client || workloadsOf(context).some(({ id }) => id === client.id)) return [];
  const doubt =
    "Unless that client is meant to be a workload, this is a defect; to have it fail, give it as txnToken.unlistedClient.";
  return [{ what: "the client that signs users in", workload: client, codes, doubt }];
}

const UNLISTED: [string, string] = ["txnToken.unlistedClient", "a client with valid credentials that is no workload"];

/**
 * Any authentication refuses this, so a refusal does not show that workloads are listed. A service may go by the
 * credential alone, and then names the real workload in its token.
 */
function underAnotherName(context: Context, { first }: Service): BadExchange[] {
  const workload = workloadOf(context);
  if (!/secret|jwt/.test(methodOf(context, workload))) return [];
  const id = `unlisted-${context.random.word()}`;
  const isHarmless = ({ token }: ServiceResponse): boolean =>
    isDeepStrictEqual(requestersOf(token?.claims ?? {}), requestersOf(first.token.claims));
  return [
    {
      what: "the workload's credential under an unknown name",
      workload: { ...workload, id },
      codes,
      isHarmless,
      wants: UNLISTED,
    },
  ];
}

const noCredentials: Check = {
  id: "txn-token/workload-auth/no-credentials",
  title: "A request without credentials is refused",
  requirements: ["txn-token:workload-authenticated", "txn-token:requester-authenticates"],
  run: refuses((context) => [
    { what: "a request without credentials", ...anonymous(context), codes },
    { what: "a request with only a client_id", ...anonymous(context, workloadOf(context).id), codes },
  ]),
};

export const unlistedClientCheck: Check = {
  id: "txn-token/workload-auth/unlisted-client",
  title: "A client that is not one of the named workloads is refused",
  requirements: ["txn-token:workload-authorized", "txn-token:workloads-named", "txn-token:requester-in-domain"],
  explainedBy: ["txn-token/workload-auth/no-credentials"],
  run: refuses(async (context, service) => {
    const requests = [...(await otherClient(context)), ...underAnotherName(context, service)];
    return requests.length > 0 ? requests : needsExtra(...UNLISTED);
  }),
};

/** The usual Txn-Token Request, with the workload's credential missing or wrong. The last judges only its URL. */
export const authenticationChecks: Check[] = [
  noCredentials,
  {
    id: "txn-token/workload-auth/wrong-credentials",
    title: "A request with wrong credentials is refused",
    requirements: ["txn-token:workload-authenticated", "txn-token:actor-token-authenticates"],
    explainedBy: ["txn-token/workload-auth/no-credentials"],
    run: refuses(async (context, service) => {
      const requests: BadExchange[] = [];
      for (const workload of await askingWorkloads(context, service)) {
        const control = { workload };
        requests.push(...(await wrongCredential(context, workload)).map((request) => ({ ...request, control, codes })));
      }
      return requests.length > 0 ? requests : needsExtra("txnToken.workload", "a workload that has a credential");
    }),
  },
  unlistedClientCheck,
  {
    id: "txn-token/workload-auth/txn-token-as-credential",
    title: "A Txn-Token does not authenticate a workload",
    requirements: ["txn-token:not-a-credential", "txn-token:workload-authenticated"],
    explainedBy: ["txn-token/workload-auth/no-credentials"],
    run: refuses(async (context, service) => {
      const token = (await granted(context, service)).token.compact;
      const base = anonymous(context, workloadOf(context).id);
      const places: Record<string, Ask> = {
        Authorization: { headers: { authorization: `Bearer ${token}` } },
        "the Txn-Token header": { headers: { [TXN_TOKEN_HEADER]: token } },
        client_assertion: { form: { client_assertion: token, client_assertion_type: JWT_BEARER_ASSERTION } },
        actor_token: { form: { actor_token: token, actor_token_type: service.style.tokenType } },
      };
      return Object.entries(places).map(([place, ask]) => ({
        what: `a Txn-Token in ${place}`,
        ...base,
        ...ask,
        codes,
      }));
    }),
  },
  {
    id: "txn-token/workload-auth/unpaired-actor-token",
    title: "actor_token without its type, or the type alone, is refused",
    requirements: ["txn-token:actor-token-paired", "txn-token:invalid-request-refused"],
    run: refuses(async (context, service) => {
      const workload = (await askingWorkloads(context, service)).find(
        (one) => methodOf(context, one) === "actor_token",
      );
      if (!workload) skip("No workload in the target file authenticates by actor_token.");
      const control = { workload };
      return ["actor_token", "actor_token_type"].map((name) => ({
        what: `half of the pair, without ${name}`,
        workload,
        form: { [name]: undefined },
        control,
        codes,
      }));
    }),
  },
  {
    id: "txn-token/workload-auth/no-shared-secret",
    title: "Workloads do not authenticate by a shared secret",
    requirements: ["txn-token:no-shared-secrets", "txn-token:keys-accepted"],
    async run(context) {
      const workloads = await askingWorkloads(context, await context.use(usualExchange));
      const methods = workloads.map((workload) => methodOf(context, workload));
      const weak = methods.find((method) => method.startsWith("client_secret"));
      if (!weak) {
        if (
          (await exchange(context, await context.use(usualExchange), anonymous(context, workloadOf(context).id))).token
        )
          blockedBy(noCredentials.id, "The service issues a Txn-Token without any credential.");
        return `The workloads of the target file authenticate by ${methods.join(" and ")}.`;
      }
      const workload = workloads[methods.indexOf(weak)];
      const grant = await granted(context, await context.use(usualExchange), { workload });
      return broken("The service issued a Txn-Token to a workload that has only a shared secret.", {
        expected: "mutual TLS, or a signed JWT",
        actual: weak,
        proof: [proofOf(grant, "a request with a secret", "authorization", "client_secret")],
      });
    },
  },
  {
    id: "txn-token/workload-auth/mutual-tls",
    title: "A workload gets no Txn-Token without its client certificate",
    requirements: ["txn-token:mutual-tls"],
    explainedBy: [noCredentials.id],
    run: refuses((context) => {
      if (isLoopbackHttp(endpointOf(context))) skip("This is a development run, over plain http on loopback.");
      return [{ what: "the usual request with no client certificate", identity: null, codes }];
    }),
  },
  {
    id: "txn-token/workload-auth/https",
    title: "The service is reached over https",
    requirements: ["txn-token:https"],
    async run(context) {
      const endpoint = endpointOf(context);
      // Where the service is the token endpoint, workloads go where the metadata sends them.
      const advertised = settingsOf(context).endpoint ? undefined : context.issuer.metadata?.token_endpoint;
      for (const url of [endpoint, advertised].filter(isHttpUrl)) {
        if (isLoopbackHttp(url)) skip("This is a development run, over plain http on loopback.");
        if (new URL(url).protocol === "https:") continue;
        const metadata = url === advertised ? context.issuer.log.exchanges.at(-1) : undefined;
        if (metadata) context.http.log.include(context.issuer.log);
        const proof = [proves(metadata, "the issuer's metadata", "token_endpoint")];
        broken("The service's endpoint has no TLS.", { expected: "an https URL", actual: url, proof });
      }
      // The usual request. An untrusted certificate blocks it.
      await context.use(usualExchange);
      return "The service answered over TLS, with a valid certificate.";
    },
  },
];
