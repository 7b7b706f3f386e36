import { randomUUID } from "node:crypto";
import { nowInSeconds } from "../../../../../protocol/jwt.ts";
import { StatusList } from "../../../../../protocol/status-list/list.ts";
import type { Check } from "../../../../kit/index.ts";
import { HOUR, ISSUER, listClaims, SIZE } from "../../drivers/status-verifier/tokens.ts";
import { type BadLookup, refuses, type Setup } from "../../drivers/status-verifier.ts";

const WRONG_SUB: BadLookup[] = [
  {
    what: "another list of the same issuer",
    list: ({ uri }) => ({ claims: { sub: new URL(randomUUID(), uri).href } }),
  },
  { what: "a list whose sub only starts with the uri", list: ({ uri }) => ({ claims: { sub: `${uri}0` } }) },
  { what: "a list whose sub is only the uri's origin", list: ({ uri }) => ({ claims: { sub: new URL(uri).origin } }) },
  { what: "a list with no sub", list: { claims: { sub: undefined } } },
];

const WRONG_ISS: BadLookup[] = [
  { what: "a list with another iss", list: { claims: { iss: "https://other.example.test" } } },
  { what: "a list whose iss has a slash added at the end", list: { claims: { iss: `${ISSUER}/` } } },
  { what: "a list with no iss", list: { claims: { iss: undefined } } },
];

const NO_IAT: BadLookup = { what: "a list with no iat", list: { claims: { iat: undefined } } };

const EXPIRED: BadLookup = {
  what: "a list that expired an hour ago",
  list: () => ({ claims: { iat: nowInSeconds() - 2 * HOUR, exp: nowInSeconds() - HOUR } }),
};

const NOT_YET_VALID: BadLookup = {
  what: "a list whose nbf is an hour ahead",
  list: () => ({ claims: { nbf: nowInSeconds() + HOUR } }),
};

export const claimChecks: Check[] = [
  {
    id: "status-list/verifier/jwt/wrong-sub",
    title: "A JWT list whose sub is not the token's uri is refused",
    requirements: ["status-list:verifier-compares-sub", "status-list:verifier-requires-claims"],
    run: (context) => refuses(context, WRONG_SUB, "jwt"),
  },
  {
    id: "status-list/verifier/jwt/missing-iat",
    title: "A JWT list with no iat is refused",
    requirements: ["status-list:verifier-requires-claims"],
    run: (context) => refuses(context, [NO_IAT], "jwt"),
  },
  {
    id: "status-list/verifier/jwt/expired",
    title: "An expired JWT list is refused",
    requirements: ["status-list:verifier-checks-exp", "status-list:verifier-validates-jwt"],
    run: (context) => refuses(context, [EXPIRED], "jwt"),
  },
  {
    id: "status-list/verifier/jwt/not-yet-valid",
    title: "A JWT list is refused before its nbf",
    requirements: ["status-list:verifier-validates-jwt"],
    run: (context) => refuses(context, [NOT_YET_VALID], "jwt"),
  },
  {
    id: "status-list/verifier/jwt/wrong-iss",
    title: "A list whose iss is not the token's is refused",
    requirements: ["status-list:verifier-compares-iss"],
    run: (context) => refuses(context, WRONG_ISS, "jwt"),
  },
  {
    id: "status-list/verifier/cwt/wrong-sub",
    title: "A CWT list whose sub is not the token's uri is refused",
    requirements: ["status-list:verifier-compares-sub", "status-list:verifier-requires-claims"],
    since: "14",
    run: (context) => refuses(context, WRONG_SUB, "cwt"),
  },
  {
    id: "status-list/verifier/cwt/missing-iat",
    title: "A CWT list with no iat is refused",
    requirements: ["status-list:verifier-requires-claims"],
    since: "14",
    run: (context) => refuses(context, [NO_IAT], "cwt"),
  },
  {
    id: "status-list/verifier/cwt/expired",
    title: "An expired CWT list is refused",
    requirements: ["status-list:verifier-checks-exp", "status-list:verifier-validates-cwt"],
    since: "14",
    run: (context) => refuses(context, [EXPIRED], "cwt"),
  },
  {
    id: "status-list/verifier/cwt/not-yet-valid",
    title: "A CWT list is refused before its nbf",
    requirements: ["status-list:verifier-validates-cwt"],
    run: (context) => refuses(context, [NOT_YET_VALID], "cwt"),
  },
  {
    id: "status-list/verifier/list/bad-bits",
    title: "A list whose bits is not 1, 2, 4 or 8 is refused",
    requirements: ["status-list:verifier-checks-claims"],
    run(context) {
      const list: Setup["list"] = (basis) => ({
        claims: { status_list: { ...(listClaims(basis, StatusList.empty(8, SIZE)).status_list as object), bits: 3 } },
      });
      return refuses(context, [{ what: "a list with 3 bits for each entry", list }]);
    },
  },
  {
    id: "status-list/verifier/list/bad-ttl",
    title: "A list whose ttl is not positive is refused",
    requirements: ["status-list:verifier-checks-claims"],
    since: "14",
    run: (context) => refuses(context, [{ what: "a list with a negative ttl", list: { claims: { ttl: -HOUR } } }]),
  },
];
