import { isPastLimit } from "../../../protocol/status-list/compression.ts";
import { type Format, MEDIA_TYPES } from "../../../protocol/status-list/revisions.ts";
import { SURROUNDED_BY_SPACE } from "../../../protocol/status-list/unwrap.ts";
import { blocked, broken, type Check, type Context, show } from "../../kit/index.ts";
import type { Answer, ListAnswer } from "../provider/fetching.ts";
import { apply } from "../provider/judging.ts";
import { answersIn, eachList, listTokens } from "../provider/lists.ts";
import { endpoint } from "../requirements/endpoint.ts";
import { list } from "../requirements/list.ts";
import { LIST_RULES } from "../rules/all.ts";
import type { Rule } from "../rules/rule.ts";

const RAW = { jwt: "a JWT in compact form", cwt: "a CWT in binary" };

function checkOf(rule: Rule, format: Format): Check[] {
  const requirements = rule.requirements[format];
  if (!requirements) return [];
  const run = async (context: Context): Promise<string> =>
    eachList(await listTokens(context, format), (answer) => apply(context, rule, answer));
  const title = `${format.toUpperCase()}: ${rule.title}`;
  return [
    {
      id: `status-list/${format}/${rule.name}`,
      title,
      requirements,
      drafts: format === "cwt" ? ["20"] : undefined,
      run,
    },
  ];
}

function judgeContentType({ reply, format = "jwt" }: Answer): string {
  const expected = MEDIA_TYPES[format];
  if (reply.mediaType === expected) return `Content-Type is ${expected}.`;
  broken(`The list is not labelled ${expected}.`, { expected, actual: show(reply.header("content-type")) });
}

function judgeWellFormed({ error, format = "jwt" }: Answer): string {
  if (!error) return `The body holds a ${format.toUpperCase()} that can be decoded.`;
  if (isPastLimit(error)) blocked(`The token was not read: ${error.message}. Keep it within that limit.`);
  broken(`The body holds no ${format.toUpperCase()}.`, { expected: RAW[format], actual: error.message });
}

function judgeRawBody({ warn }: Context, { token, wrappings }: ListAnswer): string {
  const faults = wrappings.filter((wrapping) => token.format === "cwt" || wrapping !== SURROUNDED_BY_SPACE);
  if (token.format === "jwt" && token.sdJwt) faults.push("an SD-JWT, with a ~ after its signature");
  if (faults.length > 0) {
    const actual = faults.join("; ");
    broken("The body is not the raw token.", { expected: RAW[token.format], actual, cause: `The token is ${actual}.` });
  }
  if (wrappings.length > 0)
    warn("The JWT has white space around it, such as a newline, which strict verifiers refuse.");
  return `The body is ${RAW[token.format]}.`;
}

function checksOf(format: Format): Check[] {
  const name = format.toUpperCase();
  const drafts: Check["drafts"] = format === "cwt" ? ["20"] : undefined;
  return [
    {
      id: `status-list/${format}/content-type`,
      title: `${name}: The response is labelled ${MEDIA_TYPES[format]}`,
      requirements: [endpoint.contentType],
      drafts,
      async run(context) {
        // A label says nothing where there is no list behind it.
        await listTokens(context, format);
        return eachList(await answersIn(context, format), judgeContentType);
      },
    },
    {
      id: `status-list/${format}/well-formed`,
      title: `${name}: The body holds a token that can be decoded`,
      requirements: [format === "jwt" ? list.listIsJwt : list.listIsCwt],
      run: async (context) => eachList(await answersIn(context, format), judgeWellFormed),
    },
    {
      id: `status-list/${format}/raw-body`,
      title: `${name}: The body is the token itself, with nothing around it`,
      requirements: [endpoint.rawBody],
      drafts,
      run: async (context) => eachList(await listTokens(context, format), (answer) => judgeRawBody(context, answer)),
    },
    ...LIST_RULES.flatMap((rule) => checkOf(rule, format)),
  ];
}

export const tokenChecks: Check[] = [...checksOf("jwt"), ...checksOf("cwt")];
