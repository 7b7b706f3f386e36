import type { JsonObject } from "../../../protocol/json.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type { Context } from "../context.ts";
import { blocked } from "../outcome.ts";
import { type Proof, proves } from "../proof.ts";
import type { Issuer } from "./issuer-metadata.ts";

export type EndpointName =
  "authorization" | "token" | "introspection" | "revocation" | "userinfo" | "pushedAuthorization" | "registration";

/** The metadata, for a check that judges it or rests on what it lacks. Its exchange is shown with the check. */
export function metadataOf({ issuer, http }: Context): JsonObject | undefined {
  http.log.include(issuer.log);
  return issuer.problem === undefined ? issuer.metadata : blocked(issuer.problem);
}

/** From the target file, else from the metadata. */
export function optionalEndpoint({ target, issuer }: Context, name: EndpointName): string | undefined {
  const advertised =
    issuer.metadata?.[`${name === "pushedAuthorization" ? "pushed_authorization_request" : name}_endpoint`];
  return target.settings.endpoints?.[name] ?? (isHttpUrl(advertised) ? advertised : undefined);
}

export function endpoint(context: Context, name: EndpointName): string {
  const cure = `Set endpoints.${name}${context.issuer.metadata ? "" : ", or an issuer that has metadata"}.`;
  return (
    optionalEndpoint(context, name) ?? blocked(`${context.issuer.problem ?? `No ${name} endpoint is known.`} ${cure}`)
  );
}

export function provesMetadata({ log }: Issuer, ...marks: string[]): Proof {
  return proves(log.exchanges.at(-1), "the issuer's metadata", ...marks);
}
