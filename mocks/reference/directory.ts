import type { JsonObject } from "../../protocol/json.ts";
import { type SigningKey, verificationKey } from "../../protocol/keys.ts";
import { DEVICE_GRANT, randomToken } from "../../protocol/oauth.ts";
import type { IdpAccount } from "../actors/idp.ts";
import type { Account, Client, Tenant } from "./server/model.ts";

const NAMES = ["one", "two", "three", "four", "five", "six", "seven", "eight"];
/** These have no password at the server, and sign in through the IdP. */
const FEDERATED = ["two", "eight"];
const REDIRECT_URI = "http://127.0.0.1/cb";

/** Who the reference knows. Passwords and secrets are made at start. */
export class Directory {
  readonly password = randomToken();
  readonly users: Account[];
  readonly otherTenantUser: Account;
  readonly unrevocableUser: Account;
  readonly clients = new Map<string, Client>();

  constructor([home, other]: [Tenant, Tenant], secondClientKey: SigningKey) {
    this.users = NAMES.map((name, at) => this.#account(name, at + 1, home));
    this.otherTenantUser = this.#account("neighbour", 20, other);
    this.unrevocableUser = { ...this.#account("unrevocable", 30, home), unrevocable: true };
    const grantTypes = ["authorization_code", "refresh_token", "client_credentials", DEVICE_GRANT];
    const common = { redirectUris: [REDIRECT_URI], grantTypes, scopes: ["openid", "offline_access", "read", "write"] };
    this.clients.set("app", { id: "app", secret: randomToken(), ...common });
    this.clients.set("second-app", { id: "second-app", key: verificationKey(secondClientKey), ...common });
  }

  get accounts(): Account[] {
    return [...this.users, this.otherTenantUser, this.unrevocableUser];
  }

  accountsAtIdp(tenant: Tenant): IdpAccount[] {
    const own = this.accounts.filter((account) => account.tenant === tenant);
    return own.map(({ idpSubject, email }) => ({ sub: idpSubject, email, password: this.password }));
  }

  /** An account as a target file describes it. */
  describe({ id, email, idpSubject, tenant, password, identifiers }: Account): JsonObject {
    const of = (format: string): Record<string, string> | undefined => identifiers.find((one) => one.format === format);
    return {
      email,
      id,
      sub: idpSubject,
      iss: tenant === this.otherTenantUser.tenant ? tenant.idpIssuer : undefined,
      account: of("account")?.uri,
      phone: of("phone_number")?.phone_number,
      uri: of("uri")?.uri,
      did: of("did")?.url,
      loginHint: password ? undefined : email,
      form: { username: email, password: password ?? this.password },
    };
  }

  /** With the identifiers that every account has. */
  newAccount(id: string, email: string, tenant: Tenant): Account {
    const idpSubject = `idp-${id}`;
    const identifiers: Account["identifiers"] = [
      { format: "email", email },
      { format: "opaque", id },
      { format: "iss_sub", iss: tenant.idpIssuer, sub: idpSubject },
      { format: "account", uri: `acct:${email}` },
      { format: "uri", uri: `https://users.example.test/${id}` },
      { format: "did", url: `did:example:${id}` },
    ];
    return { id, email, tenant, idpSubject, identifiers };
  }

  #account(name: string, number: number, tenant: Tenant): Account {
    const account = this.newAccount(`u${number}`, `${name}@example.test`, tenant);
    // 555-0100 to 555-0199 are kept for fiction.
    account.identifiers.push({ format: "phone_number", phone_number: `+120255501${String(number).padStart(2, "0")}` });
    return { ...account, password: FEDERATED.includes(name) ? undefined : this.password };
  }
}
