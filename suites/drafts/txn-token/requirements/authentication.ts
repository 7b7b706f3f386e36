import { ledger } from "../../../kit/index.ts";

const role = "token service";
const requester = "requesting workload";

/** Who may ask, and whom they ask. */
export const authenticationRequirements = ledger("txn-token", {
  oneService: {
    level: "MUST",
    role: "deployment",
    text: "A trust domain has one logical Transaction Token Service.",
    sections: { "02": "6", "04": "6", "2026-07": "10" },
    untestable: "Talking to one service does not show whether there is another.",
  },
  workloadAuthenticated: {
    level: "MUST",
    role,
    text: "The service authenticates each workload that asks.",
    sections: { "02": "7.6", "04": "7.6", "2026-07": "11.5" },
  },
  workloadAuthorized: {
    level: "MUST",
    role,
    text: "The service decides whether this workload may have a Txn-Token with these values.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  workloadsNamed: {
    level: "MUST",
    role,
    text: "Only workloads on a list made in advance may ask.",
    sections: { "02": "7.6", "04": "7.6" },
  },
  requesterInDomain: {
    level: "MUST",
    role,
    text: "The workload named in `req_wl` belongs to the token's trust domain.",
    sections: { "02": "5.2.2", "04": "5.2.2" },
  },
  noSharedSecrets: {
    level: "SHOULD",
    role,
    text: "The service authenticates workloads by something like mutual TLS, and not by a long-lived shared secret.",
    sections: { "02": "7.6", "04": "7.6" },
  },
  keysAccepted: {
    level: "SHOULD",
    role,
    text: "The service takes X.509 certificates over mutual TLS, or JWTs over TLS, as workload credentials.",
    sections: { "04": "7.6" },
  },
  actorTokenPaired: {
    level: "MUST",
    role: requester,
    text: "`actor_token` and `actor_token_type` come together or not at all.",
    sections: { "02": "9.3", "04": "9.4", "2026-07": "RFC 8693 2.1" },
  },
  actorTokenAuthenticates: {
    level: "MUST",
    role,
    text: "An `actor_token` is validated, as proof of who is asking.",
    sections: { "02": "9.3", "04": "9.4", "2026-07": "RFC 8693 2.1" },
  },
  notACredential: {
    level: "MUST",
    role: "workload",
    text: "A Txn-Token never serves to authenticate a workload, to the service or to anyone else.",
    sections: { "2026-07": "13.12" },
  },
  requesterAuthenticates: {
    level: "MUST",
    role: requester,
    text: "A workload proves its identity when it asks.",
    sections: { "02": "7.1", "04": "7.1", "2026-07": "11.5" },
  },
  requesterUsesKeys: {
    level: "SHOULD",
    role: requester,
    text: "A workload authenticates with a private key, such as by mutual TLS or a signed JWT.",
    sections: { "2026-07": "11.5" },
  },
  serviceAuthenticated: {
    level: "MUST",
    role: requester,
    text: "A workload authenticates the service before it sends a token there, and checks its certificate under https.",
    sections: { "04": "7.6", "2026-07": "11.5" },
  },
  serviceAuthenticatedFirst: {
    level: "SHOULD",
    role: requester,
    text: "A workload authenticates the service before it asks.",
    sections: { "02": "7.6" },
  },
  serviceKnownByKey: {
    level: "SHOULD",
    role: requester,
    text: "A workload authenticates the service by an X.509 certificate or a JWT, and not by a long-lived shared secret.",
    sections: { "04": "7.6" },
  },
  https: {
    level: "SHOULD",
    role: "token service and requesting workload",
    text: "The service is reached over https.",
    sections: { "02": "7.6", "04": "7.6", "2026-07": "11.5" },
  },
  serviceLocationTrusted: {
    level: "MUST",
    role: requester,
    text: "A workload learns where the service is from a trusted source (in revisions 02 and 04, from its own configuration), and asks only authorized instances.",
    sections: { "02": "7.6", "04": "7.6", "2026-07": "13.7" },
    untestable: "Where a workload got an address from does not show in the requests that it sends there.",
  },
  configurationProtected: {
    level: "SHOULD",
    role: requester,
    text: "A workload authenticates the source of its configuration, over TLS, and verifies what it gets.",
    sections: { "2026-07": "13.7" },
    untestable: "The draft defines no protocol for configuration, so there is no exchange to watch.",
  },
});
