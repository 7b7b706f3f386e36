import { clientDiscovery } from "../../../actors/client-discovery.ts";
import { clientHttp } from "../../../actors/client-http.ts";
import { type Change, type Fault, replace } from "../../fault.ts";
import { laxFetch } from "../../lax-fetch.ts";

/** A naive parser is the sound one, less whatever it would not have seen. */
function readingLinks(seen: (field: string) => string): Change {
  return replace(clientDiscovery, ({ readLinks }) => ({ readLinks: (field) => readLinks(seen(field)) }));
}

function readingChallenges(seen: (field: string) => string): Change {
  return replace(clientDiscovery, ({ readChallenges }) => ({ readChallenges: (field) => readChallenges(seen(field)) }));
}

export const clientHeaderFaults: Fault[] = [
  {
    id: "discovery/client-reads-first-line",
    description: "The client reads only the first line of a header.",
    caughtBy: ["discovery/client/link-several-lines", "discovery/client/challenge-several-lines"],
    changes: [replace(clientHttp, { transmit: (_, url, init) => laxFetch.firstHeaderLine(url, init) })],
  },
  {
    id: "discovery/client-needs-quoted-rel",
    description: "The client misses an unquoted rel.",
    caughtBy: ["discovery/client/link-unquoted-rel"],
    until: "rfc9728",
    changes: [readingLinks((field) => field.replace(/;\s*rel=\w+(?=,|$)/g, ""))],
  },
  {
    id: "discovery/client-needs-single-rel",
    description: "The client takes a rel with two values for one.",
    caughtBy: ["discovery/client/link-several-rels"],
    until: "rfc9728",
    changes: [readingLinks((field) => field.replace(/rel="(\w+) (\w+)"/g, 'rel="$1-$2"'))],
  },
  {
    id: "discovery/client-link-needs-tight-equals",
    description: "The client misses a rel with spaces around =.",
    caughtBy: ["discovery/client/link-whitespace"],
    until: "rfc9728",
    changes: [readingLinks((field) => field.replace(/;\s*rel +=\s*"\w+"/g, ""))],
  },
  {
    id: "discovery/client-link-case-sensitive",
    description: "The client misses a rel that is not in lower case.",
    caughtBy: ["discovery/client/link-letter-case"],
    until: "rfc9728",
    changes: [
      readingLinks((field) =>
        field.replace(/;\s*rel\s*=\s*("[^"]*"|\w+)/gi, (rel) => (rel === rel.toLowerCase() ? rel : "")),
      ),
    ],
  },
  {
    id: "discovery/client-link-split-at-commas",
    description: "The client splits Link at every comma, even inside quotes.",
    caughtBy: ["discovery/client/link-quoted-separators"],
    until: "rfc9728",
    changes: [
      readingLinks((field) =>
        field
          .split(",")
          .filter((piece) => piece.trim().startsWith("<") && /rel\s*=/i.test(piece))
          .join(","),
      ),
    ],
  },
  {
    id: "discovery/client-link-needs-absolute-target",
    description: "The client does not resolve a relative link.",
    caughtBy: ["discovery/client/link-relative"],
    until: "rfc9728",
    changes: [readingLinks((field) => field.replace(/<\/[^>]*>[^,]*/g, ""))],
  },
  {
    id: "discovery/client-challenge-needs-tight-equals",
    description: "The client misses a parameter with spaces around =.",
    caughtBy: ["discovery/client/challenge-whitespace"],
    since: "rfc9728",
    changes: [readingChallenges((field) => field.replace(/\w+ += *"[^"]*"/g, ""))],
  },
  {
    id: "discovery/client-challenge-case-sensitive",
    description: "The client misses a parameter that is not in lower case.",
    caughtBy: ["discovery/client/challenge-letter-case"],
    since: "rfc9728",
    changes: [readingChallenges((field) => field.replace(/\b[A-Z]\w*="[^"]*"/g, ""))],
  },
  {
    id: "discovery/client-reads-first-challenge",
    description: "The client reads WWW-Authenticate only where it begins with Bearer.",
    caughtBy: ["discovery/client/challenge-several-schemes"],
    since: "rfc9728",
    changes: [readingChallenges((field) => (/^bearer/i.test(field) ? field : ""))],
  },
  {
    id: "discovery/client-keeps-escapes",
    description: "The client leaves a quoted string's backslashes in its value.",
    caughtBy: ["discovery/client/challenge-quoted-separators"],
    since: "rfc9728",
    changes: [readingChallenges((field) => field.replace(/\\(?!")/g, "\\\\"))],
  },
];
