import { DEFAULT_DRAFTS, DRAFTS } from "../../protocol/drafts.ts";
import { literal } from "../../suites/harness/target/variables.ts";
import type { Place } from "../../suites/jobs/locate.ts";
import { findings, registration } from "./advice.ts";
import { type Block, blocksFor } from "./blocks.ts";
import type { KeyNames } from "./files.ts";
import { IDP_KEY, leavesClientToRun, planFor } from "./plan.ts";

/** What one kind of server needs, and no more. */
export interface Setup {
  /** What is at the URL. */
  findings: string[];
  name: string;
  blocks: Block[];
  key?: KeyNames;
  /** What to do at the server. */
  advice: string[];
  /** For `run`. */
  flags?: string[];
}

const SUBJECT_KEY: KeyNames = {
  key: "subject-issuer.jwk.json",
  publicKeys: "subject-issuer.public.jwks.json",
  owner: "the subject issuer",
};
const SUBJECT_ISSUER = "https://issuer.example.test";
const TRUST_DOMAIN = "trust.example.test";

function ofIssuer(url: string, { issuer, resource, found }: Place): Setup {
  const plan = planFor(issuer?.url ?? url, issuer?.metadata, resource);
  return {
    findings: [
      ...(resource ? [`${url} is a protected resource${issuer ? "" : ", and leads to no issuer with metadata"}.`] : []),
      ...(issuer?.location ? [`Read ${issuer.location}.`] : []),
      ...(found ? [`${found} The file is for an issuer that publishes no metadata.`] : []),
      ...findings(plan),
    ],
    name: new URL(plan.issuer).host,
    blocks: blocksFor(plan),
    key: IDP_KEY,
    advice: registration(plan),
    flags: leavesClientToRun(plan) ? ["--register"] : [],
  };
}

function ofStatusList(url: string): Setup {
  const comments = [
    'Token Status List. "jwks" is the key that signs the lists: the URL of a JWK Set, or a JWK or PEM file.',
  ];
  return {
    findings: [`${url} is a status list.`],
    name: new URL(url).host,
    blocks: [
      {
        key: "statusList",
        comments,
        value: { draft: DEFAULT_DRAFTS["status-list"], uris: [literal(url)], jwks: "${STATUS_LIST_KEYS}" },
      },
      {
        key: "hooks",
        comments: [
          "To test entries and their changes too. Each is a command or a URL, with JSON in and out.",
          "referencedToken issues a token, and returns { token } or { uri, idx }. setStatus gets that, with a numeric status.",
        ],
        value: { referencedToken: ["node", "issue.js"], setStatus: ["node", "set-status.js"] },
        off: true,
      },
    ],
    advice: ["STATUS_LIST_KEYS is the URL or the file of the key that signs the list. The server needs no change."],
  };
}

function ofTokenService(url: string): Setup {
  const workload = (id: string, variable: string): object => ({ id, secret: `\${${variable}}` });
  const txnToken = {
    ...{ draft: DEFAULT_DRAFTS["txn-token"], endpoint: literal(url), jwks: "${TXN_TOKEN_KEYS}" },
    ...{ trustDomain: TRUST_DOMAIN, scope: "read", widerScope: "write" },
    workload: workload("gateway", "WORKLOAD_SECRET"),
    subjectIssuer: {
      issuer: SUBJECT_ISSUER,
      key: SUBJECT_KEY.key,
      type: "access_token",
      claims: { aud: literal(url) },
    },
  };
  const comments = [
    `Transaction Tokens. "draft" is one of ${DRAFTS["txn-token"].revisions.join(", ")}, oldest first.`,
    '"jwks" is the key that signs Txn-Tokens: the URL of a JWK Set, or a JWK or PEM file.',
    '"scope" is asked for. "widerScope" is another that the service knows.',
    'A workload has a "secret" (HTTP Basic), a "key" (private_key_jwt), or a "cert" and a "key" (mutual TLS).',
    'To test more, add "secondWorkload", and "unlistedClient" for a client that may not ask.',
    'If it takes self-signed JWTs, add "selfSigned", with a "key" and the "audience" that it expects.',
    'The run signs its own subject tokens, as "subjectIssuer". "claims" are put into each.',
  ];
  return {
    findings: [`${url} is a token endpoint. The file tests it as a Transaction Token Service.`],
    name: new URL(url).host,
    blocks: [{ key: "txnToken", comments, value: txnToken }],
    key: SUBJECT_KEY,
    advice: [
      "Set these up at the service, or put its own values in the file:",
      `  1. The trust domain ${TRUST_DOMAIN}, with the scopes read and write.`,
      "  2. A workload with the id gateway, and a secret.",
      "  3. An issuer of subject tokens. They are JWT access tokens (RFC 9068), and it is never called.",
      `     iss         ${SUBJECT_ISSUER}`,
      `     aud         ${url}`,
      `     public key  ${SUBJECT_KEY.publicKeys}`,
      "TXN_TOKEN_KEYS is the URL or the file of the key that signs Txn-Tokens.",
    ],
  };
}

export function setupFor(url: string, place: Place): Setup {
  if (place.isStatusList) return ofStatusList(url);
  return place.isTokenEndpoint ? ofTokenService(url) : ofIssuer(url, place);
}
