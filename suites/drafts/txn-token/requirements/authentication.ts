import { entries } from "../../../kit/index.ts";

/** Who may ask, and whom they ask. */
export const authenticationRequirements = entries("requesting workload", {
  "txn-token:one-service": {
    level: "MUST",
    role: "deployment",
    text: "A trust domain has one logical Transaction Token Service.",
    where: { section: { "02": "6", "2026-07": "10" } },
    untestable: "Talking to one service does not show whether there is another.",
  },
  "txn-token:workload-authenticated": {
    level: "MUST",
    role: "token service",
    text: "The service authenticates each workload that asks.",
    where: { section: { "02": "7.6", "2026-07": "11.5" } },
  },
  "txn-token:workload-authorized": {
    level: "MUST",
    role: "token service",
    text: "The service decides whether this workload may have a Txn-Token with these values.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:workloads-named": {
    level: "MUST",
    role: "token service",
    text: "Only workloads on a list made in advance may ask.",
    where: { section: "7.6", until: "2026-07" },
  },
  "txn-token:requester-in-domain": {
    level: "MUST",
    role: "token service",
    text: "The workload named in `req_wl` belongs to the token's trust domain.",
    where: { section: "5.2.2", until: "2026-07" },
  },
  "txn-token:no-shared-secrets": {
    level: "SHOULD",
    role: "token service",
    text: "The service does not authenticate workloads by a long-lived shared secret.",
    where: { section: "7.6", until: "2026-07" },
  },
  "txn-token:mutual-tls": {
    level: "SHOULD",
    role: "token service",
    text: "The service authenticates workloads by mutual TLS.",
    where: { section: "7.6", until: "04" },
  },
  "txn-token:keys-accepted": {
    level: "SHOULD",
    role: "token service",
    text: "The service takes X.509 certificates over mutual TLS, or JWTs over TLS, as workload credentials.",
    where: { section: "7.6", since: "04", until: "2026-07" },
  },
  "txn-token:actor-token-paired": {
    level: "MUST",
    text: "`actor_token` and `actor_token_type` come together or not at all.",
    where: { section: { "02": "9.3", "04": "9.4", "2026-07": "RFC 8693 2.1" } },
  },
  "txn-token:actor-token-authenticates": {
    level: "MUST",
    role: "token service",
    text: "An `actor_token` is validated, as proof of who is asking.",
    where: { section: { "02": "9.3", "04": "9.4", "2026-07": "RFC 8693 2.1" } },
  },
  "txn-token:not-a-credential": {
    level: "MUST",
    role: "workload",
    text: "A Txn-Token never serves to authenticate a workload, to the service or to anyone else.",
    where: { section: "13.12", since: "2026-07" },
  },
  "txn-token:requester-authenticates": {
    level: "MUST",
    text: "A workload proves its identity when it asks.",
    where: { section: { "02": "7.1", "2026-07": "11.5" } },
  },
  "txn-token:requester-uses-keys": {
    level: "SHOULD",
    text: "A workload authenticates with a private key, such as by mutual TLS or a signed JWT.",
    where: { section: "11.5", since: "2026-07" },
  },
  "txn-token:service-authenticated": {
    level: "MUST",
    text: "A workload authenticates the service before it sends a token there, and checks its certificate under https.",
    where: { section: { "04": "7.6", "2026-07": "11.5" }, since: "04" },
  },
  "txn-token:service-authenticated-first": {
    level: "SHOULD",
    text: "A workload authenticates the service before it asks.",
    where: { section: "7.6", until: "04" },
  },
  "txn-token:service-known-by-key": {
    level: "SHOULD",
    text: "A workload authenticates the service by an X.509 certificate or a JWT, and not by a long-lived shared secret.",
    where: { section: "7.6", since: "04", until: "2026-07" },
  },
  "txn-token:https": {
    level: "SHOULD",
    reading: { until: "2026-07" },
    role: "token service and requesting workload",
    text: "The service is reached over https.",
    where: { section: { "02": "7.6", "2026-07": "11.5" } },
  },
  "txn-token:service-location-trusted": {
    level: "MUST",
    text: "A workload learns where the service is from a trusted source (in revisions 02 and 04, from its own configuration), and asks only authorized instances.",
    where: { section: { "02": "7.6", "2026-07": "13.7" } },
    untestable: "Where a workload got an address from does not show in the requests that it sends there.",
  },
  "txn-token:configuration-protected": {
    level: "SHOULD",
    text: "A workload authenticates the source of its configuration, over TLS, and verifies what it gets.",
    where: { section: "13.7", since: "2026-07" },
    untestable: "The draft defines no protocol for configuration, so there is no exchange to watch.",
  },
});
