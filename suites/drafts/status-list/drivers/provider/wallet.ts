import { asList, isObject, isText, type JsonObject, textOf } from "../../../../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../../../../protocol/jwt.ts";
import { generateSigningKey, publicJwk, type SigningKey } from "../../../../../protocol/keys.ts";
import { KEY_PROOF_TYPE, PRE_AUTHORIZED_GRANT } from "../../../../../protocol/openid4vci.ts";
import { isHttpUrl } from "../../../../../protocol/well-known.ts";
import { blocked, type Context, poll, pollSignIn, type Reply, type User, waitSeconds } from "../../../../kit/index.ts";
import { authorize, requestToken, requireCode, type UserAgent, withReason } from "../../../../kit/oauth.ts";
import { settingsOf, settleOf } from "../../settings.ts";
import { type Configuration, type CredentialIssuer, credentialIssuer } from "./credential-issuer.ts";
import { isOneOffer, type Offer, readOffer } from "./credential-offer.ts";

/** The answer of the token endpoint, and the client that got it, if any. */
interface Grant {
  response: JsonObject;
  clientId?: string;
}

export interface IssuedCredential {
  value: string;
  configuration: Configuration;
  /** The public key that it should be bound to. */
  holderKey?: JsonObject;
  reply: Reply;
}

/** A user who is held for the code flow, with the session so far. */
export interface Holder {
  user: User;
  browser: UserAgent;
}

function grantOf(reply: Reply, clientId: string | undefined, cure: string): Grant {
  if (reply.ok && isText(reply.json?.access_token)) return { response: reply.json, clientId };
  blocked(`The token endpoint answered ${withReason(reply)}, with no access token for a credential. ${cure}`);
}

/** Section 6.1. */
async function byPreAuthorizedCode(context: Context, { preAuthorized }: Offer): Promise<Grant> {
  const { code, needsTxCode } =
    preAuthorized ?? blocked("A new offer has no pre-authorized code, although the first had.");
  const { txCode } = settingsOf(context).credential ?? {};
  if (needsTxCode && !txCode) blocked("The offer needs a transaction code. Set statusList.credential.txCode.");
  const isAnonymous = context.issuer.metadata?.["pre-authorized_grant_anonymous_access_supported"] === true;
  const client = isAnonymous ? undefined : context.target.settings.client;
  const form = {
    grant_type: PRE_AUTHORIZED_GRANT,
    "pre-authorized_code": code,
    tx_code: needsTxCode ? txCode : undefined,
  };
  const cure =
    'An offer works once: give a new one in statusList.credential.offer, or a URL that makes them. If the server wants a client, set "client".';
  return grantOf(await requestToken(context, form, client ?? {}), client?.id, cure);
}

/** Section 5.1: by its scope where the configuration has one, and otherwise by `authorization_details`. */
async function byCodeFlow(
  context: Context,
  issuer: CredentialIssuer,
  { id, members }: Configuration,
  { user, browser }: Holder,
  offer?: Offer,
): Promise<Grant> {
  const scope = textOf(members.scope);
  const location = issuer.metadata.authorization_servers ? issuer.identifier : undefined;
  const details = { type: "openid_credential", credential_configuration_id: id, locations: location && [location] };
  const resource = scope && location ? { resource: location } : {};
  const parameters = {
    scope,
    authorization_details: scope ? undefined : JSON.stringify([details]),
    issuer_state: offer?.issuerState,
    ...resource,
  };
  const { client, redeem } = await pollSignIn(context, async () => {
    const authorization = await authorize(context, user, { browser, scope: scope ?? "", parameters });
    requireCode(authorization, user);
    return authorization;
  });
  return grantOf(await redeem(resource), client.id, "Check the client.");
}

/** The one access token of an offer that works once. */
const onlyGrants = new WeakMap<Offer, Promise<Grant>>();

/** A new one for each credential where that can be had, since an issuer may treat those of one grant as one. */
async function obtainGrant(
  context: Context,
  issuer: CredentialIssuer,
  configuration: Configuration,
  holder?: Holder,
): Promise<Grant> {
  const written = settingsOf(context).credential?.offer;
  const isNew = written !== undefined && !isOneOffer(written);
  const offer = isNew ? await readOffer(context, written) : issuer.offer;
  if (holder) return byCodeFlow(context, issuer, configuration, holder, offer);
  const grant = onlyGrants.get(offer as Offer) ?? byPreAuthorizedCode(context, offer as Offer);
  onlyGrants.set(offer as Offer, grant);
  return grant;
}

