import { isObject, isText } from "../../../../protocol/json.ts";
import { unusableKeys } from "../../../../protocol/keys.ts";
import { randomToken } from "../../../../protocol/oauth.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import { MAX_KEYS } from "../../../kit/http.ts";
import { blocked, broken, type Check, type Context, proves, show, skip } from "../../../kit/index.ts";
import { provesMetadata } from "../../../kit/oauth.ts";

/** RFC 7518 section 6, and RFC 8037 section 2. */
const PRIVATE_MEMBERS = ["d", "p", "q", "k"];

function ownUrl({ issuer }: Context, member: string): string {
  const url = issuer.metadata?.[member];
  return isHttpUrl(url) ? url : skip(`The issuer's metadata has no ${member}.`);
}

function isPrivate(jwk: unknown): boolean {
  return isObject(jwk) && PRIVATE_MEMBERS.some((name) => name in jwk);
}

/** What any issuer has. Neither request needs a client or a user, so the second judges only the form of a refusal. */
export const issuerChecks: Check[] = [
  {
    id: "discovery/issuer/keys",
    title: "The issuer's jwks_uri gives a JWK Set of public keys",
    requirements: ["discovery:server-keys-served"],
    async run(context) {
      const named = context.issuer.metadata?.jwks_uri;
      if (named !== undefined && !isHttpUrl(named))
        broken("The issuer's jwks_uri is no URL.", {
          expected: "an https URL",
          actual: show(named),
          proof: [provesMetadata(context.issuer, "jwks_uri")],
        });
      const url = ownUrl(context, "jwks_uri");
      const reply = await context.http.get(url, { accept: "application/jwk-set+json, application/json" });
      if (reply.status >= 500) blocked(`${url} answered ${reply.summary}. Look in the server's log.`);
      const [set, proof] = [reply.json, [proves(reply, "the request for the keys")]];
      if (!reply.ok || !Array.isArray(set?.keys))
        broken(`${url} gives no JWK Set.`, {
          expected: 'a JSON object with the array "keys"',
          actual: reply.summary,
          proof,
        });
      if (set.keys.length > MAX_KEYS) blocked(`${url} holds more than the limit of ${MAX_KEYS} keys.`);
      if (set.keys.length === 0)
        context.warn(`${url} gives no key, so nothing that the issuer signs can be verified.`, { proof });
      if (set.keys.some(isPrivate)) {
        const cause = "The whole key may have been published, and not its public half. Replace that key.";
        broken(`${url} gives a private or secret key to anybody.`, {
          expected: "public keys",
          actual: "a key that signs",
          cause,
          proof,
        });
      }
      for (const { flaw } of unusableKeys(set).slice(0, 1)) context.warn(`At ${url}, ${flaw}.`, { proof });
      return `${url} gives ${set.keys.length} public ${set.keys.length === 1 ? "key" : "keys"}.`;
    },
  },
  {
    id: "discovery/issuer/token-error",
    title: "A token request from a made-up client, with a made-up code, gets an OAuth error",
    requirements: ["discovery:refusal-is-oauth-error"],
    async run(context) {
      const url = ownUrl(context, "token_endpoint");
      const form = {
        grant_type: "authorization_code",
        code: randomToken(),
        client_id: `unknown-${context.random.word()}`,
      };
      const reply = await context.http.send({ url, form, headers: { accept: "application/json" } });
      const expected = "400 or 401, with error in a JSON object";
      const detail = { expected, actual: reply.summary, proof: [proves(reply, "a token request with a made-up code")] };
      if (isText(reply.json?.access_token))
        broken(`${url} gave a token to a made-up client, for a made-up code.`, { ...detail, actual: "a token" });
      if (reply.status > 501)
        blocked(`${url} answered ${reply.summary}. Look in the log of the server, or of its gateway.`);
      if (reply.status >= 500)
        broken(`${url} failed on a request that it should refuse.`, {
          ...detail,
          cause: "An error from looking up the client or the code may not be caught.",
        });
      // A gateway may turn a stranger away before the server has seen the request.
      if (![400, 401].includes(reply.status) || !isText(reply.json?.error))
        context.warn(
          `${url} answered a made-up client with ${reply.summary}, which is no OAuth error response.`,
          detail,
        );
      return `It got ${reply.summary}.`;
    },
  },
];
