import { newestWith, traitsByRevision } from "./draft.ts";
import { DRAFTS, type Revision } from "./drafts.ts";

export interface Traits {
  /** A resource names itself and its servers in `Link` headers, and has no metadata of its own. */
  links: boolean;
  /** Every challenge is a 401 with the error `invalid_token`, also where no token came. */
  alwaysInvalidToken: boolean;
  /** A token must have the very URI in `aud`. Otherwise it should have that or any name that stands for it. */
  exactAudience: boolean;
  /** RFC 8707 applies: `resource` is in the authorization request too, and has a syntax and an error code. */
  resourceIndicators: boolean;
}

export const DISCOVERY_TRAITS = traitsByRevision<Revision<"discovery">, Traits>(
  DRAFTS.discovery,
  { links: true, alwaysInvalidToken: true, exactAudience: true, resourceIndicators: false },
  { rfc9728: { links: false, alwaysInvalidToken: false, exactAudience: false, resourceIndicators: true } },
);

export function revisionWithLinks(links: boolean): Revision<"discovery"> {
  return newestWith(DRAFTS.discovery, (revision) => DISCOVERY_TRAITS[revision].links === links);
}
