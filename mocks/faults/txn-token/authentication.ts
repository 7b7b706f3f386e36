import { clientBasicAuthorization, parseBearer } from "../../../protocol/basic-auth.ts";
import { objectOrEmpty } from "../../../protocol/json.ts";
import { decodeIfJwt, hasType } from "../../../protocol/jwt.ts";
import { TXN_TOKEN_TYP, TXN_TOKEN_TYPE } from "../../../protocol/txn-token.ts";
import { clientAuthSteps } from "../../reference/server/client-auth.ts";
import type { Client, TokenRequest } from "../../reference/server/model.ts";
import { invalidRequest } from "../../reference/txn-token/request.ts";
import { requesterSteps } from "../../reference/txn-token/requester.ts";
import { type Change, configure, type Fault, replace } from "../fault.ts";
import { editSettings, skipped } from "./edits.ts";

/** Takes a request that fails authentication to be the gateway's, if it meets the condition. */
function letsIn(condition: (request: TokenRequest) => boolean): Change {
  return replace(requesterSteps, (sound) => ({
    async authenticate(service, request) {
      try {
        return await sound.authenticate(service, request);
      } catch (error) {
        if (!condition(request)) throw error;
        return service.server.clients.get("gateway") as Client;
      }
    },
  }));
}

const byAssertion = editSettings(({ selfSigned }) => ({
  workload: { id: "gateway", key: objectOrEmpty(selfSigned).key },
}));

export const authenticationFaults: Fault[] = [
  {
    id: "txn-token/no-workload-authentication",
    description: "Anybody may ask, without credentials.",
    caughtBy: ["txn-token/workload-auth/no-credentials"],
    changes: [letsIn(({ form }) => !form.has("actor_token") && !form.has("actor_token_type"))],
  },
  {
    id: "txn-token/certificate-chain-unchecked",
    description: "A client certificate with the right SPIFFE id is taken from any CA.",
    caughtBy: ["txn-token/workload-auth/wrong-credentials"],
    changes: [
      replace(clientAuthSteps, (sound) => ({
        byCertificate(server, request) {
          const presented = request.connection.clientCertificate?.();
          return sound.byCertificate(server, {
            ...request,
            connection: { clientCertificate: () => presented && { ...presented, trusted: true } },
          });
        },
      })),
    ],
  },
  {
    id: "txn-token/empty-secret-accepted",
    description: "A workload's secret is compared only if it is not empty.",
    caughtBy: ["txn-token/workload-auth/wrong-credentials"],
    changes: [
      letsIn(({ request }) => request.headers.get("authorization") === clientBasicAuthorization("batch", "")),
      editSettings((_, { clients }) => ({ secondWorkload: { id: "batch", secret: clients.get("batch")?.secret } })),
    ],
  },
  {
    id: "txn-token/assertion-for-any-audience",
    description: "The aud of a workload's client assertion is not looked at.",
    caughtBy: ["txn-token/workload-auth/wrong-credentials"],
    changes: [
      replace(clientAuthSteps, (sound) => ({
        byAssertion: (server, form) =>
          sound.byAssertion({ ...server, issuer: String(decodeIfJwt(form.get("client_assertion"))?.claims.aud) }, form),
      })),
      byAssertion,
    ],
  },
  {
    id: "txn-token/actor-token-unverified",
    description: "An actor token's word is taken for who is asking.",
    caughtBy: ["txn-token/workload-auth/wrong-credentials"],
    changes: [
      replace(requesterSteps, {
        byActorToken: async ({ server }, token) =>
          server.clients.get(String(decodeIfJwt(token)?.claims.iss)) ??
          Promise.reject(invalidRequest("no such workload")),
      }),
    ],
  },
  {
    id: "txn-token/actor-token-type-optional",
    description: "An actor token is taken without its type.",
    caughtBy: ["txn-token/workload-auth/unpaired-actor-token"],
    changes: [
      replace(requesterSteps, (sound) => ({
        readActorToken: (form) => (form.has("actor_token_type") ? sound.readActorToken(form) : form.get("actor_token")),
      })),
    ],
  },
  {
    id: "txn-token/any-client-may-ask",
    description: "Every OAuth client counts as a workload.",
    caughtBy: ["txn-token/workload-auth/unlisted-client"],
    changes: [replace(requesterSteps, { authorize: skipped })],
  },
  {
    id: "txn-token/txn-token-as-credential",
    description: "A Txn-Token in Authorization authenticates the workload that it names.",
    caughtBy: ["txn-token/workload-auth/txn-token-as-credential"],
    changes: [
      letsIn(({ request }) =>
        hasType(decodeIfJwt(parseBearer(request.headers.get("authorization")))?.header ?? {}, TXN_TOKEN_TYP),
      ),
    ],
  },
  {
    id: "txn-token/replacement-without-credentials",
    description: "Whoever holds a Txn-Token may have it replaced.",
    caughtBy: ["txn-token/replacement/no-credentials"],
    changes: [letsIn(({ form }) => form.get("subject_token_type") === TXN_TOKEN_TYPE)],
  },
  {
    id: "txn-token/shared-secret",
    description: "A workload authenticates by a long-lived secret.",
    caughtBy: ["txn-token/workload-auth/no-shared-secret"],
    until: "2026-07",
    changes: [
      editSettings((_, { clients }) => ({
        secondWorkload: { id: "batch", secret: clients.get("batch")?.secret },
      })),
    ],
  },
  {
    id: "txn-token/no-mutual-tls",
    description: "A workload authenticates by a signed JWT alone.",
    caughtBy: ["txn-token/workload-auth/mutual-tls"],
    until: "04",
    changes: [byAssertion],
  },
  {
    id: "txn-token/plain-http-advertised",
    description: "The metadata sends workloads to a token endpoint without TLS.",
    caughtBy: ["txn-token/workload-auth/https"],
    changes: [
      editSettings(() => ({ endpoint: undefined })),
      configure((target, { server }) => {
        target.endpoints = { token: server.url("token") };
        server.metadata.token_endpoint = "http://tts.example.test/token";
      }),
    ],
  },
];
