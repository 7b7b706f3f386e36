import { isHttpUrl } from "../../../../../protocol/well-known.ts";
import { blocked, type Context, show } from "../../../../kit/index.ts";
import { metadataOf } from "../../../../kit/oauth.ts";
import { settingsOf } from "../../settings.ts";

export const ENDPOINT = "global_token_revocation_endpoint";
export const AUTH_METHODS = "global_token_revocation_endpoint_auth_methods_supported";
export const DEFAULT_SETTLE_SECONDS = 10;

export function isTemplate(url: string): boolean {
  return /\{.*\}|%7B.*%7D/i.test(url);
}

export function settleSeconds(context: Context): number {
  return settingsOf(context).settle ?? DEFAULT_SETTLE_SECONDS;
}

/** The URL as the target file or the metadata writes it, which may be a template. */
export function writtenEndpoint(context: Context): string {
  const written = settingsOf(context).endpoint ?? metadataOf(context)?.[ENDPOINT];
  if (written === undefined)
    blocked("The server advertises no endpoint for Global Token Revocation. Set revocation.endpoint.");
  return isHttpUrl(written)
    ? written
    : blocked(`The advertised endpoint, ${show(written)}, is no URL. Set revocation.endpoint.`);
}

export function revocationEndpoint(context: Context): string {
  const url = writtenEndpoint(context);
  return isTemplate(url)
    ? blocked(`The endpoint ${url} is a template, and was not called. Set revocation.endpoint to the real URL.`)
    : url;
}
