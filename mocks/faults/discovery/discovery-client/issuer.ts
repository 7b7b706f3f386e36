import { clientDiscovery } from "../../../actors/client-discovery.ts";
import { refuse } from "../../../actors/client-session.ts";
import { type Change, type Fault, replace } from "../../fault.ts";

function issuerMatches(matches: (claimed: string, issuer: string) => boolean): Change {
  return replace(clientDiscovery, {
    confirmIssuer: ({ issuer: claimed }, issuer) => void (matches(String(claimed), issuer) || refuse("another issuer")),
  });
}

export const clientIssuerFaults: Fault[] = [
  {
    id: "discovery/client-ignores-issuer",
    description: "The client never compares the metadata's issuer.",
    caughtBy: ["discovery/client/issuer-compared"],
    changes: [replace(clientDiscovery, { confirmIssuer: () => {}, confirmIssuerAt: () => {} })],
  },
  {
    id: "discovery/client-normalises-both-issuers",
    description: "The client compares issuers as parsed URLs.",
    caughtBy: ["discovery/client/issuer-identical"],
    changes: [issuerMatches((claimed, issuer) => new URL(claimed).href === new URL(issuer).href)],
  },
  {
    id: "discovery/client-adds-slash-to-issuer",
    description: "The client normalises the issuer, which adds a slash.",
    caughtBy: ["discovery/client/issuer-kept-as-written"],
    since: "rfc9728",
    changes: [issuerMatches((claimed, issuer) => claimed === new URL(issuer).href)],
  },
];
