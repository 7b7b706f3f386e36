import { isText } from "../../../../protocol/json.ts";
import { TXN_TOKEN_TYP } from "../../../../protocol/txn-token.ts";
import { broken, isOfType, show } from "../../../kit/index.ts";
import type { TokenRule } from "./evidence.ts";

/** `checks/token.ts` applies each to the token that the usual request gets. */
export const headerRules: TokenRule[] = [
  {
    id: "txn-token/token/typ",
    title: "The header's typ is txntoken+jwt",
    requirements: ["txn-token:typ"],
    marks: ["typ"],
    judge({ header, warn }) {
      if (isOfType(header, TXN_TOKEN_TYP, warn)) return `typ is ${show(header.typ)}.`;
      return broken("The header does not mark the JWT as a Txn-Token.", {
        expected: `typ ${show(TXN_TOKEN_TYP)}`,
        actual: show(header.typ),
        cause: header.typ === "txn_token" ? "That is the end of the token type's URN, not the media type." : undefined,
      });
    },
  },
  {
    id: "txn-token/token/kid",
    title: "The header names the signing key",
    requirements: ["txn-token:kid"],
    marks: ["kid"],
    judge({ header }) {
      if (isText(header.kid)) return `kid is ${show(header.kid)}.`;
      return broken("The header names no key, which makes rotation hard.", {
        expected: "kid, a string",
        actual: show(header.kid),
      });
    },
  },
  {
    id: "txn-token/token/signed",
    title: "The token carries a signature",
    requirements: ["txn-token:signed"],
    marks: ["alg"],
    judge({ header: { alg }, signature }) {
      if (isText(alg) && alg.toLowerCase() !== "none" && signature.length > 0) return `alg is ${show(alg)}.`;
      return broken("The token is not signed.", {
        expected: "a signature algorithm and a signature",
        actual: `alg ${show(alg)} and ${signature.length} bytes of signature`,
      });
    },
  },
];
