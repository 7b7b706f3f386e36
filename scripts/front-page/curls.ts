import { REVOCATION_SCOPE } from "../../mocks/reference/revocation/caller.ts";
import type { Account } from "../../mocks/reference/server/model.ts";
import { newPkce } from "../../protocol/oauth.ts";
import { MEDIA_TYPES, STATUS_TRAITS } from "../../protocol/status-list/revisions.ts";
import { TOKEN_EXCHANGE, TXN_TOKEN_TYPE, tokenType } from "../../protocol/txn-token.ts";
import { insertWellKnown } from "../../protocol/well-known.ts";
import { quoted } from "../../reports/shell.ts";
import type { Reference } from "./served.ts";

export const CA_FILE = "reference-ca.pem";

export interface Example {
  /** An endpoint's method and path, or an account's address. */
  name: string;
  about: string;
  /** What the sound reference answers. */
  status: number;
  command: string;
}

interface Call {
  url: string;
  /** Options of curl, ready for a shell. */
  options?: string[];
  /** Lines that set the variables in `options`. */
  first?: string[];
}

function form(fields: Record<string, string>): string[] {
  return Object.entries(fields).map(([name, value]) => `--data ${quoted(`${name}=${value}`)}`);
}

function json(body: object): string[] {
  return ["--header 'content-type: application/json'", `--data ${quoted(JSON.stringify(body))}`];
}

const BEARER = '--header "authorization: Bearer $TOKEN"';

/** Commands for a POSIX shell, each whole in itself. Where the page is locked, a variable stands for each secret. */
export class Curls {
  readonly #reference: Reference;
  readonly #isLocked: boolean;

  constructor(reference: Reference, isLocked: boolean) {
    this.#reference = reference;
    this.#isLocked = isLocked;
  }

