import type { Jwt } from "../../../protocol/jwt.ts";
import { nearestRevision, type TxnRevision } from "../../../protocol/txn-token.ts";
import { isUnsecured } from "../../drafts/status-list/rules/header.ts";
import { ledger } from "../../drafts/txn-token/requirements/all.ts";
import { RULES } from "../../drafts/txn-token/rules/all.ts";
import { secondsOf } from "../../drafts/txn-token/rules/times.ts";
import { applyRules } from "../../kit/index.ts";
import type { Explanation } from "./inspection.ts";
import { type Known, lifetimeOf, signatureOf } from "./validity.ts";

export async function explainTxnToken(jwt: Jwt, known: Known, draft: TxnRevision): Promise<Explanation> {
  const judged = await applyRules(ledger, RULES, draft, { ...jwt, draft, nearest: nearestRevision(jwt.claims) });
  const findings = judged.map(({ id, ...finding }) => ({ ...finding, rule: id.slice(id.lastIndexOf("/") + 1) }));
  // The suite's own rules already fail a missing signature, and a time in the wrong form.
  const signature = isUnsecured(known.token) ? [] : await signatureOf(known);
  const lifetime = lifetimeOf({ exp: secondsOf(jwt.claims.exp), nbf: jwt.claims.nbf }, known.now);
  return { kind: "txn-token", ledger, draft, observations: [...signature, lifetime, ...findings] };
}
