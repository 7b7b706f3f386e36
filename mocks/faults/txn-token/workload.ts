import { parseBearer } from "../../../protocol/basic-auth.ts";
import { decodeJwt, nowInSeconds, signJwt } from "../../../protocol/jwt.ts";
import { encodeParameter, TXN_TOKEN_HEADER, TXN_TRAITS, tokenType } from "../../../protocol/txn-token.ts";
import { calling, entering, receiving } from "../../actors/workload.ts";
import { requesting } from "../../actors/workload-client.ts";
import { Refusal } from "../../net/handler.ts";
import { mockKey } from "../../net/mock-keys.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { laxFetch } from "../lax-fetch.ts";
import { skipped } from "./edits.ts";

function editParameters(edit: (form: Record<string, string>) => void): Change {
  return replace(requesting, (sound) => ({
    parameters(transaction, requester) {
      const form = sound.parameters(transaction, requester);
      edit(form);
      return form;
    },
  }));
}

const bearerOf = (headers: Headers): string | null => parseBearer(headers.get("authorization")) ?? null;

const KNOWN_CLAIMS = ["iss", "iat", "aud", "exp", "txn", "sub", "scope", "tctx", "rctx", "req_wl"];

export const workloadFaults: Fault[] = [
  {
    id: "txn-token/receiver-refuses-unknown-claims",
    description: "A workload reads the claims by a schema that allows no others.",
    caughtBy: ["txn-token/receiver/unknown-claims"],
    since: "11",
    changes: [
      replace(receiving, (sound) => ({
        verifyExpiry(claims) {
          sound.verifyExpiry(claims);
          if (Object.keys(claims).some((name) => !KNOWN_CLAIMS.includes(name)))
            throw new Refusal(401, "invalid_token", "There is an unknown claim.");
        },
      })),
    ],
  },
  {
    id: "txn-token/receiver-reads-authorization",
    description: "A workload looks for the Txn-Token in Authorization only.",
    caughtBy: ["txn-token/receiver/takes-valid-token"],
    changes: [replace(receiving, { readToken: bearerOf })],
  },
  {
    id: "txn-token/receiver-also-reads-authorization",
    description: "A workload also takes a Txn-Token as a bearer token.",
    caughtBy: ["txn-token/receiver/in-authorization"],
    changes: [
      replace(receiving, (sound) => ({ readToken: (headers) => sound.readToken(headers) ?? bearerOf(headers) })),
    ],
  },
  {
    id: "txn-token/receiver-takes-first-header",
    description: "Of several Txn-Token headers, a workload takes the first.",
    caughtBy: ["txn-token/receiver/repeated-header"],
    changes: [
      replace(receiving, (sound) => ({
        readToken: (headers) => sound.readToken(headers)?.split(",")[0] ?? null,
      })),
    ],
  },
  {
    id: "txn-token/receiver-skips-signature",
    description: "A workload does not verify the signature.",
    caughtBy: ["txn-token/receiver/forged"],
    changes: [replace(receiving, { verifySignature: skipped })],
  },
  {
    id: "txn-token/receiver-skips-expiry",
    description: "A workload does not look at exp.",
    caughtBy: ["txn-token/receiver/expired"],
    changes: [replace(receiving, { verifyExpiry: skipped })],
  },
  {
    id: "txn-token/receiver-exp-optional",
    description: "A workload looks at exp only if it is there.",
    caughtBy: ["txn-token/receiver/expired"],
    warns: true,
    changes: [replace(receiving, (sound) => ({ verifyExpiry: (claims) => claims.exp && sound.verifyExpiry(claims) }))],
  },
  {
    id: "txn-token/receiver-skips-audience",
    description: "A workload does not look at aud.",
    caughtBy: ["txn-token/receiver/foreign-trust-domain"],
    changes: [replace(receiving, { verifyAudience: skipped })],
  },
  {
    id: "txn-token/passed-on-as-bearer",
    description: "Workloads send the Txn-Token on in Authorization.",
    caughtBy: ["txn-token/receiver/passes-on-in-header", "txn-token/gateway/passes-on-in-header"],
    changes: [replace(calling, { headers: async (token) => ({ authorization: `Bearer ${token}` }) })],
  },
  {
    id: "txn-token/passed-on-signed-anew",
    description: "A workload signs the Txn-Token again before it sends it on.",
    caughtBy: ["txn-token/receiver/passes-on-unchanged"],
    since: "2026-07",
    changes: [
      replace(calling, {
        async headers(token) {
          const { header, claims } = decodeJwt(token);
          return { [TXN_TOKEN_HEADER]: await signJwt(claims, await mockKey("service workload"), { typ: header.typ }) };
        },
      }),
    ],
  },
  {
    id: "txn-token/gateway-hyphenated-urn",
    description: "A gateway asks for the type txn-token, as in the example of revision 02.",
    caughtBy: ["txn-token/gateway/request"],
    changes: [editParameters((form) => Object.assign(form, { requested_token_type: tokenType("txn-token") }))],
  },
  {
    id: "txn-token/gateway-other-revisions-encoding",
    description: "A gateway encodes context and details as in another revision.",
    caughtBy: ["txn-token/gateway/encoding"],
    changes: [
      replace(requesting, (sound) => ({
        parameters: (transaction, requester) =>
          sound.parameters(transaction, {
            ...requester,
            draft: TXN_TRAITS[requester.draft].encoding === "json" ? "04" : "2026-07",
          }),
      })),
    ],
  },
  {
    id: "txn-token/gateway-sends-no-context",
    description: "A gateway sends no request_context.",
    caughtBy: ["txn-token/gateway/sends-context"],
    changes: [editParameters((form) => delete form.request_context)],
  },
  {
    id: "txn-token/gateway-anonymous",
    description: "A gateway gives its name, and no proof of it.",
    caughtBy: ["txn-token/gateway/authenticates"],
    changes: [replace(requesting, { credentials: async ({ id }) => ({ client_id: id }) })],
  },
  {
    id: "txn-token/gateway-trusts-any-certificate",
    description: "A gateway does not verify the service's certificate.",
    caughtBy: ["txn-token/gateway/verifies-service"],
    changes: [
      replace(requesting, {
        post: ({ service }, form) =>
          laxFetch.anyCertificate(service, {
            method: "POST",
            headers: { "content-type": "application/x-www-form-urlencoded" },
            body: String(new URLSearchParams(form)),
          }),
      }),
    ],
  },
  {
    id: "txn-token/gateway-sends-another-jwt",
    description: "A gateway puts a JWT of its own in the Txn-Token header, and not the token that it got.",
    caughtBy: ["txn-token/gateway/passes-on-in-header"],
    changes: [
      replace(entering, {
        async obtain(_, request) {
          const { sub, txn } = decodeJwt(await request()).claims;
          return signJwt({ sub, jti: txn }, await mockKey("gateway workload"));
        },
      }),
    ],
  },
  {
    id: "txn-token/gateway-caches-token",
    description: "A gateway keeps a Txn-Token for as long as the access token is the same.",
    caughtBy: ["txn-token/gateway/token-per-invocation"],
    since: "2026-07",
    changes: [
      replace(entering, () => {
        let kept: { subjectToken: string; token: string } | undefined;
        return {
          async obtain({ subjectToken }, request) {
            if (kept?.subjectToken !== subjectToken) kept = { subjectToken, token: await request() };
            return kept.token;
          },
        };
      }),
    ],
  },
  {
    id: "txn-token/receiver-only-decodes",
    description: "A workload decodes a Txn-Token, and validates nothing.",
    caughtBy: ["txn-token/receiver/forged"],
    changes: [replace(receiving, { verifySignature: skipped, verifyAudience: skipped, verifyExpiry: skipped })],
  },
  {
    id: "txn-token/gateway-makes-own-subject",
    description: "A gateway sends unsigned JSON as the subject, although it has the caller's access token.",
    caughtBy: ["txn-token/gateway/sends-incoming-token"],
    since: "04",
    until: "2026-07",
    changes: [
      editParameters((form) =>
        Object.assign(form, {
          subject_token: encodeParameter({ sub: "u1", exp: nowInSeconds() + 60 }, "base64url"),
          subject_token_type: tokenType("unsigned_json"),
        }),
      ),
    ],
  },
];
