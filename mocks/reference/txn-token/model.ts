import type { JsonObject } from "../../../protocol/json.ts";
import type { SigningKey, VerificationKey } from "../../../protocol/keys.ts";
import type { TxnRevision, TxnTraits } from "../../../protocol/txn-token.ts";
import type { AuthorizationServer, Client } from "../server/model.ts";

/** Section numbers in this folder are those of revision 2026-07, unless they say otherwise. */
export interface TokenService {
  server: AuthorizationServer;
  draft: TxnRevision;
  revision: TxnTraits;
  trustDomain: string;
  key: SigningKey;
  /** Of a Txn-Token, in seconds. */
  lifetime: number;
  /** The ids of the clients that may ask. */
  workloads: Set<string>;
  /** Other issuers whose JWTs may be subject tokens. */
  issuers: Map<string, VerificationKey>;
  /** Section 13.14: the trusted source for a subject whose type has no scope. */
  basicScopes: string[];
}

/** What a valid subject token says. */
export interface Subject {
  sub: string;
  /** `undefined` where it is not known. */
  scopes?: string[];
  /** What a Txn-Token may not outlive under revisions 02 and 04. */
  exp?: number;
  /** The claims of the Txn-Token that is being replaced. */
  original?: JsonObject;
}

/** A Txn-Token Request that has been read. */
export interface Exchange {
  workload: Client;
  audience: string;
  scopes: string[];
  subjectToken: string;
  subjectTokenType: string;
  context: JsonObject;
  details: JsonObject;
}
