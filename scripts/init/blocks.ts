import { literal } from "../../suites/harness/target/variables.ts";
import { FILES, IDP, needsIdp, needsSignIn, type Plan, REDIRECT_URI } from "./plan.ts";

/** One key of the target file. */
export interface Block {
  key: string;
  comments: string[];
  value: unknown;
  /** Written as a comment, for the user to turn on. */
  off?: boolean;
}

/** Paths, as seen from the target file. */
export interface Neighbours {
  schema: string;
  ca?: string;
}

function user(name: string, number: number): object {
  const email = `${name}@example.test`;
  return { email, form: { username: email, password: `\${USER${number}_PASSWORD}` } };
}

function serverBlocks({ issuer, hasMetadata, resource }: Plan): Block[] {
  const endpoints: Block = {
    key: "endpoints",
    comments: ["The issuer publishes no metadata, so give its endpoints here."],
    value: { authorization: "https://as.example.test/authorize", token: "https://as.example.test/token" },
    off: true,
  };
  return [
    resource && !hasMetadata
      ? { key: "issuer", comments: ["The resource leads to none."], value: "https://as.example.test", off: true }
      : { key: "issuer", comments: [], value: literal(issuer) },
    ...(hasMetadata ? [] : [endpoints]),
  ];
}

function signInBlocks(plan: Plan): Block[] {
  const off = !needsSignIn(plan);
  const register: Block = {
    key: "register",
    comments: ["The server registers clients. With this, or --register, a run makes those that the file lacks."],
    value: true,
    off: true,
  };
  return [
    ...(plan.registers ? [register] : []),
    {
      key: "client",
      comments: ["A client that may use the code flow and refresh tokens. Its redirect URI is never called."],
      value: {
        id: "${CLIENT_ID}",
        ...plan.clientCredential,
        redirectUri: REDIRECT_URI,
        scope: plan.scope || undefined,
      },
      off,
    },
    {
      key: "users",
      comments: [
        "Two disposable accounts: a run signs them out everywhere, and never names any other.",
        '"form" fills in the login page, by the names or labels of its fields. "totp" is a second factor\'s secret.',
        'To test more subject formats, add "id" (at the server) and "sub" (at the IdP).',
      ],
      value: [user("one", 1), user("two", 2)],
      off,
    },
    {
      key: "idp",
      comments: [
        `The mock IdP, which signs revocation requests. The server needs ${FILES.publicKeys}.`,
        'In CI, "key" may be "${IDP_KEY}", with the content of the file in that variable.',
      ],
      value: { issuer: IDP.issuer, key: FILES.key, clientId: IDP.clientId },
      off: !needsIdp(plan),
    },
  ];
}

const REVOCATION_COMMENTS: Record<Plan["revocation"], string> = {
  advertised: "The metadata gives the endpoint.",
  template: "The endpoint in the metadata is a template, so it is given here, filled in.",
  absent: "It is not advertised. It also needs client, users and idp, above.",
};

function draftBlocks(plan: Plan): Block[] {
  const endpoints = { template: "${REVOCATION_ENDPOINT}", absent: "https://as.example.test/global-token-revocation" };
  const named = plan.resource ? [plan.resource] : plan.resources;
  const endpoint = plan.revocation === "advertised" ? undefined : endpoints[plan.revocation];
  return [
    {
      key: "revocation",
      comments: [
        `Global Token Revocation. ${REVOCATION_COMMENTS[plan.revocation]}`,
        '"settle" is how many seconds revocation may take.',
      ],
      value: { endpoint, auth: plan.caller, settle: 10 },
      off: plan.revocation === "absent",
    },
    {
      key: "statusList",
      comments: [
        `Token Status List. ${plan.statusLists ? "The metadata leads to the lists; name others here." : "Lists are found through a user's access token, or named here."}`,
      ],
      value: { uris: ["https://as.example.test/lists/1"] },
      off: true,
    },
    {
      key: "txnToken",
      comments: [
        "Transaction Tokens. Subject tokens are those of client and users, above; or the run signs its own, as",
        '"subjectIssuer": { "issuer": "https://issuer.example.test", "key": "subject-issuer.jwk.json" }',
        "For a service that stands alone, give its endpoint to `init`.",
      ],
      value: {
        endpoint: "https://tts.example.test/token",
        jwks: "https://tts.example.test/jwks",
        trustDomain: "trust.example.test",
        scope: "read",
        workload: { id: "${WORKLOAD_ID}", secret: "${WORKLOAD_SECRET}" },
      },
      off: true,
    },
    {
      key: "discovery",
      // A URL in this file is trusted with credentials, which is for the user to decide.
      comments: [
        plan.resource
          ? "Discovery. A second resource shows that a token for one is refused at the other."
          : plan.resources[0]
            ? "Discovery. The metadata lists these resources. One on another origin is sent tokens only if it is named here."
            : "Discovery. Name two resources of your own: they are sent access tokens. It also needs client, above.",
      ],
      value: {
        resources: named[0]
          ? named.map(literal)
          : ["https://api.example.test/orders", "https://api.example.test/billing"],
      },
      off: !plan.resource,
    },
  ];
}

export function blocksFor(plan: Plan): Block[] {
  return [...serverBlocks(plan), ...signInBlocks(plan), ...draftBlocks(plan)];
}

/** The first and the last are always on, so that any of the others can be turned on without minding commas. */
export function framed(blocks: Block[], name: string, { schema, ca }: Neighbours): Block[] {
  return [
    { key: "$schema", comments: [], value: literal(schema) },
    { key: "name", comments: ['The product, as reports name it. "version" adds its version.'], value: literal(name) },
    ...blocks,
    {
      key: "http",
      comments: ['"timeout" is in seconds. "ca" names a CA certificate to trust.'],
      value: { ca: ca && literal(ca), timeout: 10 },
    },
  ];
}
