import { isText, type JsonObject, objectOrEmpty } from "../../protocol/json.ts";
import type { SigningKey } from "../../protocol/keys.ts";
import { clientAssertion, JWT_BEARER_ASSERTION } from "../../protocol/oauth.ts";
import {
  encodeParameter,
  TOKEN_EXCHANGE,
  TXN_TOKEN_TYPE,
  TXN_TRAITS,
  type TxnRevision,
} from "../../protocol/txn-token.ts";
import { type Fetch, Refusal } from "../net/handler.ts";

/** A workload, as the Transaction Token Service knows it. */
export interface Requester {
  id: string;
  key: SigningKey;
  draft: TxnRevision;
  trustDomain: string;
  /** The service's endpoint. */
  service: string;
  fetch: Fetch;
}

export interface Transaction {
  subjectToken: string;
  subjectTokenType: string;
  scope: string;
  context: JsonObject;
  details: JsonObject;
}

type Parameters = Record<string, string>;

/** The steps of a Txn-Token Request. */
export const requesting = {
  parameters(transaction: Transaction, { draft, trustDomain }: Requester): Parameters {
    const { encoding } = TXN_TRAITS[draft];
    return {
      grant_type: TOKEN_EXCHANGE,
      requested_token_type: TXN_TOKEN_TYPE,
      audience: trustDomain,
      scope: transaction.scope,
      subject_token: transaction.subjectToken,
      subject_token_type: transaction.subjectTokenType,
      request_context: encodeParameter(transaction.context, encoding),
      request_details: encodeParameter(transaction.details, encoding),
    };
  },

  async credentials({ id, key, service }: Requester): Promise<Parameters> {
    const assertion = await clientAssertion(id, service, key);
    return { client_id: id, client_assertion_type: JWT_BEARER_ASSERTION, client_assertion: assertion };
  },

  /** `fetch` verifies the service's certificate before anything is sent. */
  post({ fetch, service }: Requester, form: Parameters): Promise<Response> {
    return fetch(service, { method: "POST", body: new URLSearchParams(form) });
  },
};

export async function requestTxnToken(
  s: typeof requesting,
  requester: Requester,
  transaction: Transaction,
): Promise<string> {
  const form = { ...s.parameters(transaction, requester), ...(await s.credentials(requester)) };
  const response = await s.post(requester, form).catch(() => {
    throw new Refusal(502, "bad_gateway", "The Transaction Token Service could not be reached, or not be trusted.");
  });
  const { access_token, error } = objectOrEmpty(await response.json().catch(() => undefined));
  if (response.ok && isText(access_token)) return access_token;
  throw new Refusal(403, "access_denied", `The Transaction Token Service answered ${response.status} ${error}.`);
}
