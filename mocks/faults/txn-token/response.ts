import { decodeJwt } from "../../../protocol/jwt.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { purposeOf, tokenType } from "../../../protocol/txn-token.ts";
import { json } from "../../net/handler.ts";
import { issuanceSteps } from "../../reference/txn-token/issuance.ts";
import { type Fault, replace } from "../fault.ts";
import { editMembers } from "./edits.ts";

export const responseFaults: Fault[] = [
  {
    id: "txn-token/ordinary-access-token",
    description: "An ordinary access token is issued, whatever was requested.",
    caughtBy: ["txn-token/response/txn-token"],
    changes: [
      editMembers(() => ({
        access_token: randomToken(),
        token_type: "Bearer",
        issued_token_type: tokenType("access_token"),
      })),
    ],
  },
  {
    id: "txn-token/token-in-another-member",
    description: "The Txn-Token is in a member named txn_token.",
    caughtBy: ["txn-token/response/txn-token"],
    changes: [editMembers(({ access_token }) => ({ access_token: undefined, txn_token: access_token }))],
  },
  {
    id: "txn-token/success-is-201",
    description: "Success is 201.",
    caughtBy: ["txn-token/response/format"],
    changes: [replace(issuanceSteps, { respond: (members) => json(members, 201) })],
  },
  {
    id: "txn-token/response-cacheable",
    description: "The response may be cached.",
    caughtBy: ["txn-token/response/no-store"],
    changes: [replace(issuanceSteps, { respond: (members) => json(members, 200, { "cache-control": "private" }) })],
  },
  {
    id: "txn-token/no-token-type",
    description: "The response has no token_type.",
    caughtBy: ["txn-token/response/token-type"],
    changes: [editMembers(() => ({ token_type: undefined }))],
  },
  {
    id: "txn-token/token-type-bearer",
    description: "token_type is Bearer.",
    caughtBy: ["txn-token/response/token-type"],
    changes: [editMembers(() => ({ token_type: "Bearer" }))],
  },
  {
    id: "txn-token/no-issued-token-type",
    description: "The response has no issued_token_type.",
    caughtBy: ["txn-token/response/issued-token-type"],
    changes: [editMembers(() => ({ issued_token_type: undefined }))],
  },
  {
    id: "txn-token/refresh-token-issued",
    description: "The response has a refresh token.",
    caughtBy: ["txn-token/response/no-refresh-token"],
    changes: [editMembers(() => ({ refresh_token: randomToken() }))],
  },
  {
    id: "txn-token/refresh-token-for-offline-access",
    description: "The response has a refresh token if the scope has offline_access.",
    caughtBy: ["txn-token/response/no-refresh-token"],
    changes: [
      editMembers(({ access_token }) =>
        purposeOf(decodeJwt(String(access_token)).claims).includes("offline_access")
          ? { refresh_token: randomToken() }
          : {},
      ),
    ],
  },
  {
    id: "txn-token/expires-in-sent",
    description: "The response has expires_in.",
    caughtBy: ["txn-token/response/no-expires-in-or-scope"],
    until: "2026-07",
    changes: [editMembers(() => ({ expires_in: 300 }))],
  },
];
