import { isStringArray, type JsonObject } from "../../../protocol/json.ts";
import { callerActions, type RevocationRequest } from "../../actors/revocation-caller.ts";
import { revocationJwt } from "../../actors/revocation-jwt.ts";
import { type Fault, replace } from "../fault.ts";
import { laxFetch } from "../lax-fetch.ts";

type Actions = typeof callerActions;
type Replacement = Partial<Actions> | ((sound: Actions) => Partial<Actions>);

function request(changes: (sound: RevocationRequest, subject: JsonObject) => Partial<RevocationRequest>): Replacement {
  return ({ compose }) => ({
    compose: (subject, credentials) => {
      const sound = compose(subject, credentials);
      return { ...sound, ...changes(sound, subject) };
    },
  });
}

function successOn(isSuccess: (status: number) => boolean): Replacement {
  return ({ readAnswer }) => ({
    readAnswer: async (answer) => (isSuccess(answer.status) ? undefined : readAnswer(answer)),
  });
}

export const callerFaults: Fault[] = [
  {
    id: "revocation/caller-guesses-endpoint",
    description: "The caller assumes the endpoint's path, and does not read it.",
    caughtBy: ["revocation/caller/calls-endpoint"],
    changes: [
      replace(callerActions, {
        findEndpoint: ({ issuer }) => `${issuer}/global-token-revocation`,
      }),
    ],
  },
  {
    id: "revocation/caller-appends-well-known",
    description: "The caller puts the well-known segment after the issuer's path.",
    caughtBy: ["revocation/caller/well-known-inserted"],
    changes: [
      replace(callerActions, {
        locateMetadata: (issuer) => [`${issuer}/.well-known/oauth-authorization-server`],
      }),
    ],
  },
  {
    id: "revocation/caller-ignores-issuer",
    description: "The caller never compares the metadata's issuer.",
    caughtBy: ["revocation/caller/issuer-compared"],
    changes: [replace(callerActions, { confirmIssuer: () => {} })],
  },
  {
    id: "revocation/caller-needs-method-list",
    description: "The caller gives up where no authentication method is listed.",
    caughtBy: ["revocation/caller/methods-unlisted"],
    changes: [
      replace(callerActions, (sound) => ({
        findEndpoint(metadata) {
          if (!isStringArray(metadata.global_token_revocation_endpoint_auth_methods_supported))
            throw new Error("no method");
          return sound.findEndpoint(metadata);
        },
      })),
    ],
  },
  {
    id: "revocation/caller-ignores-host-name",
    description: "The caller takes a certificate for any host.",
    caughtBy: ["revocation/caller/certificate-checked"],
    changes: [
      replace(callerActions, {
        transmit: (_, endpoint, sent) => laxFetch.anyHost(endpoint, sent),
      }),
    ],
  },
  {
    id: "revocation/caller-allows-http",
    description: "The caller sends its credential over plain http.",
    caughtBy: ["revocation/caller/https-only"],
    warns: true,
    changes: [replace(callerActions, { requireTls: () => {} })],
  },
  {
    id: "revocation/caller-sends-put",
    description: "The caller uses PUT.",
    caughtBy: ["revocation/caller/post-json"],
    changes: [
      replace(
        callerActions,
        request(() => ({ method: "PUT" })),
      ),
    ],
  },
  {
    id: "revocation/caller-sends-text",
    description: "The caller labels its JSON text/plain.",
    caughtBy: ["revocation/caller/post-json"],
    changes: [
      replace(
        callerActions,
        request(({ headers }) => ({ headers: { ...headers, "content-type": "text/plain" } })),
      ),
    ],
  },
  {
    id: "revocation/caller-sends-subject",
    description: "The caller still names the body's member subject.",
    caughtBy: ["revocation/caller/body"],
    warns: { until: "06" },
    changes: [
      replace(
        callerActions,
        request((_, subject) => ({ body: JSON.stringify({ subject }) })),
      ),
    ],
  },
  {
    id: "revocation/caller-sends-extra-member",
    description: "The caller adds a member beside sub_id.",
    caughtBy: ["revocation/caller/body"],
    changes: [
      replace(
        callerActions,
        request((_, sub_id) => ({ body: JSON.stringify({ sub_id, reason: "logout" }) })),
      ),
    ],
  },
  {
    id: "revocation/caller-omits-format",
    description: "The caller leaves format out of the identifier.",
    caughtBy: ["revocation/caller/subject-format"],
    changes: [
      replace(callerActions, {
        identify: ({ user }) => ({ email: user.email }),
      }),
    ],
  },
  {
    id: "revocation/caller-names-wrong-issuer",
    description: "The caller pairs the user's sub at the IdP with the server's issuer.",
    caughtBy: ["revocation/caller/names-user"],
    changes: [
      replace(callerActions, {
        identify: ({ issuer, user }) => ({ format: "iss_sub", iss: issuer, sub: user.sub }),
      }),
    ],
  },
  {
    id: "revocation/caller-unauthenticated",
    description: "The caller sends no credential.",
    caughtBy: ["revocation/caller/authenticated"],
    changes: [replace(callerActions, { authenticate: async () => ({}) })],
  },
  {
    id: "revocation/caller-sends-wrong-token",
    description: "The caller sends a token that it was never given.",
    caughtBy: ["revocation/caller/authenticated"],
    changes: [
      replace(callerActions, {
        authenticate: async () => ({ authorization: "Bearer undefined" }),
      }),
    ],
  },
  {
    id: "revocation/caller-uses-static-token",
    description: "The caller uses a static token although it has a key.",
    caughtBy: ["revocation/caller/prefers-jwt"],
    since: "06",
    changes: [replace(callerActions, { authenticate: async ({ token }) => ({ authorization: `Bearer ${token}` }) })],
  },
  {
    id: "revocation/caller-omits-scheme",
    description: "The caller sends the JWT without the scheme Bearer.",
    caughtBy: ["revocation/caller/jwt-as-bearer"],
    since: "06",
    changes: [
      replace(callerActions, {
        authenticate: async ({ idp }, endpoint) => ({ authorization: await revocationJwt({ ...idp, endpoint }) }),
      }),
    ],
  },
  {
    id: "revocation/caller-expects-body",
    description: "The caller takes 204 for a failure, because it has no JSON body.",
    caughtBy: ["revocation/caller/success-reported"],
    changes: [
      replace(callerActions, {
        readAnswer: async (answer) => void (await answer.json()),
      }),
    ],
  },
  {
    id: "revocation/caller-ignores-status",
    description: "The caller takes any answer for success.",
    caughtBy: ["revocation/caller/error-reported", "revocation/caller/failure-reported"],
    changes: [
      replace(
        callerActions,
        successOn(() => true),
      ),
    ],
  },
  {
    id: "revocation/caller-unknown-user-as-success",
    description: "The caller takes 404 for success.",
    caughtBy: ["revocation/caller/error-reported"],
    changes: [
      replace(
        callerActions,
        successOn((status) => status === 404),
      ),
    ],
  },
  {
    id: "revocation/caller-silence-as-success",
    description: "The caller takes a dropped connection for success.",
    caughtBy: ["revocation/caller/failure-reported"],
    changes: [
      replace(callerActions, ({ transmit }) => ({
        transmit: (...inputs) => transmit(...inputs).catch(() => new Response(null, { status: 204 })),
      })),
    ],
  },
];
