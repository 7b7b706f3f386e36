import { LimitError } from "../../../../protocol/errors.ts";
import { type Format, MEDIA_TYPES } from "../../../../protocol/status-list/revisions.ts";
import { headerParameter, type Token } from "../../../../protocol/status-list/token.ts";
import { SURROUNDED_BY_SPACE } from "../../../../protocol/status-list/unwrap.ts";
import { parseAnchors } from "../../../../protocol/x5c.ts";
import {
  attempt,
  blocked,
  broken,
  type Check,
  type Context,
  type EveryAnswer,
  forEvery,
  foundNearby,
  isOutcome,
  Outcome,
  proves,
  show,
  withProof,
} from "../../../kit/index.ts";
import { issuerKeySource, keysOf } from "../../../kit/oauth.ts";
import {
  answersIn,
  answersSeen,
  eachList,
  type FetchedList,
  hasToken,
  type ListResponse,
  listTokens,
} from "../drivers/provider.ts";
import { rulesFor } from "../rules/all.ts";
import { type ListRule, NO_TRUST, type Trust } from "../rules/evidence.ts";
import { judgeSignature } from "../rules/signature.ts";
import { revisionOf, settingsOf } from "../settings.ts";

const RAW = { jwt: "a JWT in compact form", cwt: "a CWT in binary" };

/** The draft leaves key resolution open, so a list may be signed by a key that is not among the issuer's. */
async function trustFor(context: Context, token: Token, fresh: boolean): Promise<Trust> {
  const { issuer } = context.target.settings;
  const settings = settingsOf(context);
  const anchors = settings.anchors ? parseAnchors(settings.anchors) : [];
  const chained = headerParameter(token, "x5c") !== undefined;
  const cure = chained
    ? "Set statusList.anchors to the CA of its x5c, or set statusList.jwks."
    : "Set statusList.jwks.";
  const complete = settings.jwks !== undefined || (!chained && issuer !== undefined && token.claims.iss === issuer);
  const source = settings.jwks ?? issuerKeySource(context);
  try {
    return { ...(source ? await keysOf(context, source, { fresh }) : { keys: [] }), anchors, complete, cure };
  } catch (error) {
    if (isOutcome(error, "blocked") && chained && anchors.length > 0) return { ...NO_TRUST, anchors, cure };
    throw error;
  }
}

/** Judges a list that was fetched by one rule. */
async function applyRule(context: Context, { judge, mark }: ListRule, answer: FetchedList): Promise<string> {
  const { token, uri, at, reply } = answer;
  const proof = [proves(reply, `the list, as a ${token.format.toUpperCase()}`, ...(mark ? [mark] : []))];
  const evidence = { draft: revisionOf(context), token, uri, now: at, skew: context.http.skew };
  const judgeWith = (trust: Trust): Promise<string> =>
    withProof(proof, context.warn, (warn) => judge({ ...evidence, trust, warn }));
  if (judge !== judgeSignature) return judgeWith(NO_TRUST);
  const trust = await attempt(() => trustFor(context, token, false));
  if (trust instanceof Outcome) {
    // Some defects show with no key at all.
    const result = await attempt(() => judgeWith(NO_TRUST));
    throw isOutcome(result, "broken") ? result : trust;
  }
  const result = await attempt(() => judgeWith(trust));
  // The keys may have rotated since they were fetched.
  return result instanceof Outcome ? judgeWith(await trustFor(context, token, true)) : result;
}

/** Some defects depend on the data: base64 needs padding at two lengths in three, and a change may not be re-signed. */
const AFTER_A_CHANGE = { alsoOf: ["status-list/changes/revocation"] };

function forEveryList(format: Format, judge: (context: Context, list: FetchedList) => unknown): EveryAnswer {
  return forEvery(
    (context) => answersSeen(context, format),
    (context, one) => hasToken(one) && judge(context, one),
    AFTER_A_CHANGE,
  );
}

