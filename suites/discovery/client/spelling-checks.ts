import { blocked, broken, type Check } from "../../kit/index.ts";
import { accepts, followsHint } from "./judge.ts";
import { NEEDED_SCOPE } from "./mock-resource.ts";
import { requirements as r } from "./requirements.ts";
import type { Twist } from "./twist.ts";
import { visit } from "./visit.ts";

/** Each form completes "The header is read". */
type Spellings<Write> = Record<string, [form: string, write: Write]>;

const SERVER = "oauth_server_metadata_uri";
const SCOPE = `scope="${NEEDED_SCOPE}"`;

const LINKS: Spellings<NonNullable<Twist["links"]>> = {
  "unquoted-rel": ["with an unquoted rel", (uri, server) => [`<${uri}>;rel=resource_uri,<${server}>;rel=${SERVER}`]],
  "several-rels": [
    "with two values in a rel",
    (uri, server) => [`<${uri}>; rel="canonical resource_uri", <${server}>; rel="${SERVER} describedby"`],
  ],
  whitespace: [
    "with spaces around = and ;",
    (uri, server) => [`<${uri}> ; rel = "resource_uri" , <${server}>\t;\trel = "${SERVER}"`],
  ],
  "letter-case": [
    "in any letter case",
    (uri, server) => [`<${uri}>; REL="Resource_URI", <${server}>; Rel="${SERVER.toUpperCase()}"`],
  ],
  "quoted-separators": [
    "among other links and parameters, with separators inside quotes",
    (uri, server) => [
      [
        `<${server}>; type="application/json"; rel="${SERVER}"`,
        `<${uri}/help>; title="a; rel=resource_uri"; rel="help"`,
        `<${uri}>; title="Stock, \\"live\\""; rel="resource_uri"`,
      ].join(", "),
    ],
  ],
  relative: [
    "with a relative reference",
    (uri, server) => [`<${new URL(uri).pathname}>; rel="resource_uri", <${server}>; rel="${SERVER}"`],
  ],
  "several-lines": [
    "when it comes on two lines",
    (uri, server) => [`<${uri}>; rel="resource_uri"`, `<${server}>; rel="${SERVER}"`],
  ],
};

const CHALLENGES: Spellings<NonNullable<Twist["challenge"]>> = {
  whitespace: ["with spaces around =", (url) => [`Bearer scope = "${NEEDED_SCOPE}" , resource_metadata = "${url}"`]],
  "letter-case": ["in any letter case", (url) => [`bearer ${SCOPE},Resource_Metadata="${url}"`]],
  "several-schemes": [
    "with another scheme before Bearer",
    (url) => [`Basic realm="stock", Bearer resource_metadata="${url}", ${SCOPE}`],
  ],
  "quoted-separators": [
    "with separators and escapes inside quotes",
    (url) => [
      `Bearer realm="\\"stock\\", resource_metadata=none", ${SCOPE}, resource_metadata="${url.replace(/.$/, "\\$&")}"`,
    ],
  ],
  "several-lines": [
    "when it comes on three lines",
    (url) => ['Basic realm="stock"', `Bearer resource_metadata="${url}", ${SCOPE}`, 'DPoP algs="ES256"'],
  ],
};

const followsToAnotherPath = followsHint("another path", "a path of the resource's choosing");

const linkChecks = Object.entries(LINKS).map(
  ([name, [form, links]]): Check => ({
    id: `discovery/client/link-${name}`,
    title: `Link is read ${form}`,
    requirements: [r.clientReadsLinks],
    async run(context) {
      await accepts(context, { links }, `because it did not read Link ${form}`);
      return `Link was read ${form}.`;
    },
  }),
);

const challengeChecks = Object.entries(CHALLENGES).map(
  ([name, [form, challenge]]): Check => ({
    id: `discovery/client/challenge-${name}`,
    title: `WWW-Authenticate is read ${form}`,
    requirements: [r.clientReadsChallenges],
    async run(context) {
      await context.use(followsToAnotherPath);
      // The well-known location works too, so only a request for the other path shows that the header was read.
      const { reached, claim, hint } = await visit(context, { hint: "another path", challenge });
      const { said } = claim();
      if (reached("hinted metadata")) return `WWW-Authenticate was read ${form}.`;
      if (challenge(hint)[1]) {
        const joined = await visit(context, { hint: "another path", challenge: (url) => [challenge(url).join(", ")] });
        if (!joined.reached("hinted metadata")) {
          blocked(
            "The control failed: it is not read on one line either. See discovery/client/challenge-several-schemes.",
          );
        }
      }
      broken(`The client follows resource_metadata in a plain challenge, but not ${form}.${said}`, {
        expected: "a request for the URL in resource_metadata",
        actual: `none, after ${challenge(hint).join(" and ")}`,
      });
    },
  }),
);

export const spellingChecks: Check[] = [...linkChecks, ...challengeChecks];
