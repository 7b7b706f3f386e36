import { ifRaised, ofRole, type Suite } from "../../kit/index.ts";
import { optionalEndpoint } from "../../kit/oauth.ts";
import { atOnceChecks } from "./checks/at-once.ts";
import { authenticationChecks } from "./checks/authentication.ts";
import { errorChecks } from "./checks/errors.ts";
import { gatewayChecks } from "./checks/gateway.ts";
import { generatedChecks } from "./checks/generated.ts";
import { receiverChecks } from "./checks/receiver.ts";
import { replacementChainChecks } from "./checks/replacement-chain.ts";
import { replacementClaimChecks } from "./checks/replacement-claims.ts";
import { replacementLimitChecks } from "./checks/replacement-limits.ts";
import { requestChecks } from "./checks/request.ts";
import { responseChecks } from "./checks/response.ts";
import { revokedChecks } from "./checks/revoked.ts";
import { scopeChecks } from "./checks/scope.ts";
import { selfSignedChecks } from "./checks/self-signed.ts";
import { subjectChecks } from "./checks/subject.ts";
import { tokenChecks } from "./checks/token.ts";
import { variedChecks } from "./checks/varied.ts";
import { nearestOfService } from "./drivers/server/negotiation.ts";
import { ledger } from "./requirements/all.ts";
import { DEFAULT_LEEWAY_SECONDS, settings, settingsOf } from "./settings.ts";

export const txnToken: Suite = {
  ...ledger,
  title: "Transaction Tokens",

  checks: [
    ...responseChecks,
    ...tokenChecks,

    ...requestChecks,
    ...authenticationChecks,
    ...subjectChecks,
    ...selfSignedChecks,
    ...scopeChecks,
    ...replacementClaimChecks,
    ...replacementChainChecks,
    ...replacementLimitChecks,
    ...errorChecks,
    ...atOnceChecks,
    ...generatedChecks,
    ...variedChecks,
    ...revokedChecks,
    ...ofRole("workload", receiverChecks, gatewayChecks),
  ],
  concurrencyChecks: [
    "txn-token/at-once/exchanges",
    "txn-token/at-once/replacements",
    "txn-token/receiver/at-once",
    "txn-token/gateway/at-once",
  ],
  roles: {
    server: { whenAbsent: "No Transaction Token Service is configured. Set txnToken.trustDomain, scope and workload." },
    workload: { whenAbsent: "No workload is configured. Set txnToken.receiver or txnToken.gateway." },
  },
  settings,
  features: {
    refresh_tokens: { extras: ["txnToken.refreshToken"], shownBy: "txn-token/subject/refresh-token" },
    revocation: { extras: ["txnToken.revokedSubjectToken"], shownBy: "txn-token/subject/revoked" },
    other_workloads: { extras: ["txnToken.secondWorkload"], shownBy: "txn-token/token/req-wl-unique" },
    other_issuers: { extras: ["txnToken.subjectIssuer"], shownBy: "txn-token/subject/foreign-issuer" },
    unlisted_clients: { extras: ["txnToken.unlistedClient"], shownBy: "txn-token/workload-auth/unlisted-client" },
  },
  nearestRevision: nearestOfService,
  narrowedBy(context, results) {
    const { subjectTypes, leeway } = settingsOf(context);
    const types = subjectTypes?.map((type) => type.split(":").at(-1));
    // A wrong setting looks just like a service that does not take them.
    const isRefusedUndeclared = results.some(
      ({ id, status, message }) =>
        id === "txn-token/self-signed/forged" && status === "skip" && message.startsWith("The service answered"),
    );
    const leavesOut =
      types && ["access_token", "id_token", "self_signed", "txn_token"].some((type) => !types.includes(type));
    return [
      ...(leavesOut ? [`subject types declared: ${types.join(", ")}`] : []),
      ...(isRefusedUndeclared ? ["self-signed JWTs refused, so not tested: see txnToken.selfSigned"] : []),
      ...ifRaised("leeway", leeway, DEFAULT_LEEWAY_SECONDS),
    ];
  },
  effects: (context) =>
    settingsOf(context).workload && optionalEndpoint(context, "revocation")
      ? ["revoke access tokens that it is given"]
      : [],
  // No metadata tells of a Transaction Token Service: token exchange has other uses.
  async survey(context) {
    const { receiver, gateway, endpoint, workload, trustDomain } = settingsOf(context);
    const hasWorkload = Boolean(receiver ?? gateway);
    const hasService = Boolean(endpoint || workload || (trustDomain && !hasWorkload));
    const roles: (string | false)[] = [hasService && "server", hasWorkload && "workload"];
    return { roles: roles.filter((role) => role !== false) };
  },
};
