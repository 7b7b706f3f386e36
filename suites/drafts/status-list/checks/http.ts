import { isLoopbackHttp } from "../../../../protocol/address.ts";
import { MEDIA_TYPES } from "../../../../protocol/status-list/revisions.ts";
import { NetworkError } from "../../../kit/http.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  foundNearby,
  judgeEach,
  oneByOne,
  proves,
  type Reply,
  show,
  skip,
} from "../../../kit/index.ts";
import {
  ask,
  eachList,
  hasToken,
  LIST_CHECKS,
  type ListResponse,
  listTokens,
  served,
  whyNoList,
} from "../drivers/provider.ts";
import { asInRevision } from "../rules/evidence.ts";
import { revisionOf, traitsOf } from "../settings.ts";

const ORIGIN = "https://wallet.example.test";

function withList(answer: ListResponse): ListResponse {
  return hasToken(answer) ? answer : blocked(`The list did not come a second time. ${whyNoList(answer)} Run again.`);
}

function codingOf({ reply }: ListResponse): string | undefined {
  const coding = reply.header("content-encoding")?.trim().toLowerCase();
  return coding === "identity" || coding === "" ? undefined : coding;
}

function blameCoding(error: unknown): never {
  if (!(error instanceof NetworkError) || error.failure !== "encoding") throw error;
  broken(error.message, { expected: "a body in the coding that it is labelled with", actual: "another body" });
}

function whyRefused({ reply, token }: ListResponse): string | undefined {
  if (token) return "The body holds the list, but the status says that the request failed.";
  if (reply.status === 401 || reply.status === 403) return "A relying party has no credential to fetch a list with.";
  return reply.status === 404 ? "The URI may be wrong, or the list is not published yet." : undefined;
}

const HTTP_DATE: [RegExp, string] = [
  /^[A-Z][a-z]{2}, \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d GMT$/,
  "a date such as Sun, 06 Nov 1994 08:49:37 GMT",
];

