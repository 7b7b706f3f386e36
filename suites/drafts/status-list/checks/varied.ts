import { textOf } from "../../../../protocol/json.ts";
import { withQuery } from "../../../../protocol/oauth.ts";
import { INVALID } from "../../../../protocol/status-list/list.ts";
import { MEDIA_TYPES } from "../../../../protocol/status-list/revisions.ts";
import type { HttpRequest } from "../../../kit/http.ts";
import {
  type BadRequest,
  blockedBy,
  bySize,
  type Check,
  type Context,
  expectAlike,
  expectStillRefused,
  filler,
  type GoodRequests,
  HEADER_SPELLINGS,
  type Party,
  proves,
  type Reply,
  skip,
  type Variant,
  withParameter,
} from "../../../kit/index.ts";
import { clientOf, endpoint, optionalEndpoint, requestToken, revokeToken } from "../../../kit/oauth.ts";
import { isActive, revocableAccessTokens } from "../drivers/provider/changes.ts";
import { blockIfMaybeCached, watch } from "../drivers/provider/statuses.ts";
import { firstAccessToken, type Issued, isReferenced, noted, readIssued } from "../drivers/provider/tokens.ts";
import { ask, type FetchedList, listTokens } from "../drivers/provider.ts";
import type { MockList } from "../drivers/resource-server/mock-issuer.ts";
import { fill, IDX, resourceServer } from "../drivers/resource-server.ts";
import { settingsOf } from "../settings.ts";

type Ask = { headers?: HttpRequest["headers"]; time?: string };

function variantsOf({ format }: FetchedList): Variant<Ask>[] {
  const type = MEDIA_TYPES[format];
  const withHeader = (name: string, value: string | undefined, isOptional = false): Variant<Ask> => ({
    what: value === undefined ? `no ${name}` : `${name}: ${value}`,
    ask: { headers: { [name.toLowerCase()]: value } },
    isOptional,
  });
  return [
    withHeader("Accept", type.toUpperCase(), true),
    withHeader("Accept", `text/html;q=0.1, ${type}; q=0.9`),
    withHeader("Accept", `${type}, */*;q=0.1`),
    withHeader("Accept", "*/*", true),
    withHeader("Accept", undefined, true),
    withHeader("Accept-Encoding", "br, deflate, gzip;q=0.5"),
    withHeader("If-None-Match", '"another"'),
    withHeader("If-Modified-Since", new Date(1e12).toUTCString()),
    ...["soon", "-1", "1".repeat(20)].map((time) => ({ what: `time=${time}`, ask: { time }, isOptional: true })),
    bySize((size) => ({
      what: `an Accept-Language of ${size} characters`,
      ask: { headers: { "accept-language": filler(size) } },
    })),
  ];
}

function fetching({ uri, format }: FetchedList): GoodRequests<Ask> {
  return {
    name: "The provider",
    what: "a request for the list",
    url: uri,
    async send(context, { headers, time } = {}) {
      const { reply, token } = await ask(context, time ? withQuery(uri, { time }) : uri, format, headers);
      // Section 8.4 has 501 for a time that is not supported.
      const handled = { actual: reply.summary, seen: reply, crashed: reply.status >= 500 && reply.status !== 501 };
      return token && reply.ok
        ? { ...handled, result: { sub: String(token.claims.sub).replace(/[?&]time=.*/, "") } }
        : handled;
    },
  };
}

async function variedAtResourceServer(context: Context): Promise<string> {
  const server = await resourceServer(context);
  const url = settingsOf(context).resourceServer?.url ?? "";
  const [valid, invalid] = [server.newList(), server.newList()];
  fill(invalid, INVALID);
  const present = async (own: Context, list: MockList): Promise<Reply> =>
    own.http.send({ url, headers: { authorization: `Bearer ${await server.accessToken(list, IDX)}` } });
  const name = "The resource server";
  const good: GoodRequests = {
    ...{ name, url, what: "a request with a VALID token" },
    async send(own) {
      const reply = await present(own, valid);
      return { actual: reply.summary, seen: reply, crashed: reply.status >= 500, result: reply.ok ? {} : undefined };
    },
  };
  const bad: Party<BadRequest> = {
    ...{ name, expected: "401", control: () => server.control() },
    async send(own) {
      const reply = await present(own, invalid);
      return { accepted: reply.ok, actual: reply.summary, seen: reply };
    },
  };
  await expectAlike(context, good, { spellings: HEADER_SPELLINGS });
  return expectStillRefused(context, bad, url, [{ what: "a token whose entry is INVALID" }]);
}

