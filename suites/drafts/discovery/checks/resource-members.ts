import { asList, isObject, type JsonObject } from "../../../../protocol/json.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import {
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  judgeEach,
  type Reply,
  show,
  skip,
} from "../../../kit/index.ts";
import { emptyMembers, RESOURCE_MEMBERS, requireTypes } from "../drivers/server/member-types.ts";
import {
  memberNearby,
  objectOf,
  proofOfDocument,
  servedDocuments,
  usableMetadata,
} from "../drivers/server/metadata.ts";
import { eachResource, requireReached } from "../drivers/server.ts";

function eachDocument(
  judge: (document: JsonObject, where: string, reply: Reply, context: Context) => string,
): Check["run"] {
  return eachResource(async (context, url) => {
    await usableMetadata(context, url);
    return judgeEach(context, await servedDocuments(context, url), (reply) =>
      judge(objectOf(reply), `the metadata of ${url}`, reply, context),
    );
  });
}

/** RFC 5646 section 2.1.1: after the first subtag, a region is in capitals and a script has a capital initial. */
function inRegisteredCase(tag: string): string {
  const [, main = "", extensions = ""] = /^(.*?)((?:^|-)[a-z\d]-.*)?$/s.exec(tag.toLowerCase()) ?? [];
  const cased = main
    .replace(/(?<=-)[a-z]{2}(?=-|$)/g, (region) => region.toUpperCase())
    .replace(/(?<=-)[a-z](?=[a-z]{3}(?:-|$))/g, (initial) => initial.toUpperCase());
  return cased + extensions;
}

/** `undefined` for a key that gives no hint: an RSA key or a NIST curve serves both purposes. */
function purposeOf({ use, alg, key_ops, crv }: JsonObject): unknown {
  if (use !== undefined) return use;
  const encrypts = /^(RSA-OAEP|RSA1_5|ECDH|A\d+(GCM)?KW)|X25519|X448|crypt|wrap|derive/i;
  if ([alg, crv, ...asList(key_ops)].some((hint) => encrypts.test(String(hint)))) return "enc";
  return alg !== undefined || key_ops !== undefined || /^Ed/.test(String(crv)) ? "sig" : undefined;
}

/** They judge a GET of the resource's metadata, at the URL in its challenge and at its well-known URL. */
export const resourceMemberChecks: Check[] = [
  {
    id: "discovery/resource-metadata/members",
    title: "Each member has its type, and none is empty",
    requirements: ["discovery:member-types", "discovery:empty-members-omitted", "discovery:no-unsigned-responses"],
    run: eachDocument((document, where, reply, context) => {
      requireTypes(reply, RESOURCE_MEMBERS, where);
      const [empty] = emptyMembers(document).filter((name) => name !== "bearer_methods_supported");
      if (empty)
        broken(`In ${where}, ${empty} has no values.`, {
          expected: "no such member",
          actual: "[]",
          proof: proofOfDocument(reply, empty),
        });
      const algorithms = document.resource_signing_alg_values_supported;
      if (asList(algorithms).includes("none")) {
        broken(`In ${where}, the signing algorithms include none.`, {
          expected: "real algorithms",
          actual: show(algorithms),
          proof: proofOfDocument(reply, "resource_signing_alg_values_supported"),
        });
      }
      const cause =
        document.authorization_servers === undefined ? memberNearby("authorization_servers", document) : undefined;
      if (cause)
        context.warn(`There is no authorization_servers in ${where}, so clients find no server.`, {
          cause,
          proof: proofOfDocument(reply),
        });
      return `The ${Object.keys(document).length} members in ${where} have the right types.`;
    }),
  },
  {
    id: "discovery/resource-metadata/recommended",
    title: "The metadata has a name and scopes, and its identifier has no query",
    requirements: ["discovery:scopes-listed", "discovery:resource-named", "discovery:identifier-without-query"],
    run: eachDocument((document, where, reply) => {
      const names = Object.keys(document).map((member) => member.replace(/#.*/s, ""));
      const missing = ["scopes_supported", "resource_name"].filter((name) => !names.includes(name));
      if (missing[0])
        broken(`There is no ${missing.join(" or ")} in ${where}.`, {
          expected: "both members",
          actual: names.join(", "),
          cause: missing.map((name) => memberNearby(name, document)).find(Boolean),
          proof: proofOfDocument(reply, ...missing),
        });
      if (String(document.resource).includes("?")) {
        broken(`The identifier in ${where} has a query.`, {
          expected: "no query, unless it needs one",
          actual: show(document.resource),
          proof: proofOfDocument(reply, "resource"),
        });
      }
      return `There is a name and a list of scopes in ${where}.`;
    }),
  },
  {
    id: "discovery/resource-metadata/languages",
    title: "Text with a language tag is also given without, and the tag is in its registered case",
    requirements: ["discovery:untagged-text-present", "discovery:language-tag-case"],
    run: eachDocument((document, where, reply) => {
      const tagged = Object.keys(document).filter((member) => /^\w+#/.test(member));
      if (tagged.length === 0) skip(`No member in ${where} has a language tag.`);
      for (const actual of tagged) {
        const proof = proofOfDocument(reply, actual);
        const [name = "", tag = ""] = actual.split("#");
        if (!Object.hasOwn(document, name))
          broken(`In ${where}, ${name} is given only with a language tag.`, {
            expected: `${name} as well`,
            actual,
            proof,
          });
        const expected = `${name}#${inRegisteredCase(tag)}`;
        if (actual !== expected)
          broken(`In ${where}, a language tag is in another letter case.`, { expected, actual, proof });
      }
      return `In ${where}: ${tagged.join(", ")}.`;
    }),
  },
  {
    id: "discovery/resource-metadata/keys",
    title: "The resource's JWK Set is served over https, and mixed keys state their use",
    requirements: ["discovery:keys-over-https", "discovery:key-use-stated"],
    run: eachResource(async (context, url) => {
      const metadata = await usableMetadata(context, url);
      const location = metadata.members.jwks_uri;
      if (location === undefined) skip(`${url} publishes no keys, which is optional.`);
      if (!isHttpUrl(location)) blockedBy("discovery/resource-metadata/members", "jwks_uri is not a URL.");
      if (/^https:/i.test(url) && !/^https:/i.test(location)) {
        broken(`The keys of ${url} are not behind TLS.`, {
          expected: "an https URL",
          actual: location,
          proof: proofOfDocument(metadata.reply, "jwks_uri"),
        });
      }
      const reply = await context.http.get(location, { accept: "application/jwk-set+json, application/json" });
      requireReached(reply);
      const keys = reply.json?.keys;
      if (!reply.ok || !Array.isArray(keys) || !keys.every(isObject)) {
        broken(`${location} serves no JWK Set.`, {
          expected: 'an object with an array "keys"',
          actual: reply.summary,
          cause: foundNearby("keys", { "the response": reply.json }),
          proof: proofOfDocument(reply, "keys"),
        });
      }
      const unstated = keys.filter(({ use }) => use === undefined);
      const purposes = new Set(keys.map(purposeOf));
      const hasUnknown = purposes.delete(undefined);
      const actual = `none on ${unstated.map(({ kid }) => show(kid)).join(", ")}`;
      const detail = { expected: '"use" on every key', actual, proof: proofOfDocument(reply, "use") };
      if (purposes.size > 1 && unstated.length > 0) broken(`${location} mixes signing and encryption keys.`, detail);
      if (hasUnknown && purposes.has("enc"))
        context.warn(`${location} has an encryption key, and a key whose purpose is not stated.`, detail);
      return `${location} serves a JWK Set.`;
    }),
  },
];
