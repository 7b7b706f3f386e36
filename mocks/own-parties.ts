import { InputError, ifWellFormed } from "../protocol/errors.ts";
import { isText, type JsonObject } from "../protocol/json.ts";
import { parseVerificationKeys } from "../protocol/keys.ts";
import { DEVICE_GRANT, scopesOf } from "../protocol/oauth.ts";
import { checkOptions, type OptionKinds } from "../protocol/options.ts";
import { type Change, configure } from "./faults/fault.ts";
import type { Deployment } from "./reference/deployment.ts";
import { resourceSteps } from "./reference/discovery/resource-indicators.ts";
import type { Account, Client, Tenant } from "./reference/server/model.ts";

export interface OwnClient {
  id: string;
  /** With neither this nor `key`, it is a public client. */
  secret?: string;
  /** For `private_key_jwt`: its public key, as a JWK or in PEM. */
  key?: object | string;
  redirectUris?: readonly string[];
  /** What it may ask for. openid, offline_access, read and write if not given. */
  scope?: string;
}

export interface OwnUser {
  /** Also the name on the login page. */
  email: string;
  /** A random one if not given. */
  password?: string;
  /** The `sub` of the user's tokens. */
  id?: string;
}

/** An application's own, as it is configured. One with the id or the address of a built-in one takes its place. */
export interface OwnParties {
  clients?: readonly OwnClient[];
  users?: readonly OwnUser[];
  /** Values of `resource` to issue JWT access tokens for. The first is the audience where a request names none. */
  resources?: readonly string[];
}

export const OWN_PARTIES: OptionKinds<OwnParties> = {
  clients: "a list of objects",
  users: "a list of objects",
  resources: "a list of text",
};

function requireUris(what: string, uris: readonly string[] = []): void {
  const bad = uris.find((uri) => !URL.canParse(uri) || uri.includes("#"));
  if (bad !== undefined) throw new InputError(`"${bad}" in ${what} must be an absolute URI with no fragment.`);
}

function requireDistinct(what: string, member: string, names: (string | undefined)[]): void {
  const at = names.findIndex((name, position) => name === undefined || names.indexOf(name) < position);
  if (at >= 0) throw new InputError(`Give ${what}[${at}] an "${member}" of its own.`);
}

function clientOf(own: OwnClient, at: number): Client {
  const what = `clients[${at}]`;
  checkOptions(what, own, {
    id: "text",
    secret: "text",
    key: "checked later",
    redirectUris: "a list of text",
    scope: "text",
  });
  const { id, secret, redirectUris = [], scope = "openid offline_access read write" } = own;
  requireUris(`${what}.redirectUris`, redirectUris);
  const [key] =
    own.key === undefined
      ? []
      : (ifWellFormed(() => parseVerificationKeys(isText(own.key) ? own.key : JSON.stringify(own.key))) ?? []);
  if (own.key !== undefined && !key)
    throw new InputError(`${what}.key is no public key. Give a JWK, or the text of a PEM file.`);
  const isPublic = !secret && !key;
  const grantTypes = ["authorization_code", "refresh_token", DEVICE_GRANT, ...(isPublic ? [] : ["client_credentials"])];
  return { id, secret, key, isPublic, redirectUris: [...redirectUris], grantTypes, scopes: scopesOf(scope) };
}

function addUser(
  { directory, server }: Deployment,
  { email, password = directory.password, id }: OwnUser,
  at: number,
): Account {
  const known = server.accounts.find((account) => account.email === email);
  const account = {
    ...directory.newAccount(id ?? known?.id ?? `own-${at + 1}`, email, server.tenants[0] as Tenant),
    password,
  };
  const other = server.accounts.find((one) => one !== known && one.id === account.id);
  if (other) throw new InputError(`The id of users[${at}] is that of ${other.email}. Choose another.`);
  if (!known) server.accounts.push(account);
  return Object.assign(known ?? account, account);
}

function addResource(deployment: Deployment, identifier: string): void {
  for (const server of [deployment.server, deployment.secondServer])
    server.resources.set(resourceSteps.normalise(identifier), { opaqueTokens: false });
}

/** Adds them to the reference, and puts the users first in its target file. */
export function withOwnParties({ clients = [], users = [], resources = [] }: OwnParties): Change[] {
  const registered = clients.map(clientOf);
  for (const [at, user] of users.entries())
    checkOptions(`users[${at}]`, user, { email: "text", password: "text", id: "text" });
  requireDistinct(
    "clients",
    "id",
    clients.map(({ id }) => id),
  );
  requireDistinct(
    "users",
    "email",
    users.map(({ email }) => email),
  );
  requireUris("resources", resources);
  if (clients.length + users.length + resources.length === 0) return [];
  return [
    configure((target, deployment) => {
      const { directory, server, secondServer } = deployment;
      for (const client of registered) {
        directory.clients.set(client.id, client);
        const { id, secret, redirectUris = [], scopes } = client;
        if (id === "app") target.client = { id, secret, redirectUri: redirectUris[0], scope: scopes.join(" ") };
      }
      const own = users.map((user, at) => directory.describe(addUser(deployment, user, at)));
      const others = (target.users as JsonObject[]).filter(({ email }) => !users.some((user) => user.email === email));
      target.users = [...own, ...others];
      for (const identifier of resources) addResource(deployment, identifier);
      for (const one of [server, secondServer]) one.defaultResource = resources[0] ?? one.defaultResource;
    }),
  ];
}