/** Section 7, and appendix F.1. */
async function keyProof(
  context: Context,
  { identifier, metadata }: CredentialIssuer,
  key: SigningKey,
  iss?: string,
): Promise<string> {
  const url = metadata.nonce_endpoint;
  const reply = isHttpUrl(url) ? await context.http.send({ url, method: "POST" }) : undefined;
  const nonce =
    reply &&
    (textOf(reply.json?.c_nonce) ?? blocked(`The nonce endpoint answered ${withReason(reply)} and no c_nonce.`));
  const header = { typ: KEY_PROOF_TYPE, jwk: publicJwk(key), kid: undefined };
  return signJwt({ iss, aud: identifier, iat: nowInSeconds(), nonce }, key, header);
}

async function holderKeyFor({ id, members }: Configuration): Promise<SigningKey | undefined> {
  const types = members.proof_types_supported;
  if (!isObject(types)) return undefined;
  if (
    isObject(types.jwt) &&
    !types.jwt.key_attestations_required &&
    asList(types.jwt.proof_signing_alg_values_supported).includes("ES256")
  )
    return generateSigningKey("ES256");
  blocked(
    `The configuration ${id} takes no ES256 key proof without an attestation. Choose another in statusList.credential.configurations, or set hooks.referencedToken.`,
  );
}

/** Section 6.2: the token response may name the credential in its own way. */
function nameOf({ response }: Grant, { id }: Configuration): JsonObject {
  const details = asList(response.authorization_details)
    .filter(isObject)
    .find((one) => one.credential_configuration_id === id);
  const [credential_identifier] = asList(details?.credential_identifiers);
  return credential_identifier ? { credential_identifier } : { credential_configuration_id: id };
}

/** Does all but the Credential Request of section 8, which the result sends. */
export async function prepareCredential(
  outer: Context,
  configuration: Configuration,
  holder?: Holder,
): Promise<() => Promise<IssuedCredential>> {
  const issuer = await outer.use(credentialIssuer);
  const context = { ...outer, issuer: issuer.server };
  const {
    credential_endpoint,
    deferred_credential_endpoint,
    credential_response_encryption: encryption,
  } = issuer.metadata;
  if (isObject(encryption) && encryption.encryption_required)
    blocked("The issuer encrypts every credential, which this tool cannot read. Set hooks.referencedToken.");
  const key = await holderKeyFor(configuration);
  const grant = await obtainGrant(context, issuer, configuration, holder);
  const post = (url: unknown, json: JsonObject): Promise<Reply> => {
    if (!isHttpUrl(url)) blocked(`The metadata of ${issuer.identifier} lacks an endpoint for credentials.`);
    return context.http.send({ url, json, headers: { authorization: `Bearer ${grant.response.access_token}` } });
  };
  const request = async (): Promise<JsonObject> => ({
    ...nameOf(grant, configuration),
    proofs: key && { jwt: [await keyProof(context, issuer, key, grant.clientId)] },
  });
  const first = await request();
  return async () => {
    let reply = await post(credential_endpoint, first);
    if (reply.json?.error === "invalid_nonce") reply = await post(credential_endpoint, await request());
    // Section 9.
    const { transaction_id } = reply.json ?? {};
    const hasCome = async (): Promise<boolean> => {
      await waitSeconds(
        context,
        Math.min(Number(reply.json?.interval) || 0, settleOf(context)),
        "a deferred credential",
      );
      reply = await post(deferred_credential_endpoint, { transaction_id });
      return reply.status !== 202;
    };
    if (transaction_id) await poll(context, settleOf(context), hasCome, "a deferred credential");
    const [value] = asList(reply.json?.credentials).map((one) => (isObject(one) ? one.credential : one));
    if (reply.ok && isText(value)) return { value, configuration, holderKey: key && publicJwk(key), reply };
    const cure =
      reply.status === 202
        ? "Raise statusList.settle."
        : "If one access token gives only one credential, set statusList.credential.offer to a URL that makes new offers.";
    return blocked(
      `The credential endpoint answered ${withReason(reply)} and no credential of ${configuration.id}. ${cure}`,
    );
  };
}