/** RFC 7009 section 2.1: a server that finds no token of the hinted type has to look among the others. */
async function variedRevocations(context: Context): Promise<string> {
  if (!context.target.settings.client || !optionalEndpoint(context, "revocation"))
    skip("The target has no RFC 7009 endpoint.");
  const source = await revocableAccessTokens(context);
  const client = clientOf(context);
  const url = endpoint(context, "revocation");
  const ofClient = async (): Promise<Issued | undefined> => {
    const reply = await requestToken(context, { grant_type: "client_credentials", resource: client.resource });
    return reply.ok ? noted(context, { ...readIssued(textOf(reply.json?.access_token)), seen: reply }) : undefined;
  };
  const party: GoodRequests<"client"> = {
    ...{ name: "The server", what: "an RFC 7009 request", url },
    async send(own, kind) {
      const issued = kind ? await ofClient() : await firstAccessToken(source);
      if (!issued || !isReferenced(issued)) return { actual: "no token with an entry" };
      const reply = await revokeToken(own, issued.value ?? "", client);
      const handled = { actual: reply.summary, seen: reply, crashed: reply.status >= 500 };
      if (!reply.ok) return handled;
      const { uri, idx } = issued.reference;
      const { first, last, since, reached } = await watch(
        context,
        uri,
        (list) => (list.get(idx) ?? INVALID) === INVALID,
      );
      if (!reached && (await isActive(context, { ...issued, holder: { client, user: {} } })))
        return { ...handled, actual: `${reply.summary}, and the token stayed active` };
      if (!reached) blockIfMaybeCached(context, first, last, since, `After a revocation, entry ${idx} was not INVALID`);
      return {
        ...handled,
        result: { "the token's entry": reached ? "INVALID" : "not INVALID" },
        proof: [proves(last.reply, "the list afterwards", "lst")],
      };
    },
  };
  const hints = ["access_token", "refresh_token"].map((hint) => ({
    what: `the hint ${hint}`,
    respell: withParameter("token_type_hint", hint),
  }));
  const hasCredential = client.secret ?? client.key ?? client.cert;
  const own: Variant<"client">[] = hasCredential
    ? [{ what: "a client's own token", ask: "client", isOptional: true }]
    : [];
  const usual = await party.send(context);
  if (!usual.result) skip(`An RFC 7009 request for an access token got ${usual.actual}.`);
  if (!Object.values(usual.result).includes("INVALID"))
    blockedBy(
      ["status-list/changes/revoked-access-token", "status-list/changes/race"],
      "A revoked access token does not read INVALID.",
    );
  return expectAlike(context, { ...party, usual }, { spellings: [], variants: [...hints, ...own] });
}

export const variedRevocationCheck: Check = {
  id: "status-list/varied/revocations",
  title: "An access token of any grant reads INVALID once it is revoked, with any hint",
  requirements: ["status-list:entry-holds-status"],
  explainedBy: [
    "status-list/changes/revoked-access-token",
    "status-list/changes/parallel-revocations",
    "status-list/changes/race",
  ],
  run: variedRevocations,
};

/** A GET of the first list, with other headers, and with values of `time` that mean nothing. */
export const variedListCheck: Check = {
  id: "status-list/varied/good-requests",
  title: "The list comes for any equivalent request, and no request makes the provider fail",
  requirements: ["status-list:equivalent-requests"],
  explainedBy: ["status-list/http/get", "status-list/http/accept-both"],
  async run(context) {
    const [list] = (await listTokens(context)) as [FetchedList];
    // The query of a list's URI may be signed, so it stays as it is.
    return expectAlike(context, fetching(list), { spellings: [], variants: variantsOf(list) });
  },
};

export const variedResourceServerCheck: Check = {
  id: "status-list/resource-server/varied-requests",
  title: "A resource server tells VALID from INVALID however the request is spelt",
  requirements: ["status-list:verifier-heeds-status"],
  run: variedAtResourceServer,
};
