import { isText, type JsonObject } from "../../../../protocol/json.ts";
import { decodeIfJwt, isMac, type Jwt } from "../../../../protocol/jwt.ts";
import { signatureDefect } from "../../../../protocol/signature-defect.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import {
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  needsExtra,
  type Reply,
  show,
  skip,
} from "../../../kit/index.ts";
import { isSignedByKeysOf, issuerKeySource } from "../../../kit/oauth.ts";
import type { KeySource } from "../../../kit/settings.ts";
import { RESOURCE_MEMBERS, requireTypes } from "../drivers/server/member-types.ts";
import { describedUrl, proofOfDocument, requireSameResource, usableMetadata } from "../drivers/server/metadata.ts";
import { eachResource } from "../drivers/server.ts";
import { settingsOf } from "../settings.ts";

function signedPart(reply: Reply, url: string): Jwt {
  const compact = reply.json?.signed_metadata;
  if (compact === undefined) skip(`${url} has no signed_metadata, which is optional.`);
  if (!isText(compact)) blockedBy("discovery/resource-metadata/members", "signed_metadata is not a string.");
  const expected = "a JWS in compact form";
  return (
    decodeIfJwt(compact) ??
    broken(`The signed_metadata of ${url} is not a JWT.`, {
      explainedBy: ["discovery/signed-metadata/attested"],
      expected,
      actual: "other text",
      proof: proofOfDocument(reply, "signed_metadata"),
    })
  );
}

/** Keys that are known to be the attester's: by the target file, or by its own metadata. */
function keysOfAttester(context: Context, { header, claims }: Jwt, metadata: JsonObject, url: string): KeySource[] {
  const configured = settingsOf(context).metadataKeys;
  if (configured || isMac(header.alg)) return configured ? [configured] : [];
  // A resource and its authorization server may have one identifier, and keys of their own.
  const ofIssuer = claims.iss === context.target.settings.issuer ? issuerKeySource(context) : undefined;
  const ofResource =
    [url, metadata.resource].includes(claims.iss) && isHttpUrl(metadata.jwks_uri)
      ? { url: metadata.jwks_uri }
      : undefined;
  return [ofResource, ofIssuer].filter((source) => source !== undefined);
}

/** They judge `signed_metadata` in a GET of the resource's metadata. */
export const signedMetadataChecks: Check[] = [
  {
    id: "discovery/signed-metadata/attested",
    title: "Signed metadata names its issuer, describes the resource, and verifies",
    requirements: ["discovery:signed-metadata-attested", "discovery:resource-identical"],
    run: eachResource(async (context, url) => {
      const { reply, members: metadata } = await usableMetadata(context, url);
      const jwt = signedPart(reply, url);
      const proof = proofOfDocument(reply, "signed_metadata");
      const { header, claims } = jwt;
      const where = `the signed_metadata of ${url}`;
      if (!isText(header.alg) || header.alg.toLowerCase() === "none" || jwt.signature.length === 0) {
        broken(`There is no signature on ${where}.`, {
          expected: "a signature or a MAC",
          actual: `alg ${show(header.alg)}`,
          proof,
        });
      }
      if (!isText(claims.iss))
        broken(`There is no iss in ${where}.`, {
          expected: "the attesting party",
          actual: show(claims.iss),
          cause: foundNearby("iss", { "the claims": claims, "the header": header }),
          proof,
        });
      // Its values outrank the plain ones, so they are held to the same rules.
      if ("resource" in claims && claims.resource !== metadata.resource)
        requireSameResource(reply, await describedUrl(context, url), claims.resource, "The signed_metadata");
      const differing = Object.entries(claims).filter(([name, value]) => show(value) !== show(metadata[name]));
      requireTypes(reply, RESOURCE_MEMBERS, where, Object.fromEntries(differing));
      const defect = signatureDefect(jwt);
      if (defect) broken(`No key can verify ${where}.`, { expected: "a valid signature", actual: defect, proof });
      const sources = keysOfAttester(context, jwt, metadata, url);
      if (sources.length === 0) needsExtra("discovery.metadataKeys", `the keys of ${claims.iss}`);
      if (await isSignedByKeysOf(context, jwt, sources)) return `${claims.iss} signed ${where}.`;
      broken(`No key of ${claims.iss} verifies ${where}.`, {
        expected: "a signature by one of its keys",
        actual: `a signature with kid ${show(header.kid)}`,
        cause: "If it signs metadata with keys that it does not publish, set discovery.metadataKeys.",
        proof,
      });
    }),
  },
  {
    id: "discovery/signed-metadata/not-nested",
    title: "Signed metadata does not hold more signed metadata",
    requirements: ["discovery:signed-metadata-not-nested"],
    run: eachResource(async (context, url) => {
      const { reply } = await usableMetadata(context, url);
      const { claims } = signedPart(reply, url);
      if (!("signed_metadata" in claims)) return `The signed_metadata of ${url} has no such claim.`;
      broken(`The signed_metadata of ${url} has a claim signed_metadata.`, {
        expected: "no such claim",
        actual: Object.keys(claims).join(", "),
        proof: proofOfDocument(reply, "signed_metadata"),
      });
    }),
  },
];
