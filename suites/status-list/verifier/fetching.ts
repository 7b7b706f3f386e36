import { gzipSync } from "node:zlib";
import { mockCa } from "../../../mocks/net/mock-ca.ts";
import { VALID } from "../../../protocol/status-list/list.ts";
import { MEDIA_TYPES, TRAITS } from "../../../protocol/status-list/revisions.ts";
import { broken, type Check, type Context, show } from "../../kit/index.ts";
import { revisionOf } from "../settings.ts";
import { describeAnswer, describeStatus } from "./answer.ts";
import { type Case, lookUp, verifierCheck } from "./case.ts";
import { asksFor, control } from "./control.ts";
import { type Cases, expectFetched, expectRefused, listed, refusesLists } from "./expectations.ts";
import { verifier as r } from "./requirements.ts";

const FAILURES: Cases = {
  "a list that is answered with 404": { respond: () => new Response(null, { status: 404 }) },
  "a list that is answered with 500": { respond: () => new Response(null, { status: 500 }) },
  "a list whose connection is dropped": { respond: () => Response.error() },
  "a web page in place of the list": {
    respond: () => new Response("<p>Down for maintenance</p>", { headers: { "content-type": "text/html" } }),
  },
};

const withParameterAndCoding: Case = {
  async respond({ request, formats, send, sign }) {
    const headers = { "content-type": `${MEDIA_TYPES[formats.list]}; charset=utf-8` };
    if (!/\bgzip\b(?!\s*;\s*q=0(?!\.\d*[1-9]))/i.test(request.headers.get("accept-encoding") ?? "")) {
      return send(await sign(), headers);
    }
    return send(gzipSync(await sign()), { ...headers, "content-encoding": "gzip" });
  },
};

function variations({ drafts }: Context): Cases {
  const { sharedIssuer, typRequired } = TRAITS[revisionOf({ drafts })];
  const claims = { exp: undefined, ttl: undefined, ...(!sharedIssuer && { iss: undefined }) };
  return {
    "a Content-Type with a charset (in gzip where that was offered)": withParameterAndCoding,
    "a list with only what is required": { list: { claims, header: typRequired ? {} : { typ: undefined } } },
    "a list with an unknown claim": { list: { claims: { "https://claim.example.test": true } } },
  };
}

async function sendsNoRequest(context: Context, cases: Cases): Promise<string> {
  const { formats } = await control(context);
  for (const [what, given] of Object.entries(cases)) {
    const lookup = await lookUp(context, formats, given);
    if (lookup.requests.length > 0) {
      const actual = `a request, and ${describeAnswer(lookup)}`;
      broken(`The program asked for ${what}.`, { expected: "no request, and a refusal", actual });
    }
    // To say VALID here is to fail open, which has a check of its own.
    if (lookup.status === VALID) context.warn(`The program said VALID for ${what}, which it never saw.`);
    else expectRefused(context, lookup, what);
  }
  return `The program sent no request for ${listed(Object.keys(cases))}.`;
}

export const fetchingChecks: Check[] = [
  verifierCheck("fetch/failure", {
    title: "A token whose list cannot be fetched has no status",
    requirements: [r.verifierStatesNoStatus, r.verifierRejectsUnknown],
    run: (context) => refusesLists(context, FAILURES),
  }),
  verifierCheck("fetch/legal-variations", {
    title: "Lists are read in the legal forms that providers serve",
    requirements: [r.verifierFetchesList],
    async run(context) {
      const { formats } = await control(context);
      const cases = variations(context);
      for (const [what, given] of Object.entries(cases)) {
        const lookup = await lookUp(context, formats, given);
        expectFetched(lookup, what);
        // A relying party may add restrictions of its own.
        const detail = { expected: describeStatus(VALID), actual: describeAnswer(lookup) };
        if (lookup.status !== VALID) context.warn(`The program does not take ${what}.`, detail);
      }
      return `The program took ${listed(Object.keys(cases))}.`;
    },
  }),
  verifierCheck("fetch/accept-header", {
    title: "The request names the list's media type in Accept",
    requirements: [r.verifierSendsAccept],
    async run(context) {
      const { valid } = await control(context);
      if (asksFor(valid, "jwt")) return `Accept names ${MEDIA_TYPES.jwt}.`;
      const actual = show(valid.gets[0]?.headers.get("accept") ?? undefined);
      broken("Accept does not name the list's media type.", { expected: MEDIA_TYPES.jwt, actual });
    },
  }),
  verifierCheck("fetch/plain-http", {
    title: "No list is fetched over plain http",
    requirements: [r.verifierUsesTls],
    run: (context) => sendsNoRequest(context, { "a list at an http URI": { server: {} } }),
  }),
  verifierCheck("fetch/bad-certificate", {
    title: "No list is fetched from a server with a bad certificate",
    requirements: [r.verifierChecksCertificate],
    async run(context) {
      const [trusted, stranger] = await Promise.all([mockCa(), mockCa("stranger")]);
      return sendsNoRequest(context, {
        "a list behind a certificate of an unknown CA": { server: { tls: await stranger.issue("127.0.0.1") } },
        "a list behind a certificate for another host": { server: { tls: await trusted.issue("other.example.test") } },
      });
    },
  }),
];
