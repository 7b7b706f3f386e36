import { gzipSync } from "node:zlib";
import { VALID } from "../../../../../protocol/status-list/list.ts";
import { MEDIA_TYPES } from "../../../../../protocol/status-list/revisions.ts";
import {
  BAD_CERTIFICATES,
  broken,
  type Check,
  type Context,
  listed,
  mapAll,
  orNothing,
  proves,
  type Security,
  show,
  skip,
} from "../../../../kit/index.ts";
import { describeAnswer, describeStatus } from "../../drivers/status-verifier/answer.ts";
import {
  asksFor,
  type BadLookup,
  controlOf,
  expectFetched,
  expectValid,
  lookUp,
  proofOf,
  refuses,
  type Setup,
} from "../../drivers/status-verifier.ts";
import { traitsOf } from "../../settings.ts";

const FAILURES: BadLookup[] = [
  { what: "a list that is answered with 404", respond: () => new Response(null, { status: 404 }) },
  { what: "a list that is answered with 500", respond: () => new Response(null, { status: 500 }) },
  { what: "a list whose connection is dropped", respond: () => Response.error() },
  {
    what: "a web page in place of the list",
    respond: () => new Response("<p>Down for maintenance</p>", { headers: { "content-type": "text/html" } }),
  },
];

function offersGzip({ headers }: Request): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(?!\.\d*[1-9]))/i.test(headers.get("accept-encoding") ?? "");
}

const IN_GZIP: Setup = {
  respond: async ({ send, sign }) => send(gzipSync(await sign()), { "content-encoding": "gzip" }),
};

/** A relying party may add restrictions of its own, so to refuse one of these only warns. */
function variations(context: Context): (Setup & { what: string })[] {
  const { sharedIssuer, typRequired } = traitsOf(context);
  const claims = { exp: undefined, ttl: undefined, ...(!sharedIssuer && { iss: undefined }) };
  return [
    {
      what: "a Content-Type with a charset",
      respond: async ({ formats, send, sign }) =>
        send(await sign(), { "content-type": `${MEDIA_TYPES[formats.list]}; charset=utf-8` }),
    },
    { what: "a list with only what is required", list: { claims, header: typRequired ? {} : { typ: undefined } } },
    { what: "a list with an unknown claim", list: { claims: { "https://claim.example.test": true } } },
  ];
}

async function sendsNoRequest(context: Context, servers: Security[]): Promise<string> {
  const { formats } = await controlOf(context);
  for (const server of servers) {
    const what = `a list on a server with ${server}`;
    const lookup = await lookUp(context, formats, { server });
    const detail = {
      expected: "no request, and a refusal",
      actual: describeAnswer(lookup),
      proof: proofOf(lookup, what),
    };
    if (lookup.requests.length > 0)
      broken(`The program asked for ${what}.`, { ...detail, actual: `a request, and ${detail.actual}` });
    // To say VALID here is to fail open, which has a check of its own.
    if (lookup.status !== undefined)
      context.warn(`The program stated a status for ${what}, which it never saw.`, detail);
  }
  return `The program sent no request to a server with ${servers.join(", or with ")}.`;
}

export const fetchingChecks: Check[] = [
  {
    id: "status-list/verifier/fetch/failure",
    title: "A token whose list cannot be fetched has no status",
    requirements: ["status-list:verifier-states-no-status", "status-list:verifier-rejects-unknown"],
    run: (context) => refuses(context, FAILURES),
  },
  {
    id: "status-list/verifier/fetch/legal-variations",
    title: "Lists are read in the legal forms that providers serve",
    requirements: ["status-list:verifier-fetches-list"],
    async run(context) {
      const { formats, valid } = await controlOf(context);
      const lists = variations(context);
      await mapAll(context, lists, async ({ what, ...setup }) => {
        const lookup = await lookUp(context, formats, setup);
        expectFetched(lookup, what);
        const detail = {
          expected: describeStatus(VALID),
          actual: describeAnswer(lookup),
          proof: proofOf(lookup, what),
        };
        if (lookup.status !== VALID) context.warn(`The program does not accept ${what}.`, detail);
      });
      if (valid.gets.every(offersGzip)) {
        const cause = "It offers gzip in Accept-Encoding, and may not decode it.";
        expectValid(await lookUp(context, formats, IN_GZIP), "a list that was sent in gzip", cause);
      }
      return `The program accepted ${listed(lists.map(({ what }) => what))}.`;
    },
  },
  {
    id: "status-list/verifier/fetch/accept-header",
    title: "The request names the list's media type in Accept",
    requirements: ["status-list:verifier-sends-accept"],
    async run(context) {
      const {
        valid,
        formats: { list },
      } = await controlOf(context);
      if (asksFor(valid, list)) return `Accept names ${MEDIA_TYPES[list]}.`;
      if (list === "jwt" && traitsOf(context).formats.includes("cwt") && (await orNothing(controlOf(context, "cwt"))))
        skip("The verifier reads both formats, and so need not name one.");
      const actual = show(valid.gets[0]?.headers.get("accept") ?? undefined);
      broken("Accept does not name the list's media type.", {
        expected: MEDIA_TYPES[list],
        actual,
        proof: [proves(valid.gets[0], "its request for a list", "accept")],
      });
    },
  },
  {
    id: "status-list/verifier/fetch/plain-http",
    title: "No list is fetched over plain http",
    requirements: ["status-list:verifier-uses-tls"],
    run: (context) => sendsNoRequest(context, ["no TLS"]),
  },
  {
    id: "status-list/verifier/fetch/bad-certificate",
    title: "No list is fetched from a server with a bad certificate",
    requirements: ["status-list:verifier-checks-certificate"],
    run: (context) => sendsNoRequest(context, BAD_CERTIFICATES),
  },
];