  #curl(mode: string, { url, options = [] }: Call): string {
    const trust = this.#reference.deployment.ca ? ` --cacert ${CA_FILE}` : "";
    return [`curl ${mode}${trust} ${quoted(url)}`, ...options].join(" \\\n  ");
  }

  #as(id: string): string {
    const secret = this.#reference.deployment.server.clients.get(id)?.secret;
    const variable = `${id.replaceAll("-", "_").toUpperCase()}_SECRET`;
    return `--user ${this.#isLocked ? `"${id}:$${variable}"` : quoted(`${id}:${secret}`)}`;
  }

  #keep(variable: string, call: Call): string[] {
    const pick = `sed 's/.*"access_token":"\\([^"]*\\)".*/\\1/'`;
    return [...(call.first ?? []), `${variable}=$(${this.#curl("--silent", call)} |\n  ${pick})`];
  }

  #tokenRequest(client: string, fields: Record<string, string>): Call {
    const url = this.#reference.deployment.server.url("token");
    return { url, options: [this.#as(client), ...form({ grant_type: "client_credentials", ...fields })] };
  }

  #example(name: string, about: string, status: number, call: Call): Example {
    return { name, about, status, command: [...(call.first ?? []), this.#curl("--include", call)].join("\n") };
  }

  #endpoint(about: string, status: number, call: Call): Example {
    const method = call.options?.some((option) => option.startsWith("--data")) ? "POST" : "GET";
    const path = new URL(call.url).pathname.replace(/^\/control\/[^/]+/, "/control/…");
    return this.#example(`${method} ${path}`, about, status, call);
  }

  #revocationOf(email: string): Call {
    return {
      url: this.#reference.deployment.server.url("global-token-revocation"),
      first: this.#keep("TOKEN", this.#tokenRequest("security-tool", { scope: REVOCATION_SCOPE })),
      options: [BEARER, ...json({ sub_id: { format: "email", email } })],
    };
  }

  accounts(): Example[] {
    const { directory } = this.#reference.deployment;
    const facts = (account: Account): [string, number] => {
      if (account === directory.otherTenantUser) return ["Belongs to the other tenant", 404];
      if (account.unrevocable) return ["Cannot be signed out", 422];
      return [
        account.password ? "Signs in at the server" : "Signs in through the IdP, which `login_hint` selects",
        204,
      ];
    };
    return directory.accounts.map((one) => this.#example(one.email, ...facts(one), this.#revocationOf(one.email)));
  }

  /** By heading. */
  endpoints(): Record<string, Example[]> {
    const at = this.#endpoint.bind(this);
    const { deployment, target } = this.#reference;
    const { server, secondServer, idps, resources, drafts } = deployment;
    const { url } = server;
    const { uris, resourceServer } = target.statusList as { uris: [string]; resourceServer?: { url: string } };
    const tokenRequest = this.#tokenRequest("app", { scope: "read" });
    const first = this.#keep("TOKEN", tokenRequest);
    const aboutToken = { first, options: [this.#as("app"), '--data "token=$TOKEN"'] };
    const redirect_uri = server.clients.get("app")?.redirectUris?.[0] ?? "";
    const authorization = {
      ...{ client_id: "app", response_type: "code", scope: "read", redirect_uri },
      ...{ code_challenge: newPkce().challenge, code_challenge_method: "S256" },
    };
    const exchange = {
      ...{ grant_type: TOKEN_EXCHANGE, requested_token_type: TXN_TOKEN_TYPE, scope: "read" },
      audience: (target.txnToken as { trustDomain: string }).trustDomain,
      subject_token_type: tokenType("access_token"),
    };
    const txnRequest = {
      url: url("token"),
      first,
      options: [this.#as("batch"), ...form(exchange), '--data "subject_token=$TOKEN"'],
    };
    const withTxnToken = { first: this.#keep("TXN", txnRequest), options: ['--header "txn-token: $TXN"'] };
    const forBilling = this.#keep("TOKEN", this.#tokenRequest("app", { scope: "read", resource: resources[1] }));
    const metadataOf = (issuer: string): Call => ({ url: insertWellKnown(issuer, "oauth-authorization-server") });
    const groups = {
      "Authorization server": [
        at("Its metadata", 200, metadataOf(server.issuer)),
        at("Its public keys", 200, { url: url("jwks") }),
        at("The login page of the code flow", 200, {
          url: `${url("authorize")}?${new URLSearchParams(authorization)}`,
        }),
        at("Takes an authorization request in advance", 201, {
          url: url("par"),
          options: [this.#as("app"), ...form(authorization)],
        }),
        at("Issues tokens", 200, tokenRequest),
        at("Says whether a token is active", 200, { url: url("introspect"), ...aboutToken }),
        at("Revokes one token", 200, { url: url("revoke"), ...aboutToken }),
        at("Describes the user of a token; here there is none", 401, { url: url("userinfo") }),
        at("Begins a sign-in on a device", 200, {
          url: url("device-authorization"),
          options: [this.#as("app"), ...form({ scope: "read" })],
        }),
        at("Registers a client", 201, { url: url("register"), options: json({ redirect_uris: [redirect_uri] }) }),
        ...idps.map(({ issuer }) =>
          at("The metadata of a tenant's IdP", 200, { url: `${issuer}/.well-known/openid-configuration` }),
        ),
      ],
      Revocation: [
        at("Signs a user out everywhere", 204, this.#revocationOf("one@example.test")),
        at("The Shared Signals transmitter, which announces it", 200, {
          url: insertWellKnown(server.issuer, "ssf-configuration"),
        }),
      ],
      "Status lists": [
        at("A status list", 200, { url: uris[0], options: [`--header 'accept: ${MEDIA_TYPES.jwt}'`] }),
        STATUS_TRAITS[drafts["status-list"]].aggregation &&
          at("The URIs of all lists", 200, { url: url("status-lists") }),
        resourceServer && at("An API for the harness's own referenced tokens", 401, { url: resourceServer.url }),
      ],
      "Txn-Tokens": [
        at("Exchanges an access token for a Txn-Token", 200, txnRequest),
        at("The edge of the call chain", 200, { url: url("workloads/gateway"), first, options: [BEARER] }),
        at("Has the Txn-Token replaced, and calls the backend", 200, {
          url: url("workloads/service"),
          ...withTxnToken,
        }),
        at("The end of the chain", 200, { url: url("workloads/backend"), ...withTxnToken }),
      ],
      Discovery: [
        at("An API's challenge", 401, { url: resources[0] }),
        at("Its metadata", 200, { url: insertWellKnown(resources[0], "oauth-protected-resource") }),
        at("An API on the second origin, with opaque tokens", 200, {
          url: resources[1],
          first: forBilling,
          options: [BEARER],
        }),
        at("A second authorization server there", 200, metadataOf(secondServer.issuer)),
      ],
      // The URL of a control is its secret.
      ...(!this.#isLocked && { Controls: this.#controls(first) }),
    };
    return Object.fromEntries(Object.entries(groups).map(([name, all]) => [name, all.flatMap((one) => one || [])]));
  }

  #controls(first: string[]): Example[] {
    const control = (name: string, about: string, call: Omit<Call, "url">): Example =>
      this.#endpoint(about, 200, { url: this.#reference.controls[name] ?? "", ...call });
    const sub_id = { format: "email", email: "one@example.test" };
    return [
      control("idp-revoke", "The IdP sends a revocation request", { options: json({ sub_id }) }),
      control("idp-events", "The events that the IdP has received", { options: json({}) }),
      control("set-status", "Changes a token's status", {
        first,
        options: [`--data '{"status":"SUSPENDED","token":"'"$TOKEN"'"}'`],
      }),
      control("idp-rotate-key", "The IdP signs with a new key from now on", { options: json({}) }),
    ];
  }
}
