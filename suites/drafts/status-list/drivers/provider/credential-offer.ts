import { ifWellFormed } from "../../../../../protocol/errors.ts";
import { asList, isObject, isText, type JsonObject, parseJsonObject, textOf } from "../../../../../protocol/json.ts";
import { PRE_AUTHORIZED_GRANT } from "../../../../../protocol/openid4vci.ts";
import { isHttpUrl } from "../../../../../protocol/well-known.ts";
import { blocked, type Context } from "../../../../kit/index.ts";
import { withReason } from "../../../../kit/oauth.ts";
/** What an issuer offers, by section 4.1.1 of OpenID4VCI 1.0. */
export interface Offer {
  issuer: string;
  configurations: string[];
  /** The authorization server, where the offer picks one. */
  server?: string;
  preAuthorized?: { code: string; needsTxCode: boolean };
  issuerState?: string;
}

const PARAMETERS = ["credential_offer", "credential_offer_uri"];

function parameterIn(uri: string, name: string): string | undefined {
  return (URL.canParse(uri) && new URL(uri).searchParams.get(name)) || undefined;
}

/** Otherwise it is a URL that gives new ones. */
export function isOneOffer(written: string): boolean {
  return PARAMETERS.some((name) => parameterIn(written, name));
}

/** An offer itself, or a link to one: as the whole body, as a member of it, or in a redirect. */
async function fetchOffer(context: Context, url: string, mayLink: boolean): Promise<JsonObject> {
  const reply = await context.http.send({ url, headers: { accept: "application/json" } });
  if (reply.ok && reply.json?.credential_issuer) return reply.json;
  const texts = [reply.location, ...(reply.ok ? [reply.text.trim(), ...Object.values(reply.json ?? {})] : [])];
  const link = mayLink && texts.filter(isText).find(isOneOffer);
  return link
    ? resolve(context, link)
    : blocked(
        `${new URL(url).origin} answered ${withReason(reply)} and no credential offer. Check statusList.credential.offer.`,
      );
}

async function resolve(context: Context, written: string): Promise<JsonObject> {
  const [value, url] = PARAMETERS.map((name) => parameterIn(written, name));
  if (value) return ifWellFormed(() => parseJsonObject(value)) ?? {};
  if (!isHttpUrl(url ?? written))
    blocked("statusList.credential.offer has neither credential_offer nor credential_offer_uri. Give it whole.");
  return fetchOffer(context, url ?? written, url === undefined);
}

export async function readOffer(context: Context, written: string): Promise<Offer> {
  const { credential_issuer: issuer, credential_configuration_ids: ids, grants } = await resolve(context, written);
  if (!isHttpUrl(issuer)) blocked("The credential offer has no credential_issuer. Check statusList.credential.offer.");
  const grantOf = (type: string): JsonObject => (isObject(grants) && isObject(grants[type]) ? grants[type] : {});
  const [pre, byUser] = [grantOf(PRE_AUTHORIZED_GRANT), grantOf("authorization_code")];
  const code = textOf(pre["pre-authorized_code"]);
  context.http.secrets.learn(code);
  return {
    issuer,
    configurations: asList(ids).filter(isText),
    server: textOf((code ? pre : byUser).authorization_server),
    preAuthorized: code ? { code, needsTxCode: isObject(pre.tx_code) } : undefined,
    issuerState: textOf(byUser.issuer_state),
  };
}