/** A rule as a check: it judges the answer to a GET of each list, with the media type of its format in `Accept`. */
function checkOf(rule: ListRule): Check {
  const { id, title, requirements, format } = rule;
  const run = async (context: Context): Promise<string> =>
    eachList(context, await listTokens(context, format), (answer) => applyRule(context, rule, answer));
  return {
    id,
    title,
    requirements,
    run,
    everyAnswer: forEveryList(format, (context, answer) => applyRule(context, rule, answer)),
  };
}

function judgeContentType({ reply, format = "jwt" }: ListResponse): string {
  const expected = MEDIA_TYPES[format];
  if (reply.mediaType === expected) return `Content-Type is ${expected}.`;
  broken(`The list is not labelled ${expected}.`, {
    expected,
    actual: show(reply.header("content-type")),
    cause: foundNearby("content-type", { "the headers": reply.headers }),
    proof: [proves(reply, "the list, with another media type", "content-type")],
  });
}

function judgeWellFormed({ reply, error, format = "jwt" }: ListResponse): string {
  if (!error) return `The body holds a ${format.toUpperCase()} that can be decoded.`;
  if (error instanceof LimitError) blocked(`The token was not read: ${error.message}. Keep it within that limit.`);
  broken(`The body holds no ${format.toUpperCase()}.`, {
    expected: RAW[format],
    actual: error.message,
    proof: [proves(reply, "a body that cannot be decoded")],
  });
}

function judgeRawBody({ warn }: Context, { reply, token, wrappings }: FetchedList): string {
  const proof = [proves(reply, "the list, with something around the token")];
  const extras = wrappings.filter((wrapping) => token.format === "cwt" || wrapping !== SURROUNDED_BY_SPACE);
  if (token.format === "jwt" && token.sdJwt) extras.push("an SD-JWT, with a ~ after its signature");
  if (extras.length > 0) {
    const actual = extras.join("; ");
    broken("The body is not the raw token.", {
      expected: RAW[token.format],
      actual,
      cause: `The token is ${actual}.`,
      proof,
    });
  }
  if (wrappings.length > 0)
    warn("The JWT has white space around it, such as a newline, which strict verifiers refuse.", { proof });
  return `The body is ${RAW[token.format]}.`;
}

/** Of the response itself, and then those of the rules. */
function checksFor(
  format: Format,
  [contentType = "", wellFormed = "", rawBody = ""]: string[],
  since?: string,
): Check[] {
  const name = format.toUpperCase();
  return [
    {
      id: contentType,
      title: `${name}: The response is labelled ${MEDIA_TYPES[format]}`,
      requirements: ["status-list:content-type"],
      since,
      async run(context) {
        // A label says nothing where there is no list behind it.
        await listTokens(context, format);
        return eachList(context, await answersIn(context, format), judgeContentType);
      },
      everyAnswer: forEveryList(format, (_, list) => judgeContentType(list)),
    },
    {
      id: wellFormed,
      title: `${name}: The body holds a token that can be decoded`,
      requirements: [format === "jwt" ? "status-list:list-is-jwt" : "status-list:list-is-cwt"],
      run: async (context) => eachList(context, await answersIn(context, format), judgeWellFormed),
      everyAnswer: forEvery(
        (context) => answersSeen(context, format),
        (_, one) => judgeWellFormed(one),
        AFTER_A_CHANGE,
      ),
    },
    {
      id: rawBody,
      title: `${name}: The body is the token itself, with nothing around it`,
      requirements: ["status-list:raw-body"],
      since,
      run: async (context) =>
        eachList(context, await listTokens(context, format), (answer) => judgeRawBody(context, answer)),
      everyAnswer: forEveryList(format, judgeRawBody),
    },
    ...rulesFor(format).map(checkOf),
  ];
}

export const tokenChecks: Check[] = [
  ...checksFor("jwt", ["status-list/jwt/content-type", "status-list/jwt/well-formed", "status-list/jwt/raw-body"]),
  ...checksFor(
    "cwt",
    ["status-list/cwt/content-type", "status-list/cwt/well-formed", "status-list/cwt/raw-body"],
    "14",
  ),
];
