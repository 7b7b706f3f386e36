import { randomUUID } from "node:crypto";
import type { JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { StatusList, VALID } from "../../../protocol/status-list/list.ts";
import type { Format } from "../../../protocol/status-list/revisions.ts";
import type { Check } from "../../kit/index.ts";
import { describeAnswer } from "./answer.ts";
import { type Case, lookUp, verifierCheck } from "./case.ts";
import { control } from "./control.ts";
import { type Cases, expectFetched, refusesLists } from "./expectations.ts";
import { verifier as r } from "./requirements.ts";
import { HOUR, ISSUER, listClaims, SIZE } from "./tokens.ts";

function listWith(claims: JsonObject): Case {
  return { list: { claims } };
}

const WRONG_SUB: Cases = {
  "another list of the same issuer": { list: ({ uri }) => ({ claims: { sub: new URL(randomUUID(), uri).href } }) },
  "a list whose sub only starts with the uri": { list: ({ uri }) => ({ claims: { sub: `${uri}0` } }) },
  "a list whose sub is only the uri's origin": { list: ({ uri }) => ({ claims: { sub: new URL(uri).origin } }) },
  "a list with no sub": listWith({ sub: undefined }),
};

const WRONG_ISS: Cases = {
  "a list with another iss": listWith({ iss: "https://other.example.test" }),
  "a list whose iss has a closing slash more": listWith({ iss: `${ISSUER}/` }),
  "a list with no iss": listWith({ iss: undefined }),
};

function inEitherFormat(format: Format): Check[] {
  const name = format.toUpperCase();
  const isValidToken = format === "jwt" ? r.verifierValidatesJwt : r.verifierValidatesCwt;
  const drafts: Check["drafts"] = format === "cwt" ? ["20"] : undefined;
  return [
    verifierCheck(`${format}/wrong-sub`, {
      title: `A ${name} list whose sub is not the token's uri is refused`,
      requirements: [r.verifierComparesSub, r.verifierRequiresClaims],
      drafts,
      run: (context) => refusesLists(context, WRONG_SUB, format),
    }),
    verifierCheck(`${format}/missing-iat`, {
      title: `A ${name} list with no iat is refused`,
      requirements: [r.verifierRequiresClaims],
      drafts,
      run: (context) => refusesLists(context, { "a list with no iat": listWith({ iat: undefined }) }, format),
    }),
    verifierCheck(`${format}/expired`, {
      title: `An expired ${name} list is refused`,
      requirements: [r.verifierChecksExp, isValidToken],
      drafts,
      run(context) {
        const times = { iat: nowInSeconds() - 2 * HOUR, exp: nowInSeconds() - HOUR };
        return refusesLists(context, { "a list that expired an hour ago": listWith(times) }, format);
      },
    }),
    verifierCheck(`${format}/not-yet-valid`, {
      title: `A ${name} list is refused before its nbf`,
      requirements: [isValidToken],
      run: (context) =>
        refusesLists(
          context,
          { "a list whose nbf is an hour ahead": listWith({ nbf: nowInSeconds() + HOUR }) },
          format,
        ),
    }),
  ];
}

export const claimChecks: Check[] = [
  ...inEitherFormat("jwt"),
  verifierCheck("jwt/wrong-iss", {
    title: "A list whose iss is not the token's is refused",
    requirements: [r.verifierComparesIss],
    run: (context) => refusesLists(context, WRONG_ISS, "jwt"),
  }),
  ...inEitherFormat("cwt"),
  verifierCheck("list/bad-bits", {
    title: "A list whose bits is not 1, 2, 4 or 8 is refused",
    requirements: [r.verifierChecksClaims],
    run(context) {
      const list: Case["list"] = (setting) => ({
        claims: { status_list: { ...(listClaims(setting, StatusList.empty(8, SIZE)).status_list as object), bits: 3 } },
      });
      return refusesLists(context, { "a list with 3 bits for each entry": { list } });
    },
  }),
  verifierCheck("list/bad-ttl", {
    title: "A list whose ttl is not positive is refused",
    requirements: [r.verifierChecksClaims],
    drafts: ["20"],
    async run(context) {
      const lookup = await lookUp(context, (await control(context)).formats, listWith({ ttl: -HOUR }));
      expectFetched(lookup, "a list with a negative ttl");
      // Step 4 of section 8.3 has every claim checked, but its step d asks that for ttl only of a cache, with SHOULD.
      if (lookup.status === VALID) {
        const detail = { expected: "a refusal", actual: describeAnswer(lookup) };
        context.warn("The program said VALID for a list with a negative ttl.", detail);
      }
      return "The program refused a list with a negative ttl.";
    },
  }),
];
