import { quoted } from "../../reports/shell.ts";
import { FILES, IDP, leavesClientToRun, needsSignIn, type Plan, REDIRECT_URI } from "./plan.ts";

const REVOCATION: Record<Plan["revocation"], string> = {
  advertised: "advertised",
  template: "advertised with a template in its URL; give the real one in REVOCATION_ENDPOINT",
  absent: 'not advertised; if the server has it, fill in "revocation"',
};

const CALLERS: Record<string, string> = {
  bearer: "A token or key that may revoke the two users' tokens.",
  basic: "An id and secret that may revoke the two users' tokens.",
  tls: "A client certificate that may revoke the two users' tokens.",
};

export function findings(plan: Plan): string[] {
  const exchange = plan.tokenExchange
    ? "token exchange is advertised; if it issues them"
    : "not advertised; if you have a service";
  return [
    `  revocation   ${REVOCATION[plan.revocation]}`,
    `  status-list  ${plan.statusLists ? "advertised" : 'not advertised; if the server has lists, fill in "statusList", or "client" and "users"'}`,
    `  txn-token    ${exchange}, fill in "txnToken"`,
    `  discovery    ${plan.resource ? `starts from ${plan.resource}` : plan.resources[0] ? "advertised" : 'starts from your resources; name them in "discovery"'}`,
  ];
}

export function registration(plan: Plan): string[] {
  if (leavesClientToRun(plan)) {
    return [
      "The server registers clients, so the run can make its own.",
      'If it asks users to log in, fill in "users", or add --interactive.',
    ];
  }
  const idp = [
    "An identity provider that may revoke the two users' tokens. It signs requests and is never called.",
    `   issuer        ${IDP.issuer}`,
    `   client id     ${IDP.clientId} (the sub of its JWTs)`,
    `   public key    ${FILES.publicKeys}`,
  ];
  const [caller, ...details] = [CALLERS[plan.caller.method ?? ""] ?? idp].flat();
  return [
    needsSignIn(plan)
      ? "Register at the server:"
      : "As the file stands, no draft is tested. For the parts that you turn on, register at the server:",
    plan.registers ? '  1. A client; or take "client" out of the file, and add --register.' : "  1. A client.",
    `     redirect URI  ${REDIRECT_URI}`,
    "     grant types   authorization_code (with PKCE), refresh_token; for discovery also client_credentials",
    ...(plan.scope ? [`     scope         ${plan.scope}`] : []),
    '  2. Two disposable users with passwords. Put their addresses and the login page\'s fields in "users".',
    ...(plan.resource && plan.revocation === "absent" ? [] : [`  3. ${caller}`, ...details.map((line) => `  ${line}`)]),
  ];
}

export function nextStep(config: string, variables: string[], flags: string[] = []): string[] {
  return [
    variables[0] ? `Then set ${variables.join(", ")} in the environment, and run:` : "Then run:",
    ["  oauth-conformance run --config", quoted(config), ...flags].join(" "),
  ];
}
