import { isStringArray, isText, type JsonObject } from "../../../../../protocol/json.ts";
import { resourceIndicatorDefect } from "../../../../../protocol/resource-uri.ts";
import { isHttpUrl } from "../../../../../protocol/well-known.ts";
import { broken, type Reply, show } from "../../../../kit/index.ts";
import { objectOf, proofOfDocument } from "./metadata.ts";

interface MemberType {
  name: string;
  fits(value: unknown): boolean;
}

function arrayOf(name: string, fits: (item: string) => boolean): MemberType {
  return { name: `an array of ${name}`, fits: (value) => isStringArray(value) && value.every(fits) };
}

function isIssuerIdentifier(value: unknown): boolean {
  return isHttpUrl(value) && !/[?#]/.test(value);
}

const TEXT: MemberType = { name: "a string", fits: isText };

const FLAG: MemberType = { name: "true or false", fits: (value) => typeof value === "boolean" };

const PAGE: MemberType = { name: "a URL", fits: (value) => isText(value) && URL.canParse(value) };

const ENDPOINT: MemberType = {
  name: "an absolute URL without a fragment",
  fits: (value) => isHttpUrl(value) && !value.includes("#"),
};

const STRINGS = arrayOf("strings", isText);

const SCOPES = arrayOf("scope values, one to a string", (scope) => /^[!#-[\]-~]+$/.test(scope));

const ISSUERS = arrayOf("issuer identifiers: URLs without query or fragment", isIssuerIdentifier);

export const RESOURCES = arrayOf(
  "resource identifiers: URLs without a fragment",
  (resource) => isHttpUrl(resource) && resourceIndicatorDefect(resource) === undefined,
);

/** RFC 9728 sections 2 and 2.2. `resource` has a check of its own. */
export const RESOURCE_MEMBERS = {
  authorization_servers: ISSUERS,
  jwks_uri: ENDPOINT,
  scopes_supported: SCOPES,
  bearer_methods_supported: STRINGS,
  resource_signing_alg_values_supported: STRINGS,
  resource_name: TEXT,
  resource_documentation: PAGE,
  resource_policy_uri: PAGE,
  resource_tos_uri: PAGE,
  tls_client_certificate_bound_access_tokens: FLAG,
  authorization_details_types_supported: STRINGS,
  dpop_signing_alg_values_supported: STRINGS,
  dpop_bound_access_tokens_required: FLAG,
  signed_metadata: TEXT,
};

/** RFC 8414 section 2, as far as a discovering client depends on it. `issuer` has a check of its own. */
export const SERVER_MEMBERS = {
  authorization_endpoint: ENDPOINT,
  token_endpoint: ENDPOINT,
  jwks_uri: ENDPOINT,
  registration_endpoint: ENDPOINT,
  revocation_endpoint: ENDPOINT,
  introspection_endpoint: ENDPOINT,
  scopes_supported: STRINGS,
  response_types_supported: STRINGS,
  response_modes_supported: STRINGS,
  grant_types_supported: STRINGS,
  token_endpoint_auth_methods_supported: STRINGS,
  token_endpoint_auth_signing_alg_values_supported: STRINGS,
  code_challenge_methods_supported: STRINGS,
};

/** Members that are not in the table may be anything. A name may end in a language tag. */
export function requireTypes(
  reply: Reply,
  types: Record<string, MemberType>,
  where: string,
  document = objectOf(reply),
): void {
  for (const [member, value] of Object.entries(document)) {
    const name = member.replace(/#.*/s, "");
    const type = Object.hasOwn(types, name) ? types[name] : undefined;
    if (type && !type.fits(value)) {
      broken(`In ${where}, ${member} is not ${type.name}.`, {
        expected: type.name,
        actual: show(value),
        proof: proofOfDocument(reply, member),
      });
    }
  }
}

export function emptyMembers(document: JsonObject): string[] {
  return Object.entries(document).flatMap(([name, value]) =>
    Array.isArray(value) && value.length === 0 ? [name] : [],
  );
}
