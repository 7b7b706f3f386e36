import { asList, isObject, type JsonObject } from "../../../../../protocol/json.ts";
import { credentialIssuerLocations, MDOC, SD_JWT_VC } from "../../../../../protocol/openid4vci.ts";
import { isHttpUrl, metadataLocations } from "../../../../../protocol/well-known.ts";
import { blocked, type Context, type Reply, show, type Target } from "../../../../kit/index.ts";
import type { Issuer } from "../../../../kit/oauth.ts";
import { settingsOf } from "../../settings.ts";
import { isOneOffer, type Offer, readOffer } from "./credential-offer.ts";
export interface Configuration {
  id: string;
  members: JsonObject;
}

/** What a wallet learns before it asks for anything. */
export interface CredentialIssuer {
  identifier: string;
  metadata: JsonObject;
  configurations: Configuration[];
  server: Issuer;
  /** The one that was read to learn this. */
  offer?: Offer;
}

async function documentAt(context: Context, locations: string[], what: string): Promise<Reply & { json: JsonObject }> {
  let first: Reply | undefined;
  for (const location of locations) {
    const reply = await context.http.get(location, { accept: "application/json" });
    if (reply.ok && reply.json) return reply as Reply & { json: JsonObject };
    first ??= reply;
  }
  return blocked(`${locations[0]} answered ${first?.summary}, and no ${what}. Check statusList.credential.issuer.`);
}

function configurationsOf(context: Context, metadata: JsonObject, offer?: Offer): Configuration[] {
  const supported = isObject(metadata.credential_configurations_supported)
    ? metadata.credential_configurations_supported
    : {};
  const all = Object.entries(supported).flatMap(([id, members]) => (isObject(members) ? [{ id, members }] : []));
  const cure = `Set statusList.credential.configurations to some of ${show(all.map(({ id }) => id))}.`;
  const named = settingsOf(context).credential?.configurations;
  if (named?.[0])
    return named.map(
      (name) => all.find(({ id }) => id === name) ?? blocked(`The issuer has no configuration ${name}. ${cure}`),
    );
  const offered = all.filter(({ id }) => !offer || offer.configurations.includes(id));
  const usual = [SD_JWT_VC, MDOC].flatMap((format) => offered.find(({ members }) => members.format === format) ?? []);
  return usual[0] ? usual : blocked(`No credential of the format ${SD_JWT_VC} or ${MDOC} is on offer. ${cure}`);
}

/** An offer may work only once, so it is read once for a target, whatever is tried again. */
const oneOffers = new WeakMap<Target, Offer>();

async function firstOffer(context: Context): Promise<Offer | undefined> {
  const written = settingsOf(context).credential?.offer;
  const offer =
    oneOffers.get(context.target) ?? (written === undefined ? undefined : await readOffer(context, written));
  if (offer && isOneOffer(written ?? "")) oneOffers.set(context.target, offer);
  return offer;
}

/** OpenID4VCI 1.0 section 12.2. */
export async function credentialIssuer(context: Context): Promise<CredentialIssuer> {
  const { issuer: own } = context.target.settings;
  const offer = await firstOffer(context);
  const identifier =
    settingsOf(context).credential?.issuer ??
    offer?.issuer ??
    own ??
    blocked("Set statusList.credential.issuer, or statusList.credential.offer.");
  const { json: metadata } = await documentAt(
    context,
    credentialIssuerLocations(identifier),
    "metadata of a credential issuer",
  );
  if (metadata.credential_issuer !== identifier)
    blocked(
      `The metadata of ${identifier} is for ${show(metadata.credential_issuer)}. Set statusList.credential.issuer to that.`,
    );
  const listed = asList(metadata.authorization_servers).filter(isHttpUrl);
  const name = offer?.server ?? listed.find((one) => one === own) ?? listed[0] ?? identifier;
  const found =
    name === own
      ? undefined
      : await documentAt(context, metadataLocations(name), "metadata of an authorization server");
  const server = found ? { metadata: found.json, location: found.url, log: context.http.log } : context.issuer;
  return { identifier, metadata, configurations: configurationsOf(context, metadata, offer), server, offer };
}
