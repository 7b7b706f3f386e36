import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { TXN_TOKEN_HEADER } from "../../../protocol/txn-token.ts";
import { blocked, broken, needsExtra, show } from "../../kit/index.ts";

/** The calls that came downstream. `section` is the workload's place in the target file. */
export function requireCalls(calls: Headers[] | undefined, section: string): Headers[] {
  if (!calls) needsExtra(`${section}.downstream`, "the address at which the workload calls another");
  if (calls.length === 0)
    blocked(`The workload never called the mock downstream. Check ${section}.url and ${section}.downstream.`);
  return calls;
}

/** Which Txn-Token it is may be open, as a workload can have it replaced. */
export function travelsInHeader(calls: Headers[], tokens: string[]): string {
  for (const headers of calls) {
    const value = headers.get(TXN_TOKEN_HEADER) ?? undefined;
    const authorization = headers.get("authorization");
    if ([...tokens, value ?? []].flat().some((token) => authorization?.includes(token))) {
      broken("The workload sent the Txn-Token on in Authorization.", {
        expected: "it in Txn-Token alone",
        actual: "it in Authorization",
      });
    }
    if (!decodeIfJwt(value)) {
      broken("The workload's own call has no proper Txn-Token header.", {
        expected: "one JWT, and nothing else",
        actual: show(value),
      });
    }
  }
  return "The call downstream had one Txn-Token, in that header.";
}