/** RFC 9110 sections 5.6.7 and 8.8.3, and RFC 9111 sections 5.1 and 5.2. An Expires that is no date means the past. */
const GRAMMARS: Record<string, [RegExp, string]> = {
  date: HTTP_DATE,
  "last-modified": HTTP_DATE,
  etag: [/^(W\/)?"[^" ]*"$/, "a value in quotes"],
  age: [/^\d+$/, "a number of seconds"],
  "cache-control": [
    /^(\s*((s-maxage|max-age)="?\d+"?|(?!s-maxage|max-age)[\w-]+(=([\w-]+|"[^"]*"))?)\s*(,|$))*$/i,
    "directives between commas, with whole seconds",
  ],
};

function malformedHeader(reply: Reply): [name: string, expected: string] | undefined {
  const [name, grammar] =
    Object.entries(GRAMMARS).find(([name, [pattern]]) =>
      reply.lines(name).some((line) => !pattern.test(line.slice(0, 512))),
    ) ?? [];
  return name && grammar ? [name, grammar[1]] : undefined;
}

export const httpChecks: Check[] = [
  {
    id: "status-list/http/get",
    title: "A GET of the list's URI gives the list, with a 2xx status",
    requirements: ["status-list:served-on-get", "status-list:should-serve-on-get", "status-list:success-status"],
    async run(context) {
      const all = await context.use(served).catch(blameCoding);
      return judgeEach(context, [...new Set(all.map(({ uri }) => uri))], (uri) => {
        const answers = all.filter((answer) => answer.uri === uri);
        const given = answers.filter(({ format }) => format);
        const refused = given.length > 0 ? given.find(({ reply }) => !reply.ok) : answers[0];
        if (refused) {
          const actual = refused.reply.summary;
          const isOptional = !refused.format && !traitsOf(context).getRequired;
          (isOptional ? context.warn : broken)(`${uri} answered ${actual}.`, {
            expected: "2xx, with the list",
            actual,
            cause: whyRefused(refused),
            proof: [proves(refused.reply, `a GET of the list, answered ${actual}`)],
          });
          return "";
        }
        if (!given.some(hasToken)) blockedBy(LIST_CHECKS.slice(1), whyNoList(given[0] as ListResponse));
        if (!traitsOf(context).formats.includes("cwt") && given[0]?.format === "cwt") {
          const cause = `The list is a CWT, ${asInRevision(({ formats }) => formats.includes("cwt"))}.`;
          broken(`${uri} gave a CWT, which revision ${revisionOf(context)} does not define.`, {
            expected: "a JWT",
            actual: "a CWT",
            proof: [proves(given[0].reply, "the list, as a CWT", "content-type")],
            cause,
          });
        }
        const crashed = answers.find(({ reply }) => reply.status === 500);
        if (crashed)
          context.warn(`${uri} answers 500 when asked for a ${crashed.asked.toUpperCase()}; it should answer 406.`, {
            proof: [proves(crashed.reply, "a request for a format that is not offered, answered 500", "accept")],
          });
        return `${uri} gave the list.`;
      });
    },
  },
  {
    id: "status-list/http/accept-both",
    title: "A request that accepts both formats gets one of them",
    requirements: ["status-list:served-by-accept", "status-list:accept-list-read"],
    run: async (context) =>
      eachList(context, await listTokens(context), async ({ uri, format, reply: alone }) => {
        for (const accept of [
          `${MEDIA_TYPES.jwt}, ${MEDIA_TYPES.cwt}`,
          `${MEDIA_TYPES.cwt},${MEDIA_TYPES.jwt};q=0.9`,
        ]) {
          const answer = await ask(context, uri, format, { accept });
          if (hasToken(answer) && answer.reply.ok === alone.ok) continue;
          broken(`With Accept: ${accept}, no list came. ${whyNoList(answer)}`, {
            expected: "the list, as when one format is asked for",
            actual: answer.reply.summary,
            cause: "Accept may be compared as one string, not read as a list.",
            proof: [
              proves(alone, "a request for one format, which got the list"),
              proves(answer.reply, "a request for either format, which did not", "accept"),
            ],
          });
        }
        return "The list came for an Accept of both formats, in either order.";
      }),
  },
  {
    id: "status-list/http/tls",
    title: "The list is served over TLS",
    requirements: ["status-list:endpoint-tls"],
    run: async (context) =>
      eachList(context, await listTokens(context), ({ uri, reply }) => {
        if (/^https:/i.test(uri)) return "The list came over TLS, with a trusted certificate.";
        // A server that has TLS everywhere else is no development server.
        const secure = context.target.settings.issuer?.startsWith("https:");
        if (isLoopbackHttp(uri) && !secure) skip("The list is on plain http on loopback, as in development.");
        broken("The list's URI is plain http.", {
          expected: "an https URI",
          actual: uri,
          proof: [proves(reply, "the list, over plain http")],
        });
      }),
  },
  {
    id: "status-list/http/cors",
    title: "A page of another origin may read the list",
    requirements: ["status-list:cors"],
    run: async (context) =>
      eachList(context, await listTokens(context), async ({ uri, format }) => {
        const { reply } = await ask(context, uri, format, { origin: ORIGIN });
        const allowed = reply.header("access-control-allow-origin");
        if (allowed === "*" || allowed === ORIGIN) return `Access-Control-Allow-Origin is ${allowed}.`;
        broken("A client in a browser cannot read the list, which matters if the ecosystem has such clients.", {
          expected: `Access-Control-Allow-Origin of * or ${ORIGIN}`,
          actual: show(allowed),
          cause: foundNearby("access-control-allow-origin", { "the headers": reply.headers }),
          proof: [proves(reply, "a request from another origin", "origin", "access-control-allow-origin")],
        });
      }),
  },
  {
    id: "status-list/http/content-encoding",
    title: "A JWT is compressed for a client that accepts that",
    requirements: ["status-list:content-encoding"],
    run: async (context) =>
      eachList(context, await listTokens(context, "jwt"), async ({ uri }) => {
        const expected = traitsOf(context).codings;
        const answer = withList(await ask(context, uri, "jwt", { "accept-encoding": expected }).catch(blameCoding));
        const coding = codingOf(answer);
        if (coding) return `Content-Encoding is ${coding}.`;
        broken("The JWT came uncompressed.", {
          expected: `a Content-Encoding out of ${expected}`,
          actual: "none",
          proof: [proves(answer.reply, "a request that offers compression, answered without it", "accept-encoding")],
        });
      }),
  },
  {
    id: "status-list/http/identity-encoding",
    title: "A client that asks for no compression gets none",
    requirements: ["status-list:content-encoding"],
    run: async (context) =>
      eachList(context, await listTokens(context), async ({ uri, format }) => {
        const answers = await oneByOne(["identity", "gzip;q=0"], (coding) =>
          ask(context, uri, format, { "accept-encoding": coding }),
        );
        const answer = answers.find(codingOf) ?? withList(answers[0] as ListResponse);
        const coding = codingOf(answer);
        if (!coding) return "The list came with no content coding.";
        broken(`The list came as ${coding}, although the request ruled that out.`, {
          expected: "no Content-Encoding",
          actual: coding,
          proof: [
            proves(
              answer.reply,
              `a request for no compression, answered in ${coding}`,
              "accept-encoding",
              "content-encoding",
            ),
          ],
        });
      }),
  },
  {
    id: "status-list/http/cache-headers",
    title: "The headers that a cache reads are well formed, and tell the formats apart",
    requirements: ["status-list:cache-headers"],
    async run(context) {
      const all = (await context.use(served)).filter(hasToken);
      return eachList(context, await listTokens(context), ({ uri, reply }) => {
        const [name, expected] = malformedHeader(reply) ?? [];
        const wrong = (message: string, header: string, expected: string): never =>
          broken(message, { expected, actual: show(reply.header(header)), proof: [proves(reply, "the list", header)] });
        if (name) wrong(`The header ${name} is malformed, so a cache may pass it over.`, name, String(expected));
        const hasFormats = new Set(all.filter((one) => one.uri === uri).map(({ format }) => format)).size > 1;
        const isShared = /\b(public|s-maxage)\b/i.test(reply.header("cache-control") ?? "");
        if (hasFormats && isShared && !/(^|,)\s*(accept|\*)\s*(,|$)/i.test(reply.header("vary") ?? ""))
          wrong(
            "The format depends on Accept, and Vary does not say so. A shared cache gives a CWT to a client that reads JWTs.",
            "vary",
            "Vary: Accept",
          );
        return "The dates, ETag, Cache-Control and Vary that it has are well formed.";
      });
    },
  },
  {
    id: "status-list/http/cache-control",
    title: "Any caching is controlled with Cache-Control",
    requirements: ["status-list:cache-control"],
    run: async (context) =>
      eachList(context, await listTokens(context), ({ reply }) => {
        const [control, expires] = [reply.header("cache-control"), reply.header("expires")];
        if (control) return `Cache-Control is ${control}.`;
        if (!(Date.parse(expires ?? "") > Date.now())) skip("The provider does not ask for caching.");
        broken("Caching is set by Expires alone.", {
          expected: "Cache-Control",
          actual: `Expires: ${expires}`,
          cause: foundNearby("cache-control", { "the headers": reply.headers }),
          proof: [proves(reply, "the list, with no Cache-Control", "expires")],
        });
      }),
  },
];
