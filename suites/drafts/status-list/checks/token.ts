import { LimitError } from "../../../../protocol/errors.ts";
import { type Format, MEDIA_TYPES } from "../../../../protocol/status-list/revisions.ts";
import { SURROUNDED_BY_SPACE } from "../../../../protocol/status-list/unwrap.ts";
import { blocked, broken, type Check, type Context, foundNearby, proves, show } from "../../../kit/index.ts";
import { applyRule } from "../drivers/provider/rules.ts";
import { answersIn, eachList, type FetchedList, type ListResponse, listTokens } from "../drivers/provider.ts";
import { rulesFor } from "../rules/all.ts";
import type { ListRule } from "../rules/evidence.ts";

const RAW = { jwt: "a JWT in compact form", cwt: "a CWT in binary" };

function checkOf(rule: ListRule): Check {
  const { id, title, requirements, format } = rule;
  const run = async (context: Context): Promise<string> =>
    eachList(context, await listTokens(context, format), (answer) => applyRule(context, rule, answer));
  return { id, title, requirements, run };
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
    },
    {
      id: wellFormed,
      title: `${name}: The body holds a token that can be decoded`,
      requirements: [format === "jwt" ? "status-list:list-is-jwt" : "status-list:list-is-cwt"],
      run: async (context) => eachList(context, await answersIn(context, format), judgeWellFormed),
    },
    {
      id: rawBody,
      title: `${name}: The body is the token itself, with nothing around it`,
      requirements: ["status-list:raw-body"],
      since,
      run: async (context) =>
        eachList(context, await listTokens(context, format), (answer) => judgeRawBody(context, answer)),
    },
    ...rulesFor(format).map(checkOf),
  ];
}

export const tokenChecks: Check[] = [
  ...checksFor("jwt", ["status-list/jwt/content-type", "status-list/jwt/well-formed", "status-list/jwt/raw-body"]),
  ...checksFor(
    "cwt",
    ["status-list/cwt/content-type", "status-list/cwt/well-formed", "status-list/cwt/raw-body"],
    "20",
  ),
];
