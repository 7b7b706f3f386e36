import { isPastLimit } from "../../../../protocol/status-list/compression.ts";
import { MEDIA_TYPES } from "../../../../protocol/status-list/revisions.ts";
import { SURROUNDED_BY_SPACE } from "../../../../protocol/status-list/unwrap.ts";
import { blocked, broken, type Check, type Context, foundNearby, proves, show } from "../../../kit/index.ts";
import { applyRule } from "../drivers/provider/rules.ts";
import { type Answer, answersIn, eachList, type ListAnswer, listTokens } from "../drivers/provider.ts";
import { rulesFor } from "../rules/all.ts";
import type { ListRule } from "../rules/evidence.ts";

const RAW = { jwt: "a JWT in compact form", cwt: "a CWT in binary" };

function checkOf(rule: ListRule): Check {
  const { id, title, requirements, format } = rule;
  const run = async (context: Context): Promise<string> =>
    eachList(context, await listTokens(context, format), (answer) => applyRule(context, rule, answer));
  return { id, title, requirements, run };
}

function judgeContentType({ reply, format = "jwt" }: Answer): string {
  const expected = MEDIA_TYPES[format];
  if (reply.mediaType === expected) return `Content-Type is ${expected}.`;
  broken(`The list is not labelled ${expected}.`, {
    expected,
    actual: show(reply.header("content-type")),
    cause: foundNearby("content-type", { "the headers": reply.headers }),
    proof: [proves(reply, "the list, with another media type", "content-type")],
  });
}

function judgeWellFormed({ reply, error, format = "jwt" }: Answer): string {
  if (!error) return `The body holds a ${format.toUpperCase()} that can be decoded.`;
  if (isPastLimit(error)) blocked(`The token was not read: ${error.message}. Keep it within that limit.`);
  broken(`The body holds no ${format.toUpperCase()}.`, {
    expected: RAW[format],
    actual: error.message,
    proof: [proves(reply, "a body that cannot be decoded")],
  });
}

function judgeRawBody({ warn }: Context, { reply, token, wrappings }: ListAnswer): string {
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

export const tokenChecks: Check[] = [
  {
    id: "status-list/jwt/content-type",
    title: "JWT: The response is labelled application/statuslist+jwt",
    requirements: ["status-list:content-type"],
    async run(context) {
      // A label says nothing where there is no list behind it.
      await listTokens(context, "jwt");
      return eachList(context, await answersIn(context, "jwt"), judgeContentType);
    },
  },
  {
    id: "status-list/jwt/well-formed",
    title: "JWT: The body holds a token that can be decoded",
    requirements: ["status-list:list-is-jwt"],
    run: async (context) => eachList(context, await answersIn(context, "jwt"), judgeWellFormed),
  },
  {
    id: "status-list/jwt/raw-body",
    title: "JWT: The body is the token itself, with nothing around it",
    requirements: ["status-list:raw-body"],
    run: async (context) =>
      eachList(context, await listTokens(context, "jwt"), (answer) => judgeRawBody(context, answer)),
  },
  ...rulesFor("jwt").map(checkOf),
  {
    id: "status-list/cwt/content-type",
    title: "CWT: The response is labelled application/statuslist+cwt",
    requirements: ["status-list:content-type"],
    since: "20",
    async run(context) {
      // A label says nothing where there is no list behind it.
      await listTokens(context, "cwt");
      return eachList(context, await answersIn(context, "cwt"), judgeContentType);
    },
  },
  {
    id: "status-list/cwt/well-formed",
    title: "CWT: The body holds a token that can be decoded",
    requirements: ["status-list:list-is-cwt"],
    run: async (context) => eachList(context, await answersIn(context, "cwt"), judgeWellFormed),
  },
  {
    id: "status-list/cwt/raw-body",
    title: "CWT: The body is the token itself, with nothing around it",
    requirements: ["status-list:raw-body"],
    since: "20",
    run: async (context) =>
      eachList(context, await listTokens(context, "cwt"), (answer) => judgeRawBody(context, answer)),
  },
  ...rulesFor("cwt").map(checkOf),
];
